/* The walk of one leaf's points, its rows, through a tree: for the queries in which each point has
 * a limit of its own. Nearer nodes come first, and a row goes only within its limit, and
 * if colours must differ, only where there is another. */
#ifndef NP_TREE_WALKS_ROW_WALK_H
#define NP_TREE_WALKS_ROW_WALK_H

#include "engines/tree/walks/hits.h"
#include "engines/tree/walks/ties.h"

typedef struct np_row_walk np_row_walk;

struct np_row_walk {
    np_worker *worker;
    const np_node *leaf;
    void *context;

    uint64_t most_duplicates; /* nodes that follow more duplicates than this are passed over */
    const uint32_t *labels;   /* optional, by node: and so are those labelled `own_label` */
    uint32_t own_label;

    /* Optional: a row stays out of the nodes that cannot improve on its cutoff. Each row has its
     * own, whose tie is a neighbour's index and position, or all share one, whose tie is a pair. */
    const np_cutoff *cutoffs;
    bool shares_cutoff;

    /* Compares some rows with a leaf, using the kernels given. May lower any limit. */
    void (*compare)(np_row_walk *walk, const np_node *other, uint64_t rows,
                    const np_leaf_kernels *kernels);

    double limits[NP_LEAF_ROOM]; /* keys; set them for the rows that walk */

    /* The rest is the walk's own. */
    double widest_limit;
    uint64_t unlimited; /* rows that have no limit and have met no leaf */
    size_t comparisons, wasted_tests, tests_to_skip;
};

void np_walk_rows(np_row_walk *walk, uint64_t rows);

/* For `compare`: leaves as hits the keys within the rows' limits, and returns their distances. */
const double *np_find_within_limits(np_row_walk *walk, const np_node *other, uint64_t rows,
                                    const np_leaf_kernels *kernels);

/* np_least_distance, from one row of any leaf of the first tree. */
double np_least_distance_from(np_worker *worker, const np_node *leaf, size_t row,
                              const np_node *node);

#endif
