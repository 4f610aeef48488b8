/* The exported functions for one distance by its rank. */
#include <inttypes.h>

#include "api/checks.h"
#include "api/entry.h"
#include "plan/engines.h"

static bool check_selection(np_problem *problem, const char *query) {
    return np_check_no_labels(problem, query, "ask about each set in a call of its own") &&
           np_check_algorithm(problem, &(np_query){.kind = NP_QUERY_RANKS}, query);
}

static bool find_ranks(np_problem *problem, uint64_t first, uint64_t second, double distances[2]) {
    np_query query = {.kind = NP_QUERY_RANKS, .ranks = {first, second}};
    query.ranked = distances;
    return np_answer(problem, &query);
}

static bool check_rank(np_problem *problem, uint64_t rank) {
    if (rank < 1)
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "the rank must be at least 1, which is the closest pair");
    return rank <= problem->pair_count ||
           np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                   "the rank is %" PRIu64 ", but there are only %" PRIu64 " pairs", rank,
                   problem->pair_count);
}

nearpair_status nearpair_kth_distance(const nearpair_points *points, const nearpair_points *other,
                                      uint64_t rank, const nearpair_options *options,
                                      double *result, nearpair_error *error) {
    np_problem problem;
    double distances[2];
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        check_selection(&problem, "a distance by its rank") && check_rank(&problem, rank) &&
        find_ranks(&problem, rank - 1, rank - 1, distances))
        *result = distances[0];
    return np_call_end(&problem.call, error);
}

/* The steps are NumPy's, so that the bits are too. */
static bool find_quantile(np_problem *problem, double q, double *result) {
    if (!(q >= 0 && q <= 1))
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "the quantile must be from 0 to 1, not %g", q);
    if (!np_check_has_pairs(problem, "a quantile of the distances"))
        return false;
    uint64_t last = problem->pair_count - 1;
    double place = (double)last * q, weight = place - floor(place), distances[2];
    uint64_t rank = place < (double)last ? (uint64_t)place : last;
    if (!find_ranks(problem, rank, rank + (weight > 0 && rank < last), distances))
        return false;
    double step = distances[1] - distances[0];
    *result = isinf(distances[1]) ? INFINITY
              : weight < 0.5      ? distances[0] + step * weight
                                  : distances[1] - step * (1 - weight);
    return true;
}

nearpair_status nearpair_distance_quantile(const nearpair_points *points,
                                           const nearpair_points *other, double q,
                                           const nearpair_options *options, double *result,
                                           nearpair_error *error) {
    np_problem problem;
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        check_selection(&problem, "a quantile of the distances"))
        find_quantile(&problem, q, result);
    return np_call_end(&problem.call, error);
}
