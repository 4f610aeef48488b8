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

/* Tries to find the one nearest point with no walk, which takes far fewer steps. `search` has the
 * point, its space and the greatest distance. False if a walk is needed. */
static inline bool np_find_lone_nearest(const np_tree *tree, const np_kernels *kernels,
                                        np_lone_search *search) {
    if (!search->space->keys_are_exact || np_is_periodic(search->space))
        return false;
    search->branches = tree->branches;
    search->values = tree->values;
    search->indices = tree->indices;
    search->top_count = tree->top_count;
    search->is_large = tree->count >= 1 << 17;
    return kernels->point[np_shape_of(search->space, false)].find_nearest(search);
}

#endif
