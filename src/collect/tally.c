/* Finds the digits that a tally needs. */
#include "collect/tally.h"

#include "base/polling.h"

static int exponent_of(double value) {
    int exponent = (int)(np_bits(value) >> 52 & 2047);
    return exponent + (exponent == 0);
}

bool np_choose_tally_format(np_call *call, const double *weights, size_t count, size_t number,
                            np_tally_format *format) {
    /* A sum rounds up to the number from half way to the double below it. */
    double goal = (double)number, half_step = (goal - nextafter(goal, 0)) / 2;
    double least = np_min(half_step, 1), greatest = goal;
    bool has_negative = false;
    for (NP_EACH(point, count, call)) {
        double size = fabs(weights[point]);
        least = np_min(least, size > 0 ? size : least);
        greatest = np_max(greatest, size);
        has_negative |= weights[point] < 0;
    }
    *format = (np_tally_format){.lowest_bit = exponent_of(least), .has_negative = has_negative};
    /* A weight spans three digits, and a fourth takes the carries. */
    format->digits = (size_t)(exponent_of(greatest) - format->lowest_bit) / 32 + 4;
    np_tally_add(format, format->start, -goal);
    np_tally_add(format, format->start, half_step);
    return np_ok(call);
}

int64_t np_tally_total(const np_tally_format *format, const int64_t *tally) {
    int64_t sum[NP_MAX_DIGITS] = {0};
    for (size_t digit = 0; digit < format->digits; digit++)
        sum[digit] = tally[digit] - format->start[digit];
    np_tally_carry(format, sum);
    double total = 0;
    for (size_t digit = 0; digit < format->digits; digit++)
        total += ldexp((double)sum[digit], 32 * (int)digit + format->lowest_bit - 1075);
    return (int64_t)total;
}
