/* The kernels for narrow codes, of 8 bits. engines/dense/narrow.h says what those mean. */
#ifndef NP_KERNELS_NARROW_H
#define NP_KERNELS_NARROW_H

#include "kernels/dense.h"

enum { NP_NARROW_GROUP = 64 }; /* a point's narrow codes fill whole groups */

typedef struct np_narrow_kernels {
    /* Fills a tile's products. Its words are four codes each, and `sums` are those of each row's.
     */
    void (*multiply)(np_tile *, const int32_t *sums);
    int32_t (*product)(const int8_t *column, const int8_t *row, int32_t row_sum, size_t padded);
    uint32_t column_flip; /* a panel holds each word xor this */

    /* Rounds codes to a step that brings the largest to 127, or else to 1, and returns that step.
     * Sets the sum of the results, of their squares, and of the squares of their errors. */
    float (*narrow)(const int16_t *codes, size_t padded, int8_t *narrow, int32_t *sum,
                    int32_t *square, float *errors);
} np_narrow_kernels;

extern const np_narrow_kernels np_narrow_avx512, np_narrow_neon;

#endif
