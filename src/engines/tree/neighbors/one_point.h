/* The engine for a single point. Its list is the caller's own two arrays, since it may not
 * allocate. */
#ifndef NP_TREE_NEIGHBORS_ONE_POINT_H
#define NP_TREE_NEIGHBORS_ONE_POINT_H

#include "collect/nearest_list.h"
#include "engines/tree/walks/point_walk.h"

/* Finishes a walk that started with this k and max_distance. Writes the neighbours in
 * order, and returns how many there are: at most k. */
size_t np_nearest_to_point(np_point_walk *walk, size_t k, double max_distance, int64_t *found,
                           double *distance);

/* Adds to a list whose indices are all below `base`, which is added to the tree's. */
void np_add_nearest(np_point_walk *walk, np_nearest_so_far *so_far, int64_t base);

/* A search for the one nearest point with no walk, but for the point itself. */
static inline np_lone_search np_lone_search_in(const np_tree *tree, const np_space *space,
                                               double max_distance) {
    return (np_lone_search){.branches = tree->branches,
                            .values = tree->values,
                            .indices = tree->indices,
                            .sketch = tree->sketch,
                            .space = space,
                            .top_count = tree->top_count,
                            .distance = max_distance,
                            .is_large = tree->count >= NP_LARGE_TREE};
}

#endif
