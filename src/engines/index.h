/* An index that the caller keeps: a tree, a packing or both, with their space and memory. */
#ifndef NP_INDEX_H
#define NP_INDEX_H

#include "engines/tree/tree.h"

struct nearpair_index {
    np_arena arena; /* which holds this struct too */
    nearpair_metric metric;
    np_space space; /* with the keys that suit the tree */
    const np_kernels *kernels;
    np_tree tree; /* only its count, if it has no root */
    const struct np_packing *packing;
    /* A packed copy of the caller's points, in their type, if the tree cannot give them back. */
    nearpair_points rows;
    /* The same, or else the points where the tree has them, if the dense search may want some. */
    nearpair_points rows_by_index;
    np_scattered_rows scattered;
    nearpair_points bit_rows; /* the points as packed bits too, if they are wide and binary */
};

/* Builds an index of the problem's one set in the call's arena. `packing` may be NULL. */
nearpair_index *np_index_build(np_problem *problem, const struct np_packing *packing, bool has_tree,
                               bool may_be_dense);

/* Releases the memory of one that has been given its arena. NULL is fine. */
void np_index_free(nearpair_index *index);

/* Gives the problem's sets that are indexes their points in the caller's order, for a method that
 * reads them by index. */
bool np_restore_points(np_problem *problem);

#endif
