/* Small definitions that every part of the library uses. */
#ifndef NP_BASE_COMMON_H
#define NP_BASE_COMMON_H

#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/assertions.h"
#include "nearpair.h"

/* For a body that callers specialise by passing constants. */
#ifdef __OPTIMIZE__
#define NP_INLINE static inline __attribute__((always_inline))
#else
#define NP_INLINE static inline
#endif

#define NP_NO_INDEX UINT32_MAX
#define NP_CACHE_LINE 64

/* Unlike fmin and fmax, these are single instructions. */
static inline double np_min(double a, double b) {
    return a < b ? a : b;
}
static inline double np_max(double a, double b) {
    return a > b ? a : b;
}
static inline size_t np_min_size(size_t a, size_t b) {
    return a < b ? a : b;
}
static inline size_t np_max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t np_divide_up(size_t a, size_t b) {
    return (a + b - 1) / b;
}

/* Non-negative doubles are ordered as their bits are. */
static inline uint64_t np_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double np_from_bits(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* In size. A NaN is not. */
static inline bool np_are_at_most(const double *values, size_t count, double limit) {
    uint64_t beyond = 0;
    for (size_t at = 0; at < count; at++)
        beyond |= np_bits(limit) - np_bits(fabs(values[at]));
    return !(beyond >> 63);
}

static inline bool np_are_finite(const double *values, size_t count) {
    return np_are_at_most(values, count, DBL_MAX);
}

/* A fixed pseudo-random function: samples drawn with it are the same in every run. */
static inline uint64_t np_scramble(uint64_t value) {
    for (int round = 0; round < 3; round++) {
        value = (value + 1) * 0x9e3779b97f4a7c15u;
        value ^= value >> 29;
    }
    return value;
}

/* The n-th of a fixed series of random numbers below `count`, which is at most 2^32. */
static inline size_t np_draw(uint64_t n, size_t count) {
    return (size_t)((np_scramble(n) >> 32) * count >> 32);
}

#define NP_ROUNDER 0x1.8p52 /* adding this leaves the nearest whole number in the low bits */

/* To the nearest whole number, for sizes below 2^51, without a library call. */
static inline double np_round_small(double value) {
    return (value + NP_ROUNDER) - NP_ROUNDER;
}

/* Lowers *target to `value` unless it is lower already. */
static inline void np_atomic_min(_Atomic uint64_t *target, uint64_t value) {
    uint64_t seen = atomic_load_explicit(target, memory_order_relaxed);
    while (value < seen && !atomic_compare_exchange_weak_explicit(
                               target, &seen, value, memory_order_relaxed, memory_order_relaxed)) {
    }
}

#endif
