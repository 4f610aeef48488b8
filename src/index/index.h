/* An index that the caller keeps: a tree or a packing, its space, and the memory of both. */
#ifndef NP_INDEX_H
#define NP_INDEX_H

#include "index/tree.h"

struct nearpair_index {
    np_arena arena; /* which holds this struct too */
    nearpair_metric metric;
    np_space space; /* with the keys that suit the tree */
    const np_kernels *kernels;
    np_tree tree; /* only its count, if there are no points or there is a packing */
    const struct np_packing *packing;
    /* A packed copy of the caller's points, in their type, if the tree cannot give them back. */
    nearpair_points rows;
};

/* Builds an index of the problem's one set in the call's arena. It has a tree unless it is given a
 * packing. */
nearpair_index *np_index_build(np_problem *problem, const struct np_packing *packing);

/* Gives the problem's sets that are indexes their points in the caller's order, for a method that
 * reads them by index. */
bool np_restore_points(np_problem *problem);

#endif
