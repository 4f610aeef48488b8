/* DBSCAN's core points: those with enough points, or enough weight, within a limit. */
#ifndef NP_TREE_METHODS_PARTNERS_H
#define NP_TREE_METHODS_PARTNERS_H

#include "engines/tree/walks/search.h"

/* Sets of a leaf's rows. */
typedef struct np_leaf_roles {
    uint64_t cores;
    uint64_t fringe; /* the rest, less those that are near no other point */
} np_leaf_roles;

/* Fills in `roles`, by the leaves' numbers. `weights` is by the caller's indices, or NULL. */
bool np_find_core_points(const np_search *search, np_limit limit, size_t min_points,
                         const double *weights, np_leaf_roles *roles);

#endif
