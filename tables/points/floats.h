/* Arrays of doubles, floats, halves or bytes, which need not be aligned. */
#ifndef TABLES_FLOATS_H
#define TABLES_FLOATS_H

#include "nearpair.h"

#include <string.h>

static inline size_t size_of_type(nearpair_type type) {
    return type == NEARPAIR_DOUBLE  ? 8
           : type == NEARPAIR_FLOAT ? 4
           : type == NEARPAIR_UINT8 ? 1
                                    : 2;
}

double from_half(uint16_t bits);

static inline double float_at(const void *values, nearpair_type type, size_t index) {
    const char *bytes = (const char *)values + index * size_of_type(type);
    double wide;
    float narrow;
    uint16_t half;
    if (type == NEARPAIR_UINT8)
        return (uint8_t)*bytes;
    if (type == NEARPAIR_DOUBLE) {
        memcpy(&wide, bytes, sizeof wide);
        return wide;
    }
    if (type == NEARPAIR_FLOAT) {
        memcpy(&narrow, bytes, sizeof narrow);
        return narrow;
    }
    memcpy(&half, bytes, sizeof half);
    return from_half(half);
}

/* The place of the first NaN or infinity, or else `count`. */
size_t first_not_finite(const void *values, nearpair_type type, size_t count);

#endif
