/* How a search compares two nodes. The spaces and the conditions end here: queries see only limits,
 * hits and distances. */
#ifndef NP_TREE_WALKS_HITS_H
#define NP_TREE_WALKS_HITS_H

#include "base/sort.h"
#include "engines/tree/walks/search.h"

/* Readies the worker for keys up to `limit` between two nodes, and returns the kernels to use. */
static inline const np_leaf_kernels *np_kernels_between(np_worker *worker, const np_node *a,
                                                        const np_node *b, double limit) {
    const np_search *search = worker->search;
    worker->scratch.measuring.limit = limit;
    return search->periodic && np_find_wrapping(search->space, a->box, b->box, limit,
                                                &worker->scratch.measuring.wrapping)
               ? search->wrapped
               : search->open;
}

static inline np_leaf_pair np_leaves_of(const np_search *search, const np_node *a,
                                        const np_node *b) {
    NP_ASSERT(np_is_leaf(a) && np_is_leaf(b));
    np_leaf_pair leaves = {np_leaf_of(&search->trees[0], a), np_leaf_of(&search->trees[1], b),
                           a == b};
    if (search->floats.leaves[0]) {
        leaves.a.floats = search->floats.leaves[0][a->number];
        leaves.b.floats = search->floats.leaves[1][b->number];
    }
    return leaves;
}

/* Compares two leaves. The pairs that it lists, its hits, are left in the worker's scratch. */
static inline size_t np_scan(np_worker *worker, const np_node *a, const np_node *b,
                             np_scan_goal goal) {
    const np_search *search = worker->search;
    np_leaf_pair leaves = np_leaves_of(search, a, b);
    const np_leaf_kernels *kernels = np_kernels_between(worker, a, b, goal.high);
    return kernels->scan(&worker->scratch, &leaves, &goal);
}

static inline void np_scan_within(np_worker *worker, const np_node *a, const np_node *b,
                                  double high) {
    np_scan(worker, a, b, (np_scan_goal){.mode = NP_WITHIN, .high = high});
}

/* np_scan_band for a space's far keys. */
size_t np_scan_far_band(np_worker *worker, const np_node *a, const np_node *b, double low,
                        double high);

/* Counts pairs that are surely within `low`, and leaves as hits the rest that may be within `high`.
 * Unless keys are exact, the hits' keys mean nothing. */
static inline size_t np_scan_band(np_worker *worker, const np_node *a, const np_node *b,
                                  np_limit low, np_limit high) {
    const np_far_keys *far = worker->search->space->geometry->far_keys;
    if (far && low.distance >= far->from)
        return np_scan_far_band(worker, a, b, low.distance, high.distance);
    return np_scan(worker, a, b,
                   (np_scan_goal){.mode = NP_BAND, .low = low.inside, .high = high.outside});
}

/* Turns the hits' keys into distances, in place, and returns them. */
const double *np_measure_hits(np_worker *worker, const np_node *a, const np_node *b);

/* The limit of a query's radius. Between balls, `distance` is a gap, and `outside` serves the
 * largest. */
static inline np_limit np_pair_limit(const np_search *search, double radius) {
    np_limit limit = np_limit_at(search->space, np_max(radius, 0));
    if (search->traits->radii)
        limit = (np_limit){
            radius, radius < 0 ? -1 : limit.inside,
            np_limit_at(search->space, np_widest_reach(&search->problem->condition, radius))
                .outside};
    return limit;
}

/* Drops the hits whose points have one colour. */
void np_drop_hits_of_one_color(np_worker *worker, const np_node *a, const np_node *b);

/* Leaves as hits exactly the pairs within such a limit that meet the condition, and returns their
 * distances. */
const double *np_find_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit);

/* How many of two leaves' pairs are within a limit. */
size_t np_count_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit);

static inline np_point_pair np_points_at(const np_search *search, const np_node *a, size_t row,
                                         const np_node *b, size_t column) {
    return (np_point_pair){np_leaf_values(&search->trees[0], a) + row,
                           np_leaf_values(&search->trees[1], b) + column, a->count, b->count,
                           search->space};
}

/* The one distance between two sites. */
double np_measure_sites(const np_search *search, const np_node *a, const np_node *b);

/* What keys cannot tell of the distances between two nodes: that of two sites, or in a space whose
 * keys are so coarse at long range that it has far ones, the space's own bounds. */
static inline np_range np_distances_between(const np_search *search, const np_node *a,
                                            const np_node *b) {
    const np_space *space = search->space;
    if (space->keys_are_exact)
        return (np_range){NAN, NAN};
    if (np_is_site(a) && np_is_site(b)) {
        double distance = np_measure_sites(search, a, b);
        return (np_range){distance, distance};
    }
    return space->geometry->far_keys ? space->geometry->bound_distances(space, a->box, b->box)
                                     : (np_range){NAN, NAN};
}

/* No pair between two nodes is closer than this, where keys cannot tell as much. Otherwise NaN. */
static inline double np_least_distance(const np_search *search, const np_node *a,
                                       const np_node *b) {
    if (search->space->keys_are_exact)
        return NAN;
    return np_is_site(a) && np_is_site(b) ? np_measure_sites(search, a, b)
                                          : np_distance_gap(search->space, a->box, b->box);
}

/* The next two, for a search that has a condition. */
bool np_none_meets_condition(const np_search *search, const np_node *a, const np_node *b,
                             double gap, double distance);
bool np_all_meet_condition(const np_search *search, const np_node *a, const np_node *b,
                           double distance);

/* Whether no pair is within a limit, beyond what the nodes' gap says beside its `outside`. */
static inline bool np_none_within(const np_search *search, const np_node *a, const np_node *b,
                                  double gap, np_limit limit) {
    if (search->traits->nodes)
        return np_none_meets_condition(search, a, b, gap, limit.distance);
    return np_distances_between(search, a, b).least > limit.distance;
}

static inline bool np_all_within(const np_search *search, const np_node *a, const np_node *b,
                                 np_limit limit) {
    if (search->traits->nodes)
        return np_all_meet_condition(search, a, b, limit.distance);
    return np_max_key(search->space, a->box, b->box) <= limit.inside ||
           np_distances_between(search, a, b).greatest <= limit.distance;
}

/* The sum of their greatest radii, in a search that has a condition. */
static inline double np_greatest_radii(const np_search *search, const np_node *a,
                                       const np_node *b) {
    return search->traits[0].nodes[a->number].greatest_radius +
           search->traits[1].nodes[b->number].greatest_radius;
}

static inline uint64_t np_pairs_between(const np_node *a, const np_node *b) {
    return a == b ? (uint64_t)a->count * (a->count - 1) / 2 : (uint64_t)a->count * b->count;
}

/* A hit's packed indices. */
static inline uint64_t np_hit_pair(const np_search *search, const np_node *a, const np_node *b,
                                   uint32_t place) {
    return np_pack_pair(search->trees[0].indices[a->begin + np_hit_row(place)],
                        search->trees[1].indices[b->begin + np_hit_column(place)],
                        search->two_sets);
}

#endif
