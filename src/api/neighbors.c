/* The exported functions for nearest neighbours. */
#include "api/algorithms.h"
#include "api/checks.h"
#include "api/entry.h"
#include "base/results.h"
#include "base/threads.h"

static bool check_enough_points(np_problem *problem, size_t k) {
    size_t count = problem->sets[1].count;
    if (problem->two_sets)
        return k <= count || np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                                     "k is %zu, but the other set has only %zu point%s", k, count,
                                     count == 1 ? "" : "s");
    return k < count || np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                                "k is %zu, but in a set of %zu a point has only %zu neighbour%s", k,
                                count, count - (count > 0), count == 2 ? "" : "s");
}

static bool check_algorithm(np_problem *problem, size_t k) {
    return k > 1 ? NP_CHECK_ALGORITHM(problem, neighbors, "more than one nearest neighbour")
                 : NP_CHECK_ALGORITHM(problem, one_neighbor, "nearest neighbours");
}

static bool find_neighbors(np_problem *problem, size_t k, nearpair_neighbors *result) {
    np_call *call = &problem->call;
    const np_methods *methods = np_methods_of(problem);
    if (!np_neighbors_allocate(call, problem->sets[0].count, k, result) || !np_has_pairs(problem))
        return false;
    size_t entries = result->count * k;
    np_step(call, 0, 0);
    return np_touch_all_pages(call, result->distance, entries * sizeof *result->distance) &&
           np_touch_all_pages(call, result->index, entries * sizeof *result->index) &&
           (k > 1 ? methods->neighbors : methods->one_neighbor)(problem, result);
}

nearpair_status nearpair_nearest_neighbors(const nearpair_points *points,
                                           const nearpair_points *other, size_t k,
                                           const nearpair_options *options,
                                           nearpair_neighbors *result, nearpair_error *error) {
    np_problem problem;
    nearpair_neighbors neighbors = {0};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_k(&problem, k) && check_algorithm(&problem, k) && check_enough_points(&problem, k))
        find_neighbors(&problem, k, &neighbors);
    np_neighbors_hand_over(&problem.call, &neighbors, result);
    return np_call_end(&problem.call, error);
}
