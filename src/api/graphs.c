/* The exported functions for groups and spanning trees. */
#include "api/algorithms.h"
#include "api/checks.h"
#include "api/entry.h"
#include "base/results.h"

static void find_groups(np_problem *problem, double radius, int64_t *labels) {
    if (problem->sets[0].count == 0 || !np_check_result(problem, labels))
        return;
    if (np_has_pairs(problem))
        np_methods_of(problem)->groups(problem, radius, labels);
    else
        labels[0] = 0;
}

nearpair_status nearpair_groups(const nearpair_points *points, double radius,
                                const nearpair_options *options, int64_t *labels,
                                nearpair_error *error) {
    np_problem problem;
    if (np_problem_begin(&problem, points, NULL, options) && np_check_radius(&problem, radius) &&
        NP_CHECK_ALGORITHM(&problem, groups, "groups"))
        find_groups(&problem, radius, labels);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_minimum_spanning_tree(const nearpair_points *points,
                                               const nearpair_options *options,
                                               nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    nearpair_pairs edges = {0};
    if (np_problem_begin(&problem, points, NULL, options) && np_check_result(&problem, result) &&
        NP_CHECK_ALGORITHM(&problem, spanning_tree, "spanning trees") && np_has_pairs(&problem))
        np_methods_of(&problem)->spanning_tree(&problem, &edges);
    np_pairs_hand_over(&problem.call, &edges, result);
    return np_call_end(&problem.call, error);
}
