/* Steers a descent: its wrapping, the nodes that can only tie, and what to fetch early. */
#include "search/point_walk.h"

#include "search/ties.h"

enum { MOST_FETCHED_COLUMNS = 4, VALUES_BETWEEN_POLLS = 1 << 18 };

void np_point_walk_init(np_point_walk *walk, const np_tree *tree, const np_space *space,
                        const np_kernels *kernels, np_call *call, double *box) {
    NP_ASSERT(tree->branches && (box || !np_is_periodic(space)));
    walk->tree = tree;
    walk->all_kernels = kernels;
    walk->call = call;
    walk->box = box;
    walk->distances = walk->distances_at_poll = 0;
    walk->descent.branches = tree->branches;
    walk->descent.measuring.space = space;
}

static const double *box_of_point(const np_point_walk *walk) {
    for (size_t axis = 0, axes = walk->tree->axes; axis < axes; axis++)
        walk->box[axis] = walk->box[axes + axis] = walk->descent.point[axis];
    return walk->box;
}

static bool cannot_improve(const np_point_walk *walk) {
    const np_space *space = np_walk_space(walk);
    if (walk->k == 0)
        return false;
    const np_node *node = np_node_at(walk->tree, walk->tree->entry_nodes[walk->descent.entry]);
    np_cutoff cutoff = np_cutoff_at(space, walk->kth_distance, walk->kth_index);
    double least = space->keys_are_exact || !walk->box
                       ? NAN
                       : np_distance_gap(space, box_of_point(walk), node->box);
    return np_follows_duplicates(node, walk->k) ||
           np_cannot_improve(&cutoff, false, walk->descent.gap, least, node->lowest_index);
}

static void prefetch_leaf(const np_point_walk *walk) {
    np_child leaf = walk->descent.child;
    const double *values = np_walk_leaf_values(walk);
    size_t count = leaf.count * np_min_size(walk->tree->axes, MOST_FETCHED_COLUMNS);
    for (size_t at = 0; at < count + 7; at += NP_CACHE_LINE / sizeof *values)
        __builtin_prefetch(values + at);
    np_prefetch_indices(walk->tree, leaf.first);
}

static bool find_leaf(np_point_walk *walk, bool enter) {
    np_descent *descent = &walk->descent;
    while (walk->kernels->descend(descent, enter)) {
        enter = descent->gap < descent->doubtful_gap || !cannot_improve(walk);
        if (enter && descent->child.is_leaf) {
            prefetch_leaf(walk);
            return true;
        }
    }
    descent->depth = 0;
    return false;
}

static bool find_wrapping(np_point_walk *walk) {
    np_measuring *how = &walk->descent.measuring;
    return np_is_periodic(how->space) &&
           np_find_wrapping(how->space, box_of_point(walk), walk->tree->root->box, how->limit,
                            &how->wrapping);
}

static void start_from_top(np_point_walk *walk, bool is_wrapped) {
    np_descent *descent = &walk->descent;
    walk->is_wrapped = is_wrapped;
    walk->kernels = &walk->all_kernels->point[np_shape_of(np_walk_space(walk), is_wrapped)];
    walk->k = 0;
    descent->doubtful_gap = INFINITY;
    descent->child = (np_child){0, (uint16_t)walk->tree->top_count, false};
    descent->depth = 0;
    walk->has_first_leaf = find_leaf(walk, true);
}

void np_point_walk_start(np_point_walk *walk, const double *point, double distance,
                         bool ignores_walls) {
    np_measuring *how = &walk->descent.measuring;
    walk->descent.point = point;
    how->limit = np_quick_limit_at(how->space, distance).outside;
    how->wrapping.lengths = NULL;
    how->wrapping.shift_count = 0;
    start_from_top(walk, !ignores_walls && find_wrapping(walk));
}

bool np_point_walk_wrap(np_point_walk *walk) {
    if (walk->is_wrapped || !find_wrapping(walk))
        return false;
    start_from_top(walk, true);
    return true;
}

bool np_point_walk_next(np_point_walk *walk) {
    if (walk->has_first_leaf) {
        walk->has_first_leaf = false;
        return true;
    }
    if ((walk->distances - walk->distances_at_poll) * walk->tree->axes > VALUES_BETWEEN_POLLS) {
        if (walk->call && !np_keep_going(walk->call))
            return false;
        walk->distances_at_poll = walk->distances;
    }
    return find_leaf(walk, false);
}

size_t np_point_walk_list(np_point_walk *walk, double radius, size_t capacity, int64_t *found,
                          double *distance) {
    size_t count = 0;
    while (np_point_walk_next(walk)) {
        uint64_t hits = np_point_walk_scan(walk);
        if (hits && count >= capacity) { /* those surely inside need no measuring */
            double inside = np_quick_limit_at(np_walk_space(walk), radius).inside;
            uint64_t sure = hits & walk->kernels->keys_up_to(walk->keys, inside);
            count += np_count_bits(sure);
            hits &= ~sure;
        }
        while (hits) {
            size_t row = np_take_row(&hits);
            double measured = np_point_walk_distance(walk, row);
            if (measured <= radius && count < capacity) {
                found[count] = np_point_walk_index(walk, row);
                distance[count] = measured;
            }
            count += measured <= radius;
        }
    }
    return count;
}
