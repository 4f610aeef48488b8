/* The kernels for high dimension, which compare points as codes: their coordinates rounded to
 * 16-bit integers. engines/dense/codes.h says what codes mean, and bounds their error. */
#ifndef NP_KERNELS_DENSE_H
#define NP_KERNELS_DENSE_H

#include "base/bit_sets.h"
#include "space/norm.h"

enum {
    NP_PANEL = 48,     /* the points on each side of a tile */
    NP_CODE_GROUP = 32 /* a point's codes, or doubles on their way to that, fill whole groups */
};

/* What a panel's points bring to the test of a pair. */
typedef struct np_terms {
    _Alignas(NP_CACHE_LINE) float steps[NP_PANEL];
    float halves[NP_PANEL], allowances[NP_PANEL];
} np_terms;

/* Two codes are a word. A panel holds the first word of NP_PANEL points, then the second... */
typedef struct np_tile {
    _Alignas(NP_CACHE_LINE) int32_t products[NP_PANEL][NP_PANEL];
    uint64_t passed[NP_PANEL];  /* for each row, a set of columns */
    const void *rows[NP_PANEL]; /* all are read, whatever row_count is */
    const uint32_t *panel;
    size_t row_count, column_count, words;
} np_tile;

/* The same in floats, for engines/dense/float_tiles.h. */
typedef struct np_float_tile {
    _Alignas(NP_CACHE_LINE) float lows[NP_PANEL][NP_PANEL], highs[NP_PANEL][NP_PANEL];
    float row_squares[NP_PANEL];
    const float *rows; /* NP_PANEL of them are read, one after another */
    const float *panel, *column_squares;
    size_t row_count, axes;
    float error_share; /* a key is wrong by at most this share of the two squares */
} np_float_tile;

/* A point on its way to codes. Its first whole groups may still be the caller's floats, which saves
 * a pass over them. */
typedef struct np_padded_row {
    double *values;
    const char *floats;
    size_t unwidened; /* so many of `values` are not yet set */
} np_padded_row;

/* The product of two points is a sum over their axes: of a * b in L2, and of min(a, b) in L1. In
 * Linf it is -max |a - b|. */
typedef struct np_product_kernels {
    int32_t (*product)(const int16_t *a, const int16_t *b, size_t padded);
    void (*multiply)(np_tile *);
} np_product_kernels;

typedef struct np_dense_kernels {
    np_product_kernels norms[NP_LP];

    /* A pair passes if step * step * product + allowance >= half + half. The allowance is its
     * column's, or if they are `mutual`, the greater of the two. False if no pair passes. */
    bool (*screen)(np_tile *, const np_terms *rows, const np_terms *columns, bool mutual);

    void (*widen)(const void *values, nearpair_type type, size_t count, double *out);
    double (*sum_of_squares)(const np_padded_row *, size_t padded);

    /* Makes each value (value * factor - centre) * scale, and returns the sum of their squares. */
    double (*shift)(const np_padded_row *, size_t padded, double factor, const double *centre,
                    double scale);

    /* Between `point` and a packed row of floats or doubles, times a factor. */
    double (*squared_distance)(const void *row, nearpair_type type, size_t count, double factor,
                               const double *point);

    void (*round)(const double *values, size_t padded, double factor, int16_t *codes);
    void (*add_multiple)(float *sums, const int16_t *codes, size_t padded, float factor);

    /* Sets the least and the greatest that each pair's Euclidean distance can be. With an infinite
     * square, the least is 0 or NaN. */
    void (*bound_lengths)(np_float_tile *);
} np_dense_kernels;

extern const np_dense_kernels np_dense_portable, np_dense_avx2, np_dense_avx512, np_dense_neon;

#endif
