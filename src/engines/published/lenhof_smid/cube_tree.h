/* The cubes of a covering as a tree. In lexicographic order they form a level of intervals for each
 * axis. Intervals are shrunk to the points that they hold, so no edge is rounded. */
#ifndef NP_PUBLISHED_LENHOF_SMID_CUBE_TREE_H
#define NP_PUBLISHED_LENHOF_SMID_CUBE_TREE_H

#include "engines/published/lenhof_smid/lenhof_smid.h"

/* Deeper levels would only deepen the recursion: their cubes are taken together. */
enum { NP_LS_MAX_LEVELS = 64 };

/* Its points and its children end where the next interval's begin. */
typedef struct np_ls_interval {
    double low, high;
    uint32_t first_point, first_child;
} np_ls_interval;

typedef struct np_ls_level {
    size_t axis, count;
    np_ls_interval *intervals;
} np_ls_level;

typedef struct np_ls_cube_tree {
    np_point_set set;   /* in the order of the cubes */
    size_t level_count; /* 0 if there is only one cube */
    np_ls_level levels[NP_LS_MAX_LEVELS];
} np_ls_cube_tree;

bool np_ls_build_cube_tree(const np_point_set *set, const np_ls_covering *covering,
                           np_ls_cube_tree *tree);

#endif
