/* Reads the caller's numbers, of any type and alignment, as doubles. */
#ifndef NP_INPUT_VALUES_H
#define NP_INPUT_VALUES_H

#include "base/common.h"

static inline size_t np_type_size(nearpair_type type) {
    return type == NEARPAIR_FLOAT                               ? sizeof(float)
           : type == NEARPAIR_HALF || type == NEARPAIR_BFLOAT16 ? sizeof(uint16_t)
           : type == NEARPAIR_INT8 || type == NEARPAIR_UINT8    ? 1
                                                                : sizeof(double);
}

/* This makes no subnormal float on the way: those are slow, and some programs flush them to zero.
 */
NP_INLINE float np_widen_half(uint16_t half) {
    uint32_t size = half & 0x7fffu, exponent_shift = (size >= 0x7c00 ? 255u - 31 : 127u - 15) << 23;
    uint32_t bits = (size << 13) + exponent_shift;
    float value;
    memcpy(&value, &bits, sizeof value);
    value = size < 0x400 ? (float)(int)size * 0x1p-24f : value;
    return half & 0x8000 ? -value : value;
}

NP_INLINE double np_load(nearpair_type type, const char *address) {
    uint16_t half;
    float narrow;
    double wide;
    if (type == NEARPAIR_HALF) {
        memcpy(&half, address, sizeof half);
        return np_widen_half(half);
    }
    if (type == NEARPAIR_INT8 || type == NEARPAIR_UINT8)
        return type == NEARPAIR_INT8 ? *(const int8_t *)address : *(const uint8_t *)address;
    if (type == NEARPAIR_BFLOAT16) {
        memcpy(&half, address, sizeof half);
        memcpy(&narrow, &(uint32_t){(uint32_t)half << 16}, sizeof narrow);
        return narrow;
    }
    if (type == NEARPAIR_FLOAT) {
        memcpy(&narrow, address, sizeof narrow);
        return narrow;
    }
    memcpy(&wide, address, sizeof wide);
    return wide;
}

/* Calls an inline function with the type as a constant first argument. */
#define NP_WITH_TYPE(type, function, ...)                                                          \
    ((type) == NEARPAIR_DOUBLE     ? function(NEARPAIR_DOUBLE, __VA_ARGS__)                        \
     : (type) == NEARPAIR_FLOAT    ? function(NEARPAIR_FLOAT, __VA_ARGS__)                         \
     : (type) == NEARPAIR_HALF     ? function(NEARPAIR_HALF, __VA_ARGS__)                          \
     : (type) == NEARPAIR_BFLOAT16 ? function(NEARPAIR_BFLOAT16, __VA_ARGS__)                      \
     : (type) == NEARPAIR_INT8     ? function(NEARPAIR_INT8, __VA_ARGS__)                          \
                                   : function(NEARPAIR_UINT8, __VA_ARGS__))

NP_INLINE void np_load_all(nearpair_type type, const char *values, size_t count,
                           double *restrict out) {
    for (size_t at = 0; at < count; at++)
        out[at] = np_load(type, values + at * np_type_size(type));
}

#endif
