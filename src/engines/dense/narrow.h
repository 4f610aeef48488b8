/* Narrow codes: a point's codes rounded again, to 8 bits, for a quicker screen in L2.
 *
 * Each point has its own step, and keeps a bound e on how far its narrow codes are from it. That is
 * measured, and so far less than the worst that rounding could do. A pair within L then has narrow
 * codes within L + e1 + e2. For any t > 0, 2 L e <= t L^2 + e^2 / t, and so
 *
 *     (L + e1 + e2)^2 / 2 <= (1 + 2t) L^2 / 2 + (1 + 1 / 2t) (e1^2 + e2^2).
 *
 * The first term is the allowance, and the others come off the points' halves. That loses least
 * where t, the `share`, is about e / L. */
#ifndef NP_DENSE_NARROW_H
#define NP_DENSE_NARROW_H

#include "base/memory.h"
#include "engines/dense/codes.h"
#include "kernels/narrow.h"

typedef struct np_narrow_size {
    float step, error; /* 0 and infinite for a wild point */
    int32_t square, sum;
} np_narrow_size;

typedef struct np_narrow_codes {
    size_t padded;
    int8_t *values; /* NULL if there are none */
    np_narrow_size *sizes;
} np_narrow_codes;

/* Past this, a product could overflow. */
enum { NP_MOST_NARROW_AXES = 1 << 15 };

bool np_narrow_points(np_call *call, const np_narrow_kernels *kernels, const np_codes *from,
                      size_t count, np_narrow_codes *to);

static inline void np_free_narrow_codes(np_call *call, const np_narrow_codes *codes) {
    np_free(call, codes->values);
    np_free(call, codes->sizes);
}

static inline const int8_t *np_narrow_codes_at(const np_narrow_codes *codes, size_t point) {
    return codes->values + point * codes->padded;
}

/* As np_half_term. */
static inline float np_narrow_half_term(np_narrow_size size, double share) {
    double half = (double)size.step * size.step * size.square * (0.5 - 0x1p-21);
    double error = (double)size.error * size.error * (1 + 0.5 / share) * (1 + 0x1p-16);
    return size.step == 0 ? -0x1p100f : (float)(half - error);
}

#endif
