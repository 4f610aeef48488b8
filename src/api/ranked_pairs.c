/* The exported functions for the closest and the farthest pairs. */
#include "api/checks.h"
#include "api/entry.h"

nearpair_status nearpair_closest_pairs_with_sort(const nearpair_points *points,
                                                 const nearpair_points *other, uint64_t k,
                                                 nearpair_sort sort,
                                                 const nearpair_options *options,
                                                 nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_CLOSEST, .k = k, .sort = sort};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_k(&problem, k) && np_check_sort(&problem, sort))
        np_ask(&problem, &query, k > 1 ? "more than one closest pair" : "the closest pair");
    return np_return_pairs(&problem, &query, result, error);
}

nearpair_status nearpair_closest_pairs(const nearpair_points *points, const nearpair_points *other,
                                       uint64_t k, const nearpair_options *options,
                                       nearpair_pairs *result, nearpair_error *error) {
    return nearpair_closest_pairs_with_sort(points, other, k, NEARPAIR_BY_DISTANCE, options, result,
                                            error);
}

static bool check_found(np_problem *problem, const np_query *query) {
    return !problem->condition.colors[0] || query->pairs.count > 0 ||
           np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                   "a closest pair needs two points whose labels differ, but all have the same");
}

nearpair_status nearpair_closest_pair(const nearpair_points *points, const nearpair_points *other,
                                      const nearpair_options *options, nearpair_pair *result,
                                      nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_CLOSEST, .k = 1, .only_pair = result};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_no_labels(&problem, "the closest pair",
                           "ask for the closest pairs with k = 1, which gives each set's") &&
        np_check_algorithm(&problem, &query, "the closest pair") &&
        np_check_has_pairs(&problem, "a closest pair") && np_answer(&problem, &query) &&
        check_found(&problem, &query) && query.pairs.count > 0)
        *result = (nearpair_pair){query.pairs.i[0], query.pairs.j[0], query.pairs.distance[0]};
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_farthest_pairs(const nearpair_points *points, const nearpair_points *other,
                                        uint64_t k, const nearpair_options *options,
                                        nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_FARTHEST, .k = k, .sort = NEARPAIR_BY_DISTANCE};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_k(&problem, k))
        np_ask(&problem, &query, "the farthest pairs");
    return np_return_pairs(&problem, &query, result, error);
}
