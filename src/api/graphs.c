/* The exported functions for groups, spanning trees, thinning and matching. */
#include "api/algorithms.h"
#include "api/checks.h"
#include "api/entry.h"
#include "base/results.h"
#include "input/labels.h"

static bool check_min_points(np_problem *problem, size_t min_points) {
    return min_points >= 1 ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "min_points must be at least 1");
}

/* Whether a method must write the labels. If not, a lone point has been given its own index. */
static bool needs_labelling(np_problem *problem, int64_t *labels) {
    if (problem->sets[0].count == 0 || !np_check_result(problem, labels))
        return false;
    labels[0] = 0;
    return np_has_pairs(problem);
}

static void find_groups(np_problem *problem, double radius, size_t min_points,
                        const double *weights, int64_t *labels, unsigned char *is_core) {
    const np_methods *methods = np_methods_of(problem);
    if (needs_labelling(problem, labels)) {
        if (min_points == 1 && !weights && !is_core)
            methods->groups(problem, radius, labels);
        else
            methods->core_groups(problem, radius, min_points, weights, labels, is_core);
    } else if (problem->sets[0].count == 1 && np_ok(&problem->call)) {
        bool alone_is_core = (weights ? weights[0] : 1) >= (double)min_points;
        labels[0] = alone_is_core ? 0 : -1;
        if (is_core)
            is_core[0] = alone_is_core;
    }
}

nearpair_status nearpair_groups_with_min_points(const nearpair_points *points, double radius,
                                                size_t min_points, const double *weights,
                                                const nearpair_options *options, int64_t *labels,
                                                unsigned char *is_core, nearpair_error *error) {
    np_problem problem;
    if (np_problem_begin(&problem, points, NULL, options) && np_check_radius(&problem, radius) &&
        check_min_points(&problem, min_points) && NP_CHECK_ALGORITHM(&problem, groups, "groups") &&
        np_check_weights(&problem, weights, NULL))
        find_groups(&problem, radius, min_points, weights, labels, is_core);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_groups(const nearpair_points *points, double radius,
                                const nearpair_options *options, int64_t *labels,
                                nearpair_error *error) {
    return nearpair_groups_with_min_points(points, radius, 1, NULL, options, labels, NULL, error);
}

static void find_tree(np_problem *problem, size_t min_points, nearpair_pairs *edges) {
    size_t count = problem->sets[0].count;
    if (min_points > count && !np_has_labels(problem))
        np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                "min_points is %zu, but there are only %zu points", min_points, count);
    else if (min_points == 1)
        np_methods_of(problem)->spanning_tree(problem, edges);
    else
        np_methods_of(problem)->reachability_tree(problem, min_points, edges);
}

nearpair_status nearpair_minimum_spanning_tree_with_min_points(const nearpair_points *points,
                                                               size_t min_points,
                                                               const nearpair_options *options,
                                                               nearpair_pairs *result,
                                                               nearpair_error *error) {
    np_problem problem;
    nearpair_pairs edges = {0};
    if (np_problem_begin(&problem, points, NULL, options) && np_check_result(&problem, result) &&
        check_min_points(&problem, min_points) &&
        NP_CHECK_ALGORITHM(&problem, spanning_tree, "spanning trees") && np_has_pairs(&problem))
        find_tree(&problem, min_points, &edges);
    np_pairs_hand_over(&problem.call, &edges, result);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_minimum_spanning_tree(const nearpair_points *points,
                                               const nearpair_options *options,
                                               nearpair_pairs *result, nearpair_error *error) {
    return nearpair_minimum_spanning_tree_with_min_points(points, 1, options, result, error);
}

nearpair_status nearpair_thin(const nearpair_points *points, double radius,
                              const nearpair_options *options, int64_t *labels,
                              nearpair_error *error) {
    np_problem problem;
    if (np_problem_begin(&problem, points, NULL, options) && np_check_radius(&problem, radius) &&
        NP_CHECK_ALGORITHM(&problem, thin, "thinning") && needs_labelling(&problem, labels))
        np_methods_of(&problem)->thin(&problem, radius, labels);
    return np_call_end(&problem.call, error);
}

static bool check_two_sets(np_problem *problem) {
    return problem->two_sets ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "matching needs a second set");
}

nearpair_status nearpair_match(const nearpair_points *points, const nearpair_points *other,
                               double radius, const nearpair_options *options,
                               nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    nearpair_pairs pairs = {0};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        check_two_sets(&problem) && np_check_radius(&problem, radius) &&
        NP_CHECK_ALGORITHM(&problem, match, "matching") && np_has_pairs(&problem))
        np_methods_of(&problem)->match(&problem, radius, &pairs);
    np_pairs_hand_over(&problem.call, &pairs, result);
    return np_call_end(&problem.call, error);
}
