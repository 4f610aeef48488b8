/* Bentley and Shamos, "Divide-and-conquer in multidimensional space" (1976). Each theorem is the
 * recursion of recursion.c, with a goal and a rule for its cuts. Start reading here. */
#include "base/memory.h"
#include "collect/results.h"
#include "engines/published/bentley_shamos/search.h"
#include "engines/published/published.h"

/* The closest pair in O(N log^2 N), with Theorem 6 for the slabs. In the plane a slab projects onto
 * a line, and this is Theorem 1, in O(N log N). */
static const np_bs_method THEOREM_7 = {.cut = np_bs_median_cut, .projected_cut = np_bs_sparse_cut};

/* The closest pair in O(N log N). */
static const np_bs_method THEOREM_8 = {.cut = np_bs_sparse_cut, .projected_cut = np_bs_sparse_cut};

/* Sparse pairs within a radius in O(N log^(k-1) N). In the plane this is Theorem 2. */
static const np_bs_method THEOREM_3 = {.cut = np_bs_median_cut, .projected_cut = np_bs_median_cut};

/* Sparse pairs within a radius in O(N log N). */
static const np_bs_method THEOREM_6 = {.cut = np_bs_sparse_cut, .projected_cut = np_bs_sparse_cut};

/* All nearest neighbours in O(N log^(k-1) N). The paper cuts at the median; the sparse cut is as
 * balanced, to within a constant, and leaves smaller slabs. */
static const np_bs_method THEOREM_11 = {.cut = np_bs_sparse_cut, .projected_cut = np_bs_sparse_cut};

static bool presort(np_problem *problem, np_bs_search *search, np_bs_collection *all) {
    if (!np_bs_presort(problem, &search->work, all))
        return false;
    np_phase(&problem->call, "search");
    search->is_seeker = np_allocate(&problem->call, all->count, sizeof *search->is_seeker);
    return search->is_seeker != NULL;
}

static bool solve(np_bs_search *search, const np_bs_collection *all) {
    np_call *call = search->work.set.call;
    search->distances = search->projected = search->points_done = search->found = 0;
    np_bs_solve(search, all);
    np_count_distances(call, search->distances);
    call->stats.table_steps += search->projected;
    return np_ok(call);
}

static bool closest_pair(np_problem *problem, np_bs_method method, np_query *query) {
    np_bs_search search = {.method = method, .goal = NP_BS_CLOSEST, .delta = INFINITY};
    np_bs_collection all;
    return presort(problem, &search, &all) && solve(&search, &all) &&
           np_answer_with(&problem->call, search.closest, query);
}

/* Counts first, so that a list too long is refused before it takes any memory. */
static bool fixed_radius(np_problem *problem, np_bs_method method, np_query *query) {
    np_call *call = &problem->call;
    np_bs_search search = {.method = method,
                           .goal = NP_BS_WITHIN,
                           .delta = query->radius,
                           .pair_bytes = np_pair_bytes(query->sort)};
    np_bs_collection all;
    if (!presort(problem, &search, &all))
        return false;
    np_progress_span(call, 0, 0.5);
    if (!solve(&search, &all) || !np_afford_pairs(call, search.found, search.pair_bytes) ||
        !np_pairs_allocate(call, search.found, &query->pairs))
        return false;
    np_progress_span(call, 0.5, 1);
    search.pairs = &query->pairs;
    return search.found == 0 || solve(&search, &all);
}

bool np_divide_and_conquer_closest(np_problem *problem, np_query *query) {
    return closest_pair(problem, THEOREM_7, query);
}

bool np_bentley_shamos_closest(np_problem *problem, np_query *query) {
    return closest_pair(problem, THEOREM_8, query);
}

bool np_divide_and_conquer_within(np_problem *problem, np_query *query) {
    return fixed_radius(problem, THEOREM_3, query);
}

bool np_bentley_shamos_within(np_problem *problem, np_query *query) {
    return fixed_radius(problem, THEOREM_6, query);
}

bool np_bentley_shamos_neighbors(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    np_bs_search search = {
        .method = THEOREM_11, .goal = NP_BS_NEIGHBORS, .neighbors = &query->neighbors};
    np_bs_collection all;
    if (!presort(problem, &search, &all))
        return false;
    search.deltas = np_allocate(call, all.count, sizeof *search.deltas);
    if (!search.deltas)
        return false;
    for (NP_EACH(point, all.count, call))
        search.deltas[point] = INFINITY;
    return np_ok(call) && solve(&search, &all);
}
