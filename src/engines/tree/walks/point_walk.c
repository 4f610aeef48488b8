/* Steers a descent: its wrapping, the nodes that can only tie, and what to fetch early. */
#include "engines/tree/walks/point_walk.h"

#include "engines/tree/walks/ties.h"

enum { FIRST_LEAVES = 2, MOST_FETCHED_COLUMNS = 4, VALUES_BETWEEN_POLLS = 1 << 18 };

void np_point_walk_init(np_point_walk *walk, const np_tree *tree, const np_space *space,
                        const np_kernels *kernels, np_call *call, double *box) {
    NP_ASSERT(tree->branches && (box || !np_is_periodic(space)));
    walk->tree = tree;
    walk->all_kernels = kernels;
    walk->call = call;
    walk->box = box;
    walk->remaining = NULL;
    walk->skipped_site = NP_NO_INDEX;
    walk->distances = walk->distances_at_poll = walk->stops = 0;
    walk->descent.branches = tree->branches;
    walk->descent.measuring.space = space;
}

static const double *box_of_point(const np_point_walk *walk) {
    for (size_t axis = 0, axes = walk->tree->axes; axis < axes; axis++)
        walk->box[axis] = walk->box[axes + axis] = walk->descent.point[axis];
    return walk->box;
}

/* As np_least_distance, for when keys are inexact. */
static double least_distance(const np_point_walk *walk, const np_node *node) {
    const np_space *space = np_walk_space(walk);
    if (!np_is_site(node))
        return walk->box ? np_distance_gap(space, box_of_point(walk), node->box) : NAN;
    const np_node *leaf = np_first_leaf(walk->tree, node);
    return np_distance_between(&(np_point_pair){
        walk->descent.point, np_leaf_values(walk->tree, leaf), 1, leaf->count, space});
}

static bool cannot_improve(const np_point_walk *walk, const np_stop *at) {
    const np_space *space = np_walk_space(walk);
    uint32_t number = walk->tree->entry_nodes[at->entry], lowest;
    const np_node *node = np_node_at(walk->tree, number);
    if (walk->remaining) {
        lowest = atomic_load_explicit(&walk->remaining->lowest[number], memory_order_acquire);
        if (walk->skipped_site != NP_NO_INDEX && np_is_site(node) &&
            np_first_duplicate(node) == walk->skipped_site)
            return true;
        if (lowest == NP_NO_INDEX || at->gap < walk->inside)
            return lowest == NP_NO_INDEX;
    } else if (walk->k > 0 && np_follows_duplicates(node, walk->k)) {
        return true;
    } else {
        lowest = node->lowest_index;
    }
    np_cutoff cutoff = np_cutoff_at(space, walk->kth_distance, walk->kth_index);
    return at->gap > cutoff.at.outside ||
           np_cannot_improve(&cutoff, false, at->gap,
                             space->keys_are_exact ? NAN : least_distance(walk, node), lowest);
}

static inline bool is_wanted(const np_point_walk *walk, const np_stop *at) {
    return at->gap < walk->descent.tie_gap ||
           (at->gap <= walk->descent.measuring.limit && !cannot_improve(walk, at));
}

/* Inline, or GCC would take it for a function with no effect, and drop it. */
NP_INLINE void prefetch_leaf(const np_tree *tree, np_child leaf) {
    const double *values = tree->values + (size_t)leaf.first * tree->columns;
    size_t count = leaf.count * np_min_size(tree->axes, MOST_FETCHED_COLUMNS);
    for (size_t at = 0; at < count; at += NP_CACHE_LINE / sizeof *values)
        __builtin_prefetch(values + at);
    __builtin_prefetch(values + count - 1);
    for (size_t quarter = 0; quarter <= 3; quarter++)
        __builtin_prefetch(tree->indices + leaf.first + (leaf.count - 1) * quarter / 3);
}

/* A branch's children are in order of their lowest indices, which may be wanted no longer. Swaps
 * the child at which the descent has stopped for the one, of those as near, that would now win a
 * tie. */
static void prefer_lowest_wanted(np_point_walk *walk) {
    np_descent *descent = &walk->descent;
    np_level *level = &descent->levels[descent->depth - 1];
    const uint32_t *numbers = walk->tree->entry_nodes + level->first;
    size_t stopped = descent->stop.entry - level->first, best = stopped;
    for (uint64_t left = level->pending; left;) {
        size_t child = np_take_row(&left);
        if (level->gaps[child] == descent->stop.gap &&
            walk->remaining->lowest[numbers[child]] < walk->remaining->lowest[numbers[best]])
            best = child;
    }
    level->pending ^= 1u << stopped ^ 1u << best;
    descent->stop.entry = level->first + best;
    memcpy(&descent->stop.child,
           descent->branches + level->first * np_entry_size(walk->tree->axes) + best,
           sizeof(np_child));
}

static void find_leaves(np_point_walk *walk, bool enter, size_t wanted) {
    np_descent *descent = &walk->descent;
    size_t count = 0;
    while (count < wanted && walk->kernels->descend(descent, enter)) {
        walk->stops++;
        enter = is_wanted(walk, &descent->stop);
        if (enter && np_walk_meets_holes(walk)) {
            prefer_lowest_wanted(walk);
            wanted = 1; /* they are in the cache, and each lowers the limit */
        }
        if (enter && descent->stop.child.is_leaf) {
            prefetch_leaf(walk->tree, descent->stop.child);
            walk->ahead[count++] = descent->stop;
            enter = false;
        }
    }
    if (count < wanted)
        descent->depth = 0;
    walk->ahead_count = count;
    walk->ahead_taken = 0;
}

static bool find_wrapping(np_point_walk *walk) {
    np_measuring *how = &walk->descent.measuring;
    return np_is_periodic(how->space) &&
           np_find_wrapping(how->space, box_of_point(walk), walk->tree->root->box, how->limit,
                            &how->wrapping);
}

static void start_from_top(np_point_walk *walk, bool is_wrapped, size_t leaves) {
    np_descent *descent = &walk->descent;
    walk->is_wrapped = is_wrapped;
    walk->kernels = &walk->all_kernels->point[np_shape_of(np_walk_space(walk), is_wrapped)];
    walk->kth_index = UINT64_MAX;
    descent->stop.child = (np_child){0, (uint16_t)walk->tree->top_count, false};
    descent->depth = 0;
    find_leaves(walk, true, leaves);
}

void np_point_walk_start(np_point_walk *walk, const double *point, double distance, size_t k) {
    np_measuring *how = &walk->descent.measuring;
    walk->descent.point = point;
    walk->k = k;
    np_point_walk_limit(walk, distance, UINT64_MAX);
    if (!np_walk_meets_holes(walk))
        walk->descent.tie_gap += DBL_MIN; /* or at distance 0 every step would be a tie */
    how->wrapping.lengths = NULL;
    how->wrapping.shift_count = 0;
    /* Until there is a k-th nearest, nothing says which leaves and walls are near enough to matter.
     */
    if (k > 0)
        start_from_top(walk, false, k == 1 ? 1 : FIRST_LEAVES);
    else
        start_from_top(walk, find_wrapping(walk), NP_MOST_LEAVES_AHEAD);
}

bool np_point_walk_wrap(np_point_walk *walk) {
    if (walk->is_wrapped || !find_wrapping(walk))
        return false;
    start_from_top(walk, true, NP_MOST_LEAVES_AHEAD);
    return true;
}

static bool has_stopped(np_point_walk *walk) {
    if ((walk->distances - walk->distances_at_poll) * walk->tree->axes < VALUES_BETWEEN_POLLS)
        return false;
    walk->distances_at_poll = walk->distances;
    return walk->call && !np_keep_going(walk->call);
}

bool np_point_walk_next(np_point_walk *walk) {
    for (;;) {
        while (walk->ahead_taken < walk->ahead_count) {
            const np_stop *at = &walk->ahead[walk->ahead_taken++];
            walk->leaf = at->child;
            if (is_wanted(walk, at))
                return true;
        }
        if (walk->descent.depth == 0 || has_stopped(walk))
            return false;
        /* Outside the leaves' boxes, the limit still has far to fall. */
        bool is_outside = walk->k > 0 && walk->ahead[0].gap > 0;
        find_leaves(walk, false, is_outside ? FIRST_LEAVES : NP_MOST_LEAVES_AHEAD);
    }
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
