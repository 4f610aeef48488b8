/* A search of one tree against itself or another: the trees, and each worker's means of comparing
 * two of their leaves. */
#ifndef NP_TREE_WALKS_SEARCH_H
#define NP_TREE_WALKS_SEARCH_H

#include "base/sort.h"
#include "engines/tree/traits.h"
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
    np_traits traits[2];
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

/* Whether duplicates have the same partners at the same distances, as they do without a condition.
 */
static inline bool np_sites_are_alike(const np_search *search) {
    return !search->traits->nodes;
}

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

#endif
