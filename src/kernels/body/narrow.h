/* Kernel body: narrow codes. It is compiled apart from the rest, by narrow_NAME.c, which first
 * defines the NARROW_ROWS by NARROW_VECTORS sums that fit in registers, and:
 *
 *   n_add_products(sums, columns, rows)  adds four products to each word. A row's codes are signed
 *   COLUMN_OFFSET                        what a column's codes must have added: 0, or 128 */
#include "kernels/narrow.h"

#include <stdlib.h>

#define COLUMN_FLIP (COLUMN_OFFSET * 0x01010101u)

INLINE vec_sums load_words(const void *from) {
    vec_sums words;
    memcpy(&words, from, sizeof words);
    return words;
}

INLINE void multiply_block(np_tile *tile, const int32_t *row_sums, size_t first_row,
                           size_t first_column, size_t vectors) {
    const uint32_t *columns = tile->panel + first_column;
    vec_sums sums[NARROW_ROWS][NARROW_VECTORS] = {{{0}}};
#pragma GCC unroll 8
    for (size_t row = 0; row < NARROW_ROWS; row++)
#pragma GCC unroll 8
        for (size_t at = 0; at < vectors; at++)
            sums[row][at] = -COLUMN_OFFSET * row_sums[first_row + row] + (vec_sums){0};
    size_t place = 0, end = sizeof(int32_t) * tile->words;
    do {
#pragma GCC unroll 8
        for (size_t row = 0; row < NARROW_ROWS; row++) {
            int32_t word;
            memcpy(&word, (const char *)tile->rows[first_row + row] + place, sizeof word);
#pragma GCC unroll 8
            for (size_t at = 0; at < vectors; at++)
                sums[row][at] = n_add_products(
                    sums[row][at], load_words(columns + at * FLOAT_LANES), word + (vec_sums){0});
        }
        columns += NP_PANEL;
    } while ((place += sizeof(int32_t)) < end);
#pragma GCC unroll 8
    for (size_t row = 0; row < NARROW_ROWS; row++)
#pragma GCC unroll 8
        for (size_t at = 0; at < vectors; at++) {
            vec_sums products = sums[row][at];
            memcpy(&tile->products[first_row + row][first_column + at * FLOAT_LANES], &products,
                   sizeof products);
        }
}

KERNEL void multiply(np_tile *tile, const int32_t *row_sums) {
    for (size_t row = 0; row < tile->row_count; row += NARROW_ROWS)
        for (size_t column = 0; column < tile->column_count;) {
            bool is_whole = tile->column_count - column > (NARROW_VECTORS - 1) * FLOAT_LANES;
            if (is_whole)
                multiply_block(tile, row_sums, row, column, NARROW_VECTORS);
            else
                multiply_block(tile, row_sums, row, column, 1);
            column += is_whole ? NARROW_VECTORS * FLOAT_LANES : FLOAT_LANES;
        }
}

KERNEL int32_t product(const int8_t *column, const int8_t *row, int32_t row_sum, size_t padded) {
    vec_sums sums = {0};
    for (size_t at = 0; at < padded; at += sizeof sums)
        sums = n_add_products(sums, (vec_sums)((vec_words)load_words(column + at) ^ COLUMN_FLIP),
                              load_words(row + at));
    int32_t lanes[FLOAT_LANES], total = -COLUMN_OFFSET * row_sum;
    memcpy(lanes, &sums, sizeof lanes);
    for (size_t lane = 0; lane < FLOAT_LANES; lane++)
        total += lanes[lane];
    return total;
}

KERNEL float narrow(const int16_t *restrict codes, size_t padded, int8_t *restrict out,
                    int32_t *sum, int32_t *square, float *errors) {
    const float rounder = 0x1.8p23f;
    int32_t largest = INT8_MAX, total = 0, squares = 0;
    for (size_t at = 0; at < padded; at++)
        largest = abs(codes[at]) > largest ? abs(codes[at]) : largest;
    float step = (float)largest / INT8_MAX, inverse = 1 / step, lanes[NP_CODE_GROUP] = {0};
    for (size_t group = 0; group < padded; group += NP_CODE_GROUP)
        for (size_t lane = 0; lane < NP_CODE_GROUP; lane++) {
            float code = codes[group + lane], rounded = (code * inverse + rounder) - rounder;
            out[group + lane] = (int8_t)(int32_t)rounded;
            lanes[lane] += (code - rounded * step) * (code - rounded * step);
        }
    for (size_t at = 0; at < padded; at++) {
        total += out[at];
        squares += out[at] * out[at];
    }
    *sum = total;
    *square = squares;
    *errors = 0;
    for (size_t lane = 0; lane < NP_CODE_GROUP; lane++)
        *errors += lanes[lane];
    return step;
}

#define NARROW_KERNELS                                                                             \
    { multiply, product, COLUMN_FLIP, narrow }
