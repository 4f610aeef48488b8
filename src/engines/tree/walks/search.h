/* A search of one tree against itself or another: the trees, and each worker's means of comparing
 * two of their leaves. The spaces end here: queries see only limits, hits and distances. */
#ifndef NP_TREE_WALKS_SEARCH_H
#define NP_TREE_WALKS_SEARCH_H

#include "base/sort.h"
#include "engines/tree/walks/float_copies.h"

typedef struct np_worker {
    _Alignas(NP_CACHE_LINE) const struct np_search *search;
    size_t number;
    uint64_t steps, distances_at_poll;
    np_leaf_scratch scratch;
} np_worker;

typedef struct np_search {
    np_problem *problem;
    np_call *call;
    const np_space *space;
    np_space unwrapped; /* the same with no walls, whose bounds are quicker */
    const np_kernels *kernels;
    const np_leaf_kernels *open, *wrapped;
    bool two_sets, periodic;
    bool by_points;   /* it is ready for np_search_each_point, rather than for walks of leaves */
    np_tree trees[2]; /* one set is both; `a` nodes are from the first and `b` from the second */
    np_float_copies floats;
    size_t worker_count;
    np_worker *workers;
} np_search;

/* Builds the trees of sets that are not empty, or takes an index's. `effort` is roughly how many
 * partners each point will meet, which decides whether a small problem gets threads. */
bool np_search_begin(np_problem *problem, double effort, np_search *search);

/* The same for some of each set. */
bool np_search_among(np_problem *problem, const np_subset subsets[2], double effort,
                     np_search *search);

/* The same for a query that can also go a point at a time. */
bool np_search_by_points(np_problem *problem, const np_subset subsets[2], double effort,
                         np_search *search);

/* np_search_begin for the pairs within a radius: points that are in none may be left out. */
bool np_search_within(np_problem *problem, double radius, double effort, np_search *search);

/* Its tasks are the first tree's parts or, if it is `by_points`, even ranges of its positions. */
static inline size_t np_task_count(const np_search *search) {
    enum { FEWEST_IN_RANGE = 8, MOST_RANGES = 256 };
    size_t ranges = np_min_size(np_divide_up(search->trees[0].count, FEWEST_IN_RANGE), MOST_RANGES);
    return search->by_points ? ranges : search->trees[0].part_count;
}

/* Runs tasks on the workers, and adds their distances and steps to the stats. */
typedef void (*np_search_fn)(void *context, size_t task, np_worker *worker);
bool np_search_run(const np_search *search, size_t tasks, np_search_fn run, void *context);

/* The same, with a task for each of the first tree's parts and a call for each of its leaves. */
typedef void (*np_leaf_fn)(void *context, const np_node *leaf, np_worker *worker);
bool np_search_leaves(const np_search *search, np_leaf_fn run, void *context);

/* For a walk to call at every step. False once the call has stopped. */
static inline bool np_worker_goes_on(np_worker *worker) {
    uint64_t distances = worker->scratch.distances - worker->distances_at_poll;
    if (++worker->steps % 256 && distances * worker->search->space->axes < 1 << 18)
        return true;
    worker->distances_at_poll = worker->scratch.distances;
    if (np_keep_going(worker->search->call))
        return true;
    worker->steps--; /* so that the next step fails too */
    worker->distances_at_poll -= distances;
    return false;
}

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

/* Leaves as hits exactly the pairs within a limit, and returns their distances. */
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

static inline bool np_all_within(const np_search *search, const np_node *a, const np_node *b,
                                 np_limit limit) {
    return np_max_key(search->space, a->box, b->box) <= limit.inside ||
           np_distances_between(search, a, b).greatest <= limit.distance;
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
