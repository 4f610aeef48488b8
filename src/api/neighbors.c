/* The exported functions for nearest neighbours. */
#include "api/checks.h"
#include "api/entry.h"
#include "collect/results.h"
#include "input/labels.h"
#include "plan/engines.h"

static bool check_enough_points(np_problem *problem, size_t k) {
    size_t count = problem->sets[1].count;
    if (np_has_labels(problem) || (problem->two_sets ? k <= count : k < count))
        return true;
    nearpair_error cause;
    np_describe_too_few(cause.message, sizeof cause.message, k, count, problem->two_sets);
    return np_fail(&problem->call, NEARPAIR_INVALID_POINTS, "%s", cause.message);
}

static nearpair_status neighbors(const nearpair_points *points, const nearpair_points *other,
                                 size_t k, const double *max_distance,
                                 const nearpair_options *options, nearpair_neighbors *result,
                                 nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_NEIGHBORS,
                      .k = k,
                      .needs_k = !max_distance,
                      .radius = max_distance ? fabs(*max_distance) : INFINITY};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_k(&problem, k) &&
        np_check_algorithm(&problem, &query,
                           k > 1 ? "more than one nearest neighbour" : "nearest neighbours") &&
        (max_distance ? np_check_distance(&problem, *max_distance, "max_distance")
                      : check_enough_points(&problem, k)))
        np_answer(&problem, &query);
    np_neighbors_hand_over(&problem.call, &query.neighbors, result);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_nearest_neighbors(const nearpair_points *points,
                                           const nearpair_points *other, size_t k,
                                           const nearpair_options *options,
                                           nearpair_neighbors *result, nearpair_error *error) {
    return neighbors(points, other, k, NULL, options, result, error);
}

nearpair_status
nearpair_nearest_neighbors_within(const nearpair_points *points, const nearpair_points *other,
                                  size_t k, double max_distance, const nearpair_options *options,
                                  nearpair_neighbors *result, nearpair_error *error) {
    return neighbors(points, other, k, &max_distance, options, result, error);
}
