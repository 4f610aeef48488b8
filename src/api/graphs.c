/* The exported functions for groups, spanning trees, thinning, sampling and matching. */
#include "api/checks.h"
#include "api/entry.h"
#include "collect/results.h"
#include "input/labels.h"
#include "plan/engines.h"

static bool check_min_points(np_problem *problem, size_t min_points) {
    return min_points >= 1 ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "min_points must be at least 1");
}

static bool check_labels(np_problem *problem, const int64_t *labels) {
    return problem->sets[0].count == 0 || np_check_result(problem, labels);
}

nearpair_status nearpair_groups_with_min_points(const nearpair_points *points, double radius,
                                                size_t min_points, const double *weights,
                                                const nearpair_options *options, int64_t *labels,
                                                unsigned char *is_core, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_GROUPS,
                      .radius = radius,
                      .min_points = min_points,
                      .weights = {weights, weights}};
    query.labels = labels;
    query.is_core = is_core;
    if (np_problem_begin(&problem, points, NULL, options) && np_check_radius(&problem, radius) &&
        check_min_points(&problem, min_points) && np_check_weights(&problem, weights, NULL) &&
        check_labels(&problem, labels))
        np_ask(&problem, &query, "groups");
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_groups(const nearpair_points *points, double radius,
                                const nearpair_options *options, int64_t *labels,
                                nearpair_error *error) {
    return nearpair_groups_with_min_points(points, radius, 1, NULL, options, labels, NULL, error);
}

static bool check_core_distances(np_problem *problem, size_t min_points) {
    size_t count = problem->sets[0].count;
    return min_points <= count || count < 2 || np_has_labels(problem) ||
           np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                   "min_points is %zu, but there are only %zu points", min_points, count);
}

nearpair_status nearpair_minimum_spanning_tree_with_min_points(const nearpair_points *points,
                                                               size_t min_points,
                                                               const nearpair_options *options,
                                                               nearpair_pairs *result,
                                                               nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_SPANNING_TREE, .min_points = min_points};
    if (np_problem_begin(&problem, points, NULL, options) && np_check_result(&problem, result) &&
        check_min_points(&problem, min_points) &&
        np_check_algorithm(&problem, &query, "spanning trees") &&
        check_core_distances(&problem, min_points))
        np_answer(&problem, &query);
    return np_return_pairs(&problem, &query, result, error);
}

nearpair_status nearpair_minimum_spanning_tree(const nearpair_points *points,
                                               const nearpair_options *options,
                                               nearpair_pairs *result, nearpair_error *error) {
    return nearpair_minimum_spanning_tree_with_min_points(points, 1, options, result, error);
}

nearpair_status nearpair_thin_against(const nearpair_points *points, const nearpair_points *other,
                                      double radius, const nearpair_options *options,
                                      int64_t *labels, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_THIN, .radius = radius};
    query.labels = labels;
    if (np_problem_begin(&problem, points, other, options) && np_check_radius(&problem, radius) &&
        check_labels(&problem, labels))
        np_ask(&problem, &query, "thinning");
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_thin(const nearpair_points *points, double radius,
                              const nearpair_options *options, int64_t *labels,
                              nearpair_error *error) {
    return nearpair_thin_against(points, NULL, radius, options, labels, error);
}

static bool check_sample(np_problem *problem, size_t count, size_t start) {
    size_t all = problem->sets[0].count;
    if (count > all)
        return np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                       "a sample of %zu needs as many points, but there %s only %zu", count,
                       all == 1 ? "is" : "are", all);
    return count == 0 || start < all ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                   "start is %zu, but the last row is %zu", start, all - 1);
}

nearpair_status nearpair_sample(const nearpair_points *points, size_t count, size_t start,
                                const nearpair_options *options, int64_t *indices,
                                nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_SAMPLE, .k = count, .start = start, .chosen = indices};
    if (np_problem_begin(&problem, points, NULL, options) &&
        np_check_no_labels(&problem, "a sample", "take one from each set") &&
        check_sample(&problem, count, start) &&
        (count == 0 || np_check_result(&problem, indices)) &&
        np_check_algorithm(&problem, &query, "sampling")) {
        if (count > 0)
            indices[0] = (int64_t)start;
        if (count > 1)
            np_answer(&problem, &query);
        else
            np_check_points(&problem);
    }
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_match(const nearpair_points *points, const nearpair_points *other,
                               double radius, const nearpair_options *options,
                               nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_MATCH, .radius = fabs(radius), .sort = NEARPAIR_BY_DISTANCE};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_two_sets(&problem, "matching") && np_check_radius(&problem, radius))
        np_ask(&problem, &query, "matching");
    return np_return_pairs(&problem, &query, result, error);
}
