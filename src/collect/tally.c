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
