/* The kernels that build a tree. */
#ifndef NP_KERNELS_BUILD_H
#define NP_KERNELS_BUILD_H

#include "kernels/lanes.h"

/* Points on their way into leaves: all the values of one column, then those of the next. */
typedef struct np_columns {
    double *values;
    uint32_t *indices;
    size_t stride; /* from one column to the next */
} np_columns;

typedef struct np_cut {
    size_t axis;
    double pivot; /* values less than this go to the front */
} np_cut;

/* The bucket of each square of a grid, with `side` squares along each of two or three axes. The
 * first axis runs fastest, and the outer squares extend to infinity. */
typedef struct np_bucket_grid {
    size_t dimension, side;
    double origin[3], scale[3]; /* a value's square is (value - origin) * scale */
    uint16_t *buckets;
} np_bucket_grid;

enum { NP_FOUND_MINUTE = 1, NP_FOUND_NOT_FINITE = 2 };

typedef struct np_build_kernels {
    /* The buckets of packed points. Reads no further than they go. */
    void (*look_up)(const np_bucket_grid *grid, const double *rows, size_t count,
                    uint16_t *buckets);

    /* The NP_FOUND_ flags of some values. */
    unsigned (*find_special_values)(const double *values, size_t count);

    /* From a sample of more points than a leaf holds: the mean of the axis that is most spread out.
     * False if the sample's points are all the same. */
    bool (*propose_cut)(np_columns points, size_t count, size_t axes, np_cut *cut);

    /* Copies more points than a leaf holds, in two parts. Returns the length of the front one. */
    size_t (*partition)(np_columns from, np_columns to, size_t count, size_t columns, np_cut cut);

    /* Copies points into a leaf and finds its box. Returns its lowest index. */
    uint32_t (*write_leaf)(np_columns from, np_columns leaf, size_t columns, size_t axes,
                           double *box);
} np_build_kernels;

#endif
