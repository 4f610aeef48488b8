/* The exported functions for the closest and the farthest pairs. */
#include "api/algorithms.h"
#include "api/checks.h"
#include "api/entry.h"
#include "base/results.h"

static bool check_closest(np_problem *problem, uint64_t k) {
    return k > 1 ? NP_CHECK_ALGORITHM(problem, closest_pairs, "more than one closest pair")
                 : NP_CHECK_ALGORITHM(problem, closest_pair, "the closest pair");
}

static uint64_t at_most_all(const np_problem *problem, uint64_t k) {
    return k < problem->pair_count ? k : problem->pair_count;
}

static bool find_closest(np_problem *problem, uint64_t k, nearpair_sort sort,
                         nearpair_pairs *result) {
    const np_methods *methods = np_methods_of(problem);
    if (methods->closest_pairs)
        return methods->closest_pairs(problem, at_most_all(problem, k), sort, result);
    np_query query = {.kind = NP_QUERY_CLOSEST, .k = k};
    bool found = np_run_method(problem, &query);
    *result = query.pairs;
    return found;
}

nearpair_status nearpair_closest_pairs_with_sort(const nearpair_points *points,
                                                 const nearpair_points *other, uint64_t k,
                                                 nearpair_sort sort,
                                                 const nearpair_options *options,
                                                 nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    nearpair_pairs pairs = {0};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_k(&problem, k) && np_check_sort(&problem, sort) && check_closest(&problem, k) &&
        np_has_pairs(&problem))
        find_closest(&problem, k, sort, &pairs);
    np_pairs_hand_over(&problem.call, &pairs, result);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_closest_pairs(const nearpair_points *points, const nearpair_points *other,
                                       uint64_t k, const nearpair_options *options,
                                       nearpair_pairs *result, nearpair_error *error) {
    return nearpair_closest_pairs_with_sort(points, other, k, NEARPAIR_BY_DISTANCE, options, result,
                                            error);
}

nearpair_status nearpair_closest_pair(const nearpair_points *points, const nearpair_points *other,
                                      const nearpair_options *options, nearpair_pair *result,
                                      nearpair_error *error) {
    np_problem problem;
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_no_labels(&problem, "the closest pair",
                           "ask for the closest pairs with k = 1, which gives each set's") &&
        check_closest(&problem, 1) && np_check_has_pairs(&problem, "a closest pair"))
        np_methods_of(&problem)->closest_pair(&problem, result);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_farthest_pairs(const nearpair_points *points, const nearpair_points *other,
                                        uint64_t k, const nearpair_options *options,
                                        nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    nearpair_pairs pairs = {0};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_k(&problem, k) &&
        NP_CHECK_ALGORITHM(&problem, farthest_pairs, "the farthest pairs") &&
        np_has_pairs(&problem))
        np_methods_of(&problem)->farthest_pairs(&problem, at_most_all(&problem, k), &pairs);
    np_pairs_hand_over(&problem.call, &pairs, result);
    return np_call_end(&problem.call, error);
}
