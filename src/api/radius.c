/* The exported functions that list and count the pairs within a radius. */
#include <stdio.h>

#include "api/algorithms.h"
#include "api/checks.h"
#include "api/entry.h"
#include "base/memory.h"
#include "base/results.h"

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
        np_pairs_sort(&problem.call, &pairs, sort);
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
        np_pairs_sort(&problem.call, &pairs, sort);
    np_pairs_hand_over(&problem.call, &pairs, result);
    return np_call_end(&problem.call, error);
}

static bool count_in_any_order(np_problem *problem, const double *radii, size_t radius_count,
                               uint64_t *counts) {
    np_call *call = &problem->call;
    np_item *order = np_allocate(call, radius_count, sizeof *order);
    double *ascending = np_allocate(call, radius_count, sizeof *ascending);
    uint64_t *totals = np_allocate_zeroed(call, radius_count, sizeof *totals);
    if (!order || !ascending || !totals)
        return false;
    for (size_t at = 0; at < radius_count; at++) {
        if (!np_check_radius(problem, radii[at]))
            return false;
        order[at] = (np_item){np_bits(fabs(radii[at])), at};
    }
    if (!np_sort(call, order, radius_count))
        return false;
    for (size_t at = 0; at < radius_count; at++)
        ascending[at] = np_from_bits(order[at].key);

    if (problem->pair_count == 0 || radius_count == 0)
        np_check_points(problem);
    else
        np_methods_of(problem)->count(problem, ascending, radius_count, totals);
    for (size_t at = 0; at < radius_count; at++)
        counts[order[at].tie] = totals[at];
    return np_ok(call);
}

nearpair_status nearpair_count_pairs(const nearpair_points *points, const nearpair_points *other,
                                     const double *radii, size_t radius_count,
                                     const nearpair_options *options, uint64_t *counts,
                                     nearpair_error *error) {
    np_problem problem;
    if (np_problem_begin(&problem, points, other, options) &&
        (radius_count == 0 ||
         (np_check_result(&problem, radii) && np_check_result(&problem, counts))) &&
        NP_CHECK_ALGORITHM(&problem, count, "counting pairs"))
        count_in_any_order(&problem, radii, radius_count, counts);
    return np_call_end(&problem.call, error);
}
