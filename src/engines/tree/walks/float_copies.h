/* The leaves as floats, for the kernel that rules pairs out by dot products. */
#ifndef NP_TREE_WALKS_FLOAT_COPIES_H
#define NP_TREE_WALKS_FLOAT_COPIES_H

#include "engines/tree/tree.h"

typedef struct np_float_copies {
    const float **leaves[2]; /* for each tree, by the leaves' numbers; NULL if there are none */
    double scale, floor;     /* a key times the first, plus the second, is in the floats' units */
} np_float_copies;

/* Leaves `copies` as it is if the points lie too far apart for floats. */
bool np_copy_as_floats(np_problem *problem, const np_tree *trees, size_t workers,
                       np_float_copies *copies);

#endif
