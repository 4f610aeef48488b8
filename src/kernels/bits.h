/* The kernels that compare rows of packed bits. */
#ifndef NP_KERNELS_BITS_H
#define NP_KERNELS_BITS_H

#include "kernels/lanes.h"

enum { NP_BIT_ROWS = 4, NP_BIT_COLUMNS = 384 };

/* A pair is within a point's threshold if at most slope * (the ones of both) + offset bits differ.
 * Hamming's distance has only offsets. */
typedef struct np_bit_terms {
    const float *ones, *slopes, *offsets;
} np_bit_terms;

/* A few rows against some columns. Both are read to the end of a vector or of NP_BIT_ROWS. */
typedef struct np_bit_scan {
    const char *rows[NP_BIT_ROWS];
    size_t word_step;        /* in bytes, along a row */
    const uint32_t *columns; /* the first word of each, and `stride` further on the second... */
    size_t stride, row_count, column_count;
    size_t words, first_words; /* most pairs should be past their thresholds after the second */
    bool is_triangle;          /* row r meets the columns from r on */
    bool is_jaccard;
    np_bit_terms row_terms, column_terms;

    /* Optional: the pairs within their column's threshold here are only counted. */
    np_bit_terms floor;
    uint64_t below;

    /* The pairs within either point's threshold. */
    struct np_bit_hit {
        uint16_t row, column;
        uint32_t differing;
    } hits[NP_BIT_ROWS * NP_BIT_COLUMNS];
} np_bit_scan;

typedef struct np_bit_kernels {
    /* Returns the number of hits. */
    size_t (*scan)(np_bit_scan *);

    /* For each of some rows of whole 64-bit words: how many bits differ from the point's, or if
     * that is NULL, how many it has. */
    void (*differ)(const char *point, const char *rows, ptrdiff_t stride, size_t count,
                   size_t bytes, uint32_t *differing);

    double cycles_per_word; /* of a pair, in a scan */
} np_bit_kernels;

extern const np_bit_kernels np_bits_portable, np_bits_avx2, np_bits_avx512, np_bits_neon;

#endif
