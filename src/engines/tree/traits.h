/* The colours and the radii of a tree's points, in its order, and summed up for each node. */
#ifndef NP_TREE_TRAITS_H
#define NP_TREE_TRAITS_H

#include "engines/tree/tree.h"

typedef struct np_node_traits {
    double least_radius, greatest_radius; /* 0 if the points are no balls */
    int64_t color;
    bool is_one_color;
} np_node_traits;

typedef struct np_traits {
    const int64_t *colors; /* by position, and optional, as are the radii */
    const double *radii;
    const np_node_traits *nodes; /* NULL if the query has no condition */
} np_traits;

/* For the tree of some of one of the problem's sets. */
bool np_find_traits(np_problem *problem, size_t set, const np_tree *tree, np_traits *traits);

#endif
