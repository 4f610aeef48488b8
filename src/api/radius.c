/* The exported functions that list and count the pairs within a radius. */

#include "api/checks.h"
#include "api/entry.h"
#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"
#include "plan/engines.h"

nearpair_status nearpair_pairs_within(const nearpair_points *points, const nearpair_points *other,
                                      double radius, nearpair_sort sort,
                                      const nearpair_options *options, nearpair_pairs *result,
                                      nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_WITHIN, .radius = radius, .sort = sort};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_radius(&problem, radius) && np_check_sort(&problem, sort))
        np_ask(&problem, &query, "the pairs within a radius");
    return np_return_pairs(&problem, &query, result, error);
}

nearpair_status nearpair_pairs_within_radii(const nearpair_points *points,
                                            const nearpair_points *other, const double *radii,
                                            nearpair_sort sort, const nearpair_options *options,
                                            nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_WITHIN, .row_radii = radii, .sort = sort};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_two_sets(&problem, "a radius for each point") &&
        np_check_row_radii(&problem, radii) && np_check_sort(&problem, sort))
        np_ask(&problem, &query, "a radius for each point");
    return np_return_pairs(&problem, &query, result, error);
}

/* Gives the query its radii in ascending order. Returns, as ties, their places in the caller's. */
static const np_item *sort_radii(np_problem *problem, const double *radii, np_query *query) {
    np_call *call = &problem->call;
    size_t count = query->radius_count;
    np_item *order = np_allocate(call, count, sizeof *order);
    double *ascending = np_allocate(call, count, sizeof *ascending);
    for (size_t at = 0; at < count && np_ok(call) && np_check_radius(problem, radii[at]); at++)
        order[at] = (np_item){np_bits(fabs(radii[at])), at};
    if (!np_ok(call) || !np_sort(call, order, count))
        return NULL;
    for (size_t at = 0; at < count; at++)
        ascending[at] = np_from_bits(order[at].key);
    query->radii = ascending;
    return order;
}

/* Writes `counts`, or else `sums`. */
static bool count_within(np_problem *problem, np_query *query, const double *radii,
                         uint64_t *counts, double *sums) {
    if (query->radius_count == 0)
        return np_check_points(problem);
    if (!np_check_result(problem, radii) ||
        !np_check_result(problem, counts ? (void *)counts : sums))
        return false;
    const np_item *order = sort_radii(problem, radii, query);
    void *shells = np_allocate_zeroed(&problem->call, query->radius_count, sizeof(double));
    query->counts = counts ? shells : NULL;
    query->sums = counts ? NULL : shells;
    if (!order || !shells || !np_answer(problem, query))
        return false;
    uint64_t count = 0;
    double sum = 0;
    for (size_t at = 0; at < query->radius_count; at++)
        if (counts)
            counts[order[at].tie] = count += query->counts[at];
        else if (sums)
            sums[order[at].tie] = sum += query->sums[at];
    return isfinite(sum) ||
           np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                   "the weights are so large that their sum overflows; scale them down");
}

nearpair_status nearpair_count_pairs(const nearpair_points *points, const nearpair_points *other,
                                     const double *radii, size_t radius_count,
                                     const nearpair_options *options, uint64_t *counts,
                                     nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_COUNT, .radius_count = radius_count};
    if (np_problem_begin(&problem, points, other, options) &&
        np_check_algorithm(&problem, &query, "counting pairs"))
        count_within(&problem, &query, radii, counts, NULL);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_count_weighted_pairs(const nearpair_points *points,
                                              const nearpair_points *other, const double *weights,
                                              const double *other_weights, const double *radii,
                                              size_t radius_count, const nearpair_options *options,
                                              double *sums, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_COUNT,
                      .radius_count = radius_count,
                      .weights = {weights, other ? other_weights : weights}};
    if (np_problem_begin(&problem, points, other, options) &&
        np_check_algorithm(&problem, &query, "counting weighted pairs") &&
        np_check_weights(&problem, weights, other_weights))
        count_within(&problem, &query, radii, NULL, sums);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_neighbor_counts(const nearpair_points *points,
                                         const nearpair_points *other, double radius,
                                         const nearpair_options *options, int64_t *counts,
                                         nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_PARTNERS, .radius = fabs(radius), .partner_counts = counts};
    if (np_problem_begin(&problem, points, other, options) && np_check_radius(&problem, radius) &&
        (problem.sets[0].count == 0 || np_check_result(&problem, counts))) {
        for (NP_EACH(row, problem.sets[0].count, &problem.call))
            counts[row] = 0;
        if (np_ok(&problem.call))
            np_ask(&problem, &query, "counting each point's partners");
    }
    return np_call_end(&problem.call, error);
}
