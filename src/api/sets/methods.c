/* Turns each method's arguments into a query, to be answered set by set or as one tiny set. */
#include "api/sets/methods.h"

#include "api/sets/schedule.h"
#include "api/sets/stream.h"
#include "queries/tiny/whole.h"

static bool answer(np_problem *problem, np_query *query) {
    if (np_has_labels(problem))
        return np_answer_by_set(problem, query);
    return np_answer_if_tiny(problem, query) ? np_ok(&problem->call)
                                             : np_run_method(problem, query);
}

static bool list(np_problem *problem, np_query *query, nearpair_pairs *result) {
    bool listed = answer(problem, query);
    *result = query->pairs;
    return listed;
}

static bool closest_pairs(np_problem *problem, uint64_t k, nearpair_sort sort,
                          nearpair_pairs *result) {
    return list(problem, &(np_query){.kind = NP_QUERY_CLOSEST, .k = k, .sort = sort}, result);
}

/* Only for few points. */
static bool closest_pair(np_problem *problem, nearpair_pair *result) {
    return np_closest_pair_if_tiny(problem, result)
               ? np_ok(&problem->call)
               : np_chosen_methods(problem)->closest_pair(problem, result);
}

static bool farthest_pairs(np_problem *problem, uint64_t k, nearpair_pairs *result) {
    np_query query = {.kind = NP_QUERY_FARTHEST, .k = k, .sort = NEARPAIR_BY_DISTANCE};
    return list(problem, &query, result);
}

static bool within(np_problem *problem, double radius, nearpair_sort sort, nearpair_pairs *result) {
    np_query query = {.kind = NP_QUERY_WITHIN, .radius = radius, .sort = sort};
    return list(problem, &query, result);
}

static bool within_radii(np_problem *problem, const double *radii, nearpair_sort sort,
                         nearpair_pairs *result) {
    np_query query = {.kind = NP_QUERY_WITHIN, .row_radii = radii, .sort = sort};
    return list(problem, &query, result);
}

static bool match(np_problem *problem, double radius, nearpair_pairs *result) {
    np_query query = {.kind = NP_QUERY_MATCH, .radius = radius, .sort = NEARPAIR_BY_DISTANCE};
    return list(problem, &query, result);
}

static bool reachability_tree(np_problem *problem, size_t min_points, nearpair_pairs *result) {
    return list(problem, &(np_query){.kind = NP_QUERY_SPANNING_TREE, .min_points = min_points},
                result);
}

static bool spanning_tree(np_problem *problem, nearpair_pairs *result) {
    return reachability_tree(problem, 1, result);
}

static bool count(np_problem *problem, const double *radii, size_t radius_count, uint64_t *counts) {
    np_query query = {.kind = NP_QUERY_COUNT, .radii = radii, .radius_count = radius_count};
    query.counts = counts;
    return answer(problem, &query);
}

static bool count_weighted(np_problem *problem, const double *const weights[2], const double *radii,
                           size_t radius_count, double *sums) {
    np_query query = {.kind = NP_QUERY_COUNT,
                      .radii = radii,
                      .radius_count = radius_count,
                      .weights = {weights[0], weights[1]}};
    query.sums = sums;
    return answer(problem, &query);
}

static bool neighbors(np_problem *problem, double max_distance, const nearpair_neighbors *result) {
    np_query query = {
        .kind = NP_QUERY_NEIGHBORS, .k = result->k, .radius = max_distance, .neighbors = *result};
    return answer(problem, &query);
}

static bool core_groups(np_problem *problem, double radius, size_t min_points,
                        const double *weights, int64_t *labels, unsigned char *is_core) {
    np_query query = {
        .kind = NP_QUERY_GROUPS, .radius = radius, .min_points = min_points, .weights = {weights}};
    query.labels = labels;
    query.is_core = is_core;
    return answer(problem, &query);
}

static bool groups(np_problem *problem, double radius, int64_t *labels) {
    return core_groups(problem, radius, 1, NULL, labels, NULL);
}

static bool thin(np_problem *problem, double radius, int64_t *labels) {
    np_query query = {.kind = NP_QUERY_THIN, .radius = radius};
    query.labels = labels;
    return answer(problem, &query);
}

/* Only for few points. */
static bool select_distances(np_problem *problem, const uint64_t ranks[2], double distances[2]) {
    nearpair_pairs pairs;
    if (!closest_pairs(problem, ranks[1] + 1, NEARPAIR_BY_DISTANCE, &pairs))
        return false;
    distances[0] = pairs.distance[ranks[0]];
    distances[1] = pairs.distance[ranks[1]];
    return true;
}

const np_methods np_methods_by_set = {.sorts_within = true,
                                      .closest_pair = closest_pair,
                                      .closest_pairs = closest_pairs,
                                      .farthest_pairs = farthest_pairs,
                                      .within = within,
                                      .within_radii = within_radii,
                                      .open_stream = np_open_stream_of_sets,
                                      .next_chunk = np_next_chunk_of_sets,
                                      .count = count,
                                      .count_weighted = count_weighted,
                                      .neighbors = neighbors,
                                      .groups = groups,
                                      .core_groups = core_groups,
                                      .spanning_tree = spanning_tree,
                                      .reachability_tree = reachability_tree,
                                      .thin = thin,
                                      .match = match,
                                      .select = select_distances};
