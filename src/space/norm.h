/* The Lp lengths of a vector, over the whole range of doubles. */
#ifndef NP_SPACE_NORM_H
#define NP_SPACE_NORM_H

#include "base/common.h"

/* Every bound and tie rests on each operation being rounded by itself, as IEEE 754 has it. No
 * compiler reveals whether it fuses products with sums, so the build must vouch for that. */
#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || defined(__ASSOCIATIVE_MATH__) ||             \
    defined(__RECIPROCAL_MATH__) || FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0
#error "nearpair needs exact floating point: no -ffast-math or any part of it, and no x87"
#elif !defined(NEARPAIR_FP_CONTRACT_OFF)
#error "compile nearpair with -ffp-contract=off, and say so with -DNEARPAIR_FP_CONTRACT_OFF"
#endif

typedef enum np_norm { NP_L1, NP_L2, NP_LINF, NP_LP } np_norm;

/* A sum of squares or powers in this range has lost nothing that matters to underflow. */
static inline bool np_sum_is_safe(double sum) {
    return sum >= 0x1p-900 && sum <= DBL_MAX;
}

/* The magnitude of a vector's component. Lengths ask for components, rather than take an array,
 * so that they need no memory in any dimension. */
typedef double (*np_component_fn)(const void *vector, size_t axis);

/* p if it is a whole number small enough for multiplying to beat pow, and else 0. */
static inline unsigned np_small_whole(double p) {
    return p <= 16 && p == (unsigned)p ? (unsigned)p : 0;
}

static inline double np_power(double value, double p) {
    unsigned whole = np_small_whole(p);
    double power = whole ? value : pow(value, p);
    for (; whole > 1; whole--)
        power *= value;
    return power;
}

/* The p-th root of a safe sum of powers, the largest of which is largest^p. */
double np_root_of_sum(double sum, double p, double largest);

/* The sum of the components (L1) or of their squares (L2), or the largest, in axis order. */
NP_INLINE double np_accumulate(np_norm norm, size_t axes, np_component_fn component,
                               const void *vector) {
    double total = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        double size = component(vector, axis);
        total = norm == NP_L2   ? total + size * size
                : norm == NP_L1 ? total + size
                                : np_max(total, size);
    }
    return total;
}

NP_INLINE double np_euclidean_length(size_t axes, np_component_fn component, const void *vector) {
    double sum = np_accumulate(NP_L2, axes, component, vector);
    if (np_sum_is_safe(sum))
        return sqrt(sum);
    /* A power of two changes no rounding: this is the same sum with a wider exponent. */
    double scale = sum < 1 ? 0x1p600 : 0x1p-600;
    sum = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        double size = component(vector, axis) * scale;
        sum += size * size;
    }
    return sqrt(sum) / scale;
}

NP_INLINE double np_minkowski_length(double p, size_t axes, np_component_fn component,
                                     const void *vector) {
    double largest = np_accumulate(NP_LINF, axes, component, vector), sum = 0;
    if (isinf(largest) || largest == np_accumulate(NP_L1, axes, component, vector))
        return largest;
    /* Unscaled powers of small integers are exact, so that true ties stay ties. */
    for (size_t axis = 0; axis < axes; axis++)
        sum += np_power(component(vector, axis), p);
    if (np_sum_is_safe(sum))
        return np_root_of_sum(sum, p, largest);
    sum = 0;
    for (size_t axis = 0; axis < axes; axis++)
        sum += np_power(component(vector, axis) / largest, p);
    return largest * pow(sum, 1 / p);
}

/* Never less than the largest component. */
NP_INLINE double np_length(np_norm norm, double p, size_t axes, np_component_fn component,
                           const void *vector) {
    switch (norm) {
    case NP_L2:
        return np_euclidean_length(axes, component, vector);
    case NP_L1:
        return np_accumulate(NP_L1, axes, component, vector);
    case NP_LINF:
        return np_accumulate(NP_LINF, axes, component, vector);
    default:
        return np_minkowski_length(p, axes, component, vector);
    }
}

#endif
