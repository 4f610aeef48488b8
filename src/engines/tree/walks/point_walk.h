/* The walk of one point through a tree that has branches. It needs no call and allocates nothing.
 *
 *     np_point_walk_start(&walk, point, distance, 0);
 *     while (np_point_walk_next(&walk))
 *         for (uint64_t hits = np_point_walk_scan(&walk); hits;)
 *             measure the point at np_take_row(&hits), and perhaps lower the limit; */
#ifndef NP_TREE_WALKS_POINT_WALK_H
#define NP_TREE_WALKS_POINT_WALK_H

#include "engines/tree/remaining.h"
#include "engines/tree/tree.h"
#include "kernels/point.h"

/* Leaves are found a few ahead of their use, so that they arrive from memory together. */
enum { NP_MOST_LEAVES_AHEAD = 8 };

typedef struct np_point_walk {
    const np_tree *tree;
    const np_kernels *all_kernels;
    const np_point_kernels *kernels; /* for the walk's wrapping */
    np_call *call;                   /* optional: polled now and then */
    double *box; /* room for the point's; optional, except in a periodic space */
    bool is_wrapped;
    uint32_t stops; /* for the stats */

    /* Nodes that cannot improve on the k-th nearest so far are passed over. Until there is one,
     * this is the greatest distance, with an index that loses every tie. */
    size_t k;                    /* 0 if all are wanted */
    double kth_distance, inside; /* a key below the second is nearer than the first */
    uint64_t kth_index;

    const np_remaining *remaining; /* optional: the only points that are wanted */
    uint32_t skipped_site; /* with those: the first position of duplicates that are not wanted */

    np_stop ahead[NP_MOST_LEAVES_AHEAD];
    size_t ahead_count, ahead_taken;
    np_child leaf;
    uint64_t distances, distances_at_poll;
    _Alignas(NP_CACHE_LINE) double keys[NP_LEAF_ROOM]; /* to the points of the last leaf scanned */
    np_descent descent;
} np_point_walk;

void np_point_walk_init(np_point_walk *walk, const np_tree *tree, const np_space *space,
                        const np_kernels *kernels, np_call *call, double *box);

/* Starts to look for points within a distance of an embedded point, which must stay in place. It
 * finds the first leaves and starts to fetch them, so other work can fill the wait.
 *
 * `k` is 0 to find them all. A walk for the k nearest starts as in open space, and must end with
 * np_point_walk_wrap. */
void np_point_walk_start(np_point_walk *walk, const double *point, double distance, size_t k);

/* After a walk: if some pairs within its last limit may be nearer through a periodic wall than it
 * took them to be, starts again with that limit and returns true. */
bool np_point_walk_wrap(np_point_walk *walk);

/* Goes on to the end of a walk that started at this radius. Returns how many points are within it,
 * and writes the first `capacity`. */
size_t np_point_walk_list(np_point_walk *walk, double radius, size_t capacity, int64_t *found,
                          double *distance);

/* Moves to the next leaf. False at the end, or if the call has stopped. */
bool np_point_walk_next(np_point_walk *walk);

static inline const np_space *np_walk_space(const np_point_walk *walk) {
    return walk->descent.measuring.space;
}

static inline bool np_walk_meets_holes(const np_point_walk *walk) {
    return walk->remaining && walk->remaining->has_holes;
}

/* Lowers the limit to a neighbour that is the k-th nearest so far. */
static inline void np_point_walk_limit(np_point_walk *walk, double distance, uint64_t index) {
    np_limit limit = np_quick_limit_at(np_walk_space(walk), distance);
    walk->descent.measuring.limit = limit.outside;
    walk->inside = limit.inside;
    walk->descent.tie_gap = np_walk_meets_holes(walk) ? 0 : limit.inside;
    walk->kth_distance = distance;
    walk->kth_index = index;
}

static inline const double *np_walk_leaf_values(const np_point_walk *walk) {
    return walk->tree->values + (size_t)walk->leaf.first * walk->tree->columns;
}

/* The rows of the leaf whose keys are within the limit. */
static inline uint64_t np_point_walk_scan(np_point_walk *walk) {
    const np_descent *descent = &walk->descent;
    walk->distances += walk->leaf.count;
    uint64_t hits = walk->kernels->scan(&descent->measuring, descent->point,
                                        np_walk_leaf_values(walk), walk->leaf.count, walk->keys);
    return walk->remaining
               ? hits & np_remaining_rows(walk->remaining, walk->leaf.first, walk->leaf.count)
               : hits;
}

/* The least key of a scan's hits. That of the whole leaf may be of a point that is gone. */
static inline double np_point_walk_least_key(const np_point_walk *walk, uint64_t hits) {
    double least = walk->keys[NP_LEAF_SIZE];
    if (!walk->remaining || (hits & walk->kernels->keys_up_to(walk->keys, least)))
        return least;
    for (least = INFINITY; hits;)
        least = np_min(least, walk->keys[np_take_row(&hits)]);
    return least;
}

/* Those of some hits whose keys may rank them before the one with this key, or level with it. */
static inline uint64_t np_point_walk_near_key(const np_point_walk *walk, uint64_t hits,
                                              double key) {
    return hits & walk->kernels->keys_up_to(
                      walk->keys, np_last_rival(np_key_margin_of(np_walk_space(walk)), key));
}

static inline double np_point_walk_distance(const np_point_walk *walk, size_t row) {
    const np_space *space = np_walk_space(walk);
    if (space->keys_are_exact)
        return space->key_norm == NP_L2 ? sqrt(walk->keys[row]) : walk->keys[row];
    return np_distance_between(&(np_point_pair){
        walk->descent.point, np_walk_leaf_values(walk) + row, 1, walk->leaf.count, space});
}

static inline uint32_t np_point_walk_index(const np_point_walk *walk, size_t row) {
    return walk->tree->indices[walk->leaf.first + row];
}

#endif
