/* Whether weights add up to a whole number, with one answer in whatever order they come: their
 * exact sum, rounded once to a double, decides.
 *
 * A tally is that sum less the number, in fixed point: signed digits of 32 bits, the least first,
 * each held in 64 so that carries can wait. It has only as many digits as the weights' sizes need.
 */
#ifndef NP_COLLECT_TALLY_H
#define NP_COLLECT_TALLY_H

#include "base/call.h"

enum { NP_MAX_DIGITS = 68 }; /* for every bit of every double */

typedef struct np_tally_format {
    int lowest_bit; /* the power of two, plus 1075, that a tally counts in */
    size_t digits;
    bool has_negative;            /* if no weight is, a tally that has got there stays there */
    int64_t start[NP_MAX_DIGITS]; /* the tally of no weights */
} np_tally_format;

/* For sums of any of these finite weights, or of ones, against a number of at least 1. */
bool np_choose_tally_format(np_call *call, const double *weights, size_t count, size_t number,
                            np_tally_format *format);

/* At most 2^30 weights or tallies may be added between carries. */
static inline void np_tally_add(const np_tally_format *format, int64_t *tally, double weight) {
    uint64_t bits = np_bits(weight), size = bits & (UINT64_MAX >> 12);
    int exponent = (int)(bits >> 52 & 2047);
    size |= (uint64_t)(exponent > 0) << 52;
    if (size == 0)
        return;
    size_t place = (size_t)(exponent + (exponent == 0) - format->lowest_bit), shift = place % 32;
    int64_t sign = bits >> 63 ? -1 : 1, *digit = tally + place / 32;
    digit[0] += sign * (uint32_t)(size << shift);
    digit[1] += sign * (uint32_t)(size >> (32 - shift));
    digit[2] += sign * (int64_t)(size >> 32 >> (32 - shift));
}

/* The sum in a tally of whole weights, if that is below 2^53. */
int64_t np_tally_total(const np_tally_format *format, const int64_t *tally);

/* Brings all digits but the last into 0 to 2^32 - 1. Returns whether the tally has got there, which
 * is when it is not negative. */
static inline bool np_tally_carry(const np_tally_format *format, int64_t *tally) {
    NP_ASSERT(format->digits > 0);
    size_t last = format->digits - 1;
    for (size_t digit = 0; digit < last; digit++) {
        int64_t rest = (uint32_t)tally[digit];
        tally[digit + 1] += (tally[digit] - rest) / ((int64_t)1 << 32);
        tally[digit] = rest;
    }
    return tally[last] >= 0;
}

#endif
