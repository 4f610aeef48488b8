/* The walk of one leaf's points, its rows, through a tree: for the queries in which each point has
 * a limit of its own. Nearer nodes come first, and a row goes only where its limit reaches. */
#ifndef NP_ROW_WALK_H
#define NP_ROW_WALK_H

#include "search/search.h"

typedef struct np_row_walk np_row_walk;

struct np_row_walk {
    np_searcher *searcher;
    np_node *leaf;
    void *context;

    uint64_t most_twins;       /* nodes outranked by more twins than this are passed over */
    const uint32_t *own_label; /* optional: and so are nodes with this label */

    /* Optional. Returns the rows that should still enter a node, given their gaps to it. */
    uint64_t (*screen)(np_row_walk *walk, const np_node *node, uint64_t rows, const double *gaps);

    /* Compares some rows with a leaf, using kernels that are aimed at it. May lower any limit. */
    void (*compare)(np_row_walk *walk, const np_node *other, uint64_t rows,
                    const np_searches *kernels);

    double limits[NP_LEAF_ROOM]; /* keys; set them for the rows that walk */

    double widest_limit;
    uint64_t unguided; /* rows that have no limit and have met no leaf */
    size_t comparisons, wasted_tests, tests_to_skip;
};

void np_walk_rows(np_row_walk *walk, uint64_t rows);

/* For `screen`: np_least_distance, from one row. */
double np_least_distance_from(np_row_walk *walk, size_t row, const np_node *node);

/* For `compare`: leaves as hits the keys within the rows' limits, and returns their distances. */
const double *np_find_within_limits(np_row_walk *walk, const np_node *other, uint64_t rows,
                                    const np_searches *kernels);

#endif
