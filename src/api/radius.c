/* The exported functions that list and count the pairs within a radius. */
#include <stdio.h>

#include "api/algorithms.h"
#include "api/checks.h"
#include "api/entry.h"
#include "base/memory.h"
#include "base/results.h"

static void sort_list(np_problem *problem, nearpair_pairs *pairs, nearpair_sort sort) {
    if (!np_methods_of(problem)->sorts_within)
        np_pairs_sort(&problem->call, pairs, sort);
}

nearpair_status nearpair_pairs_within(const nearpair_points *points, const nearpair_points *other,
                                      double radius, nearpair_sort sort,
                                      const nearpair_options *options, nearpair_pairs *result,
                                      nearpair_error *error) {
    np_problem problem;
    nearpair_pairs pairs = {0};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_radius(&problem, radius) &&
        NP_CHECK_ALGORITHM(&problem, within, "the pairs within a radius") &&
        np_check_sort(&problem, sort) && np_has_pairs(&problem) &&
        np_methods_of(&problem)->within(&problem, radius, sort, &pairs))
        sort_list(&problem, &pairs, sort);
    np_pairs_hand_over(&problem.call, &pairs, result);
    return np_call_end(&problem.call, error);
}

static bool check_radii(np_problem *problem, const double *radii) {
    if (!problem->two_sets)
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "a radius for each point needs a second set");
    if (problem->sets[0].count > 0 && !np_check_result(problem, radii))
        return false;
    for (size_t row = 0; row < problem->sets[0].count; row++)
        if (!(radii[row] >= 0)) {
            char name[48];
            snprintf(name, sizeof name, "the radius of row %zu", row);
            problem->call.error.row = (int64_t)row;
            return np_check_distance(problem, radii[row], name);
        }
    return true;
}

nearpair_status nearpair_pairs_within_radii(const nearpair_points *points,
                                            const nearpair_points *other, const double *radii,
                                            nearpair_sort sort, const nearpair_options *options,
                                            nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    nearpair_pairs pairs = {0};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        check_radii(&problem, radii) &&
        NP_CHECK_ALGORITHM(&problem, within_radii, "a radius for each point") &&
        np_check_sort(&problem, sort) && np_has_pairs(&problem) &&
        np_methods_of(&problem)->within_radii(&problem, radii, sort, &pairs))
        sort_list(&problem, &pairs, sort);
    np_pairs_hand_over(&problem.call, &pairs, result);
    return np_call_end(&problem.call, error);
}

/* The radii in ascending order, each with its place in the caller's list as its `tie`. */
typedef struct {
    np_item *order;
    double *ascending;
} sorted_radii;

/* Also checks them, and `results`. False, with the call still good, if there are none. */
static bool sort_radii(np_problem *problem, const double *radii, size_t count, const void *results,
                       sorted_radii *sorted) {
    np_call *call = &problem->call;
    if (count == 0) {
        np_check_points(problem);
        return false;
    }
    if (!np_check_result(problem, radii) || !np_check_result(problem, results))
        return false;
    sorted->order = np_allocate(call, count, sizeof *sorted->order);
    sorted->ascending = np_allocate(call, count, sizeof *sorted->ascending);
    if (!sorted->order || !sorted->ascending)
        return false;
    for (size_t at = 0; at < count; at++) {
        if (!np_check_radius(problem, radii[at]))
            return false;
        sorted->order[at] = (np_item){np_bits(fabs(radii[at])), at};
    }
    if (!np_sort(call, sorted->order, count))
        return false;
    for (size_t at = 0; at < count; at++)
        sorted->ascending[at] = np_from_bits(sorted->order[at].key);
    return true;
}

static void count_in_order(np_problem *problem, sorted_radii radii, size_t radius_count,
                           uint64_t *counts) {
    uint64_t *totals = np_allocate_zeroed(&problem->call, radius_count, sizeof *totals);
    if (totals && np_has_pairs(problem))
        np_methods_of(problem)->count(problem, radii.ascending, radius_count, totals);
    for (size_t at = 0; totals && at < radius_count; at++)
        counts[radii.order[at].tie] = totals[at];
}

nearpair_status nearpair_count_pairs(const nearpair_points *points, const nearpair_points *other,
                                     const double *radii, size_t radius_count,
                                     const nearpair_options *options, uint64_t *counts,
                                     nearpair_error *error) {
    np_problem problem;
    sorted_radii sorted;
    if (np_problem_begin(&problem, points, other, options) &&
        NP_CHECK_ALGORITHM(&problem, count, "counting pairs") &&
        sort_radii(&problem, radii, radius_count, counts, &sorted))
        count_in_order(&problem, sorted, radius_count, counts);
    return np_call_end(&problem.call, error);
}

static void weigh_in_order(np_problem *problem, const double *const weights[2], sorted_radii radii,
                           size_t radius_count, double *sums) {
    double *totals = np_allocate_zeroed(&problem->call, radius_count, sizeof *totals);
    if (totals && np_has_pairs(problem))
        np_methods_of(problem)->count_weighted(problem, weights, radii.ascending, radius_count,
                                               totals);
    for (size_t at = 0; totals && at < radius_count; at++)
        sums[radii.order[at].tie] = totals[at];
    if (totals && !isfinite(totals[radius_count - 1]))
        np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                "the weights are so large that their sum overflows; scale them down");
}

nearpair_status nearpair_count_weighted_pairs(const nearpair_points *points,
                                              const nearpair_points *other, const double *weights,
                                              const double *other_weights, const double *radii,
                                              size_t radius_count, const nearpair_options *options,
                                              double *sums, nearpair_error *error) {
    np_problem problem;
    sorted_radii sorted;
    const double *const both[2] = {weights, other ? other_weights : weights};
    if (np_problem_begin(&problem, points, other, options) &&
        NP_CHECK_ALGORITHM(&problem, count_weighted, "counting weighted pairs") &&
        np_check_weights(&problem, weights, other_weights) &&
        sort_radii(&problem, radii, radius_count, sums, &sorted))
        weigh_in_order(&problem, both, sorted, radius_count, sums);
    return np_call_end(&problem.call, error);
}
