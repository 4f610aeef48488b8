/* The loops over all pairs of a set too small to repay a tree. They allocate nothing. A side is 0
 * for the first set's points and 1 for the second's. */
#ifndef NP_KERNELS_TINY_H
#define NP_KERNELS_TINY_H

#include "base/sort.h"
#include "input/labels.h"
#include "kernels/lanes.h"
#include "space/cell.h"

enum {
    NP_TINY_INDEX_BITS = 8,
    NP_TINY_POINTS = 1 << NP_TINY_INDEX_BITS, /* the most on each side */
    NP_TINY_ROOM = NP_TINY_POINTS + NP_MAX_LANES,
    NP_TINY_VALUES = 2048 /* the most in the columns of both sides */
};

/* How keys are found. They are exact: a distance is its key, or the root of it. */
typedef enum np_tiny_keys {
    NP_KEYS_IN_2D, /* this and the next are open and Euclidean */
    NP_KEYS_IN_3D,
    NP_KEYS_BY_VECTORS,
    NP_KEYS_ONE_BY_ONE /* by np_distance_between */
} np_tiny_keys;

typedef struct np_tiny_set {
    const np_space *space;
    bool two_sets; /* if not, the two sides are the same */
    np_tiny_keys keys;
    np_rows rows[2]; /* where its points are in the whole input */
    size_t strides[2];
    double *columns[2]; /* embedded points, with zeros after them up to the stride */
} np_tiny_set;

/* Some of one point's partners, in ascending order. */
typedef struct np_tiny_hits {
    size_t count;
    uint32_t places[NP_TINY_ROOM];
    double distances[NP_TINY_ROOM];
} np_tiny_hits;

typedef struct np_tiny_kernels {
    /* Embeds a side's packed normal points, which may be read up to its stride. Returns whether all
     * coordinates are ordinary, as in space/keys.h. */
    bool (*load)(const np_tiny_set *set, size_t side, const double *rows);

    /* The points of side 1, from `begin` on, that are from `low` to `high` away from a point of
     * side 0. */
    void (*between)(const np_tiny_set *set, size_t point, size_t begin, double low, double high,
                    np_tiny_hits *hits);

    /* A pair within a few roundings of the closest. Returns whether it surely is the closest. */
    bool (*closest)(const np_tiny_set *set, np_item *pair);

    /* Writes the first k places of each point's row. There are at least k to choose from. */
    void (*nearest)(const np_tiny_set *set, size_t k, const nearpair_neighbors *result);

    /* The spanning tree's edges in no order, with their lengths. An edge weighs at least its ends'
     * core distances, which are padded as the columns are. Shuffles those and the columns. */
    void (*span)(const np_tiny_set *set, double *core_distances, np_item *edges);
} np_tiny_kernels;

extern const np_tiny_kernels np_tiny_portable, np_tiny_avx2, np_tiny_avx512, np_tiny_neon;

#endif
