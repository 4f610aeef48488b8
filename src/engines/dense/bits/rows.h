/* Points as rows of packed bits. */
#ifndef NP_DENSE_BITS_ROWS_H
#define NP_DENSE_BITS_ROWS_H

#include "input/problem.h"
#include "kernels/bits.h"
#include "space/bits.h"

/* Each row is whole 64-bit words, at any alignment. */
static inline size_t np_padded_bytes(const np_space *space) {
    return np_divide_up(space->dimension, sizeof(uint64_t)) * sizeof(uint64_t);
}

static inline size_t np_bit_words(const np_space *space) {
    return np_divide_up(space->dimension, sizeof(uint32_t));
}

/* Makes one of the problem's sets such rows, and checks it. It is copied unless it is such already,
 * and need not be kept. */
bool np_pack_bits(np_problem *problem, size_t set, bool is_kept);

/* Pads a point with zeros. False if it is not valid. `values` are lost. */
bool np_pack_bit_row(const np_space *space, double *values, char *row);

/* The distances from a point to up to NP_BIT_COLUMNS rows. */
void np_bit_distances(const np_bit_kernels *kernels, const np_space *space, const char *point,
                      const nearpair_points *rows, size_t first, size_t count, double *distances);

#endif
