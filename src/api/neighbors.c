/* The exported functions for nearest neighbours. */
#include "api/checks.h"
#include "api/entry.h"
#include "base/polling.h"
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

/* Only the search shows how many points have other labels. */
static void check_rows_are_full(np_problem *problem, const nearpair_neighbors *found) {
    np_call *call = &problem->call;
    for (NP_EACH(row, found->count, call)) {
        size_t count = found->k;
        while (count > 0 && found->index[row * found->k + count - 1] < 0)
            count--;
        if (count == found->k)
            continue;
        call->error.row = (int64_t)row;
        np_fail(call, NEARPAIR_INVALID_POINTS,
                "row %zu has only %zu neighbour%s with another label, but k is %zu", row, count,
                count == 1 ? "" : "s", found->k);
        return;
    }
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
                      : check_enough_points(&problem, k)) &&
        np_answer(&problem, &query) && query.needs_k && problem.condition.colors[0])
        check_rows_are_full(&problem, &query.neighbors);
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
