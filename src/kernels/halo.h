/* The kernels that find a leaf's neighbours in a copy of the points round it.
 * engines/tree/neighbors/halo.c has the method. */
#ifndef NP_KERNELS_HALO_H
#define NP_KERNELS_HALO_H

#include "kernels/leaves.h"

enum {
    NP_HALO_SIZE = 1 << 10, /* more bits of tag would need a wider NP_HALO_MARGIN */
    NP_HALO_TAG = NP_HALO_SIZE - 1,
    NP_HALO_ROOM = NP_HALO_SIZE + NP_LEAF_SIZE + NP_MAX_FLOAT_LANES,
    NP_MAX_HALO_SLOTS = 25, /* for a larger k, a walk is as quick */
    NP_MAX_HALO_COLUMNS = NP_GLOBE_COLUMNS
};

#define NP_LEAST_HALO_KEY 0x1p-60f /* a tag on zero would make a subnormal number */
#define NP_HALO_MARGIN (1 + 0x1p-10f)

/* The points round a leaf, and its rows' shortlists among them. Here a slot is a float, whose low
 * bits are a tag: a place in the halo. */
typedef struct np_halo {
    size_t axes, columns, k, row_count, count;
    bool starts_with_rows;       /* as in one set */
    float key_factor, key_floor; /* a row's limit is its k-th key times the one, plus the other */
    float needed[6];             /* the box of all that is within the rows' limits */
    _Alignas(NP_CACHE_LINE) float rows[3][NP_LEAF_SIZE];
    float minus_limits[NP_LEAF_SIZE]; /* a sum of squares starts from these, to end as an excess */
    float slots[NP_MAX_HALO_SLOTS][NP_LEAF_SIZE];
    float rounded[3][NP_HALO_ROOM];
    uint32_t positions[NP_HALO_ROOM];
    double values[NP_MAX_HALO_COLUMNS][NP_HALO_ROOM];
} np_halo;

typedef struct np_halo_kernels {
    /* Adds to a halo those of a leaf's points that are in a box. Its first is at `begin`. */
    void (*collect)(np_halo *, const np_leaf *, uint32_t begin, const double *box);

    /* Rounds the points from `first` on: (value - origin) * scale. */
    void (*round)(np_halo *, size_t first, const double *origin, double scale);

    /* Adds the points from `start` on to the shortlists, which begin afresh if that is 0. */
    void (*search)(np_halo *, size_t start);

    /* Which of the 64 points from `first` are within a row's limit. */
    uint64_t (*near)(const np_halo *, size_t row, size_t first);
} np_halo_kernels;

#endif
