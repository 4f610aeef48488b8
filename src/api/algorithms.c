/* The table of algorithms. */
#include "api/algorithms.h"

#include <stdio.h>

#include "base/results.h"
#include "brute/brute.h"
#include "published/published.h"
#include "queries/queries.h"

static bool first_of_neighbors(np_problem *problem, const nearpair_neighbors *result) {
    return np_chosen_methods(problem)->neighbors(problem, INFINITY, result);
}

static bool first_of_closest_pairs(np_problem *problem, nearpair_pair *result) {
    nearpair_pairs pairs;
    if (!np_chosen_methods(problem)->closest_pairs(problem, 1, NEARPAIR_UNSORTED, &pairs))
        return false;
    *result = (nearpair_pair){pairs.i[0], pairs.j[0], pairs.distance[0]};
    return true;
}

static const np_methods algorithms[] = {
    [NEARPAIR_AUTO] = {.name = "auto",
                       .closest_pair = first_of_closest_pairs,
                       .closest_pairs = np_closest_pairs,
                       .farthest_pairs = np_farthest_pairs,
                       .within = np_within,
                       .within_radii = np_within_radii,
                       .open_stream = np_open_stream,
                       .next_chunk = np_next_chunk,
                       .count = np_count,
                       .count_weighted = np_count_weighted,
                       .one_neighbor = first_of_neighbors,
                       .neighbors = np_neighbors,
                       .groups = np_groups,
                       .core_groups = np_core_groups,
                       .spanning_tree = np_spanning_tree,
                       .reachability_tree = np_reachability_tree,
                       .thin = np_thin,
                       .match = np_match,
                       .select = np_select_distances},
    [NEARPAIR_BRUTE] = {.name = "brute",
                        .closest_pair = first_of_closest_pairs,
                        .closest_pairs = np_brute_closest_pairs,
                        .farthest_pairs = np_brute_farthest_pairs,
                        .within = np_brute_within,
                        .within_radii = np_brute_within_radii,
                        .open_stream = np_brute_open_stream,
                        .next_chunk = np_brute_next_chunk,
                        .count = np_brute_count,
                        .count_weighted = np_brute_count_weighted,
                        .one_neighbor = first_of_neighbors,
                        .neighbors = np_brute_neighbors,
                        .groups = np_brute_groups,
                        .core_groups = np_brute_core_groups,
                        .spanning_tree = np_brute_spanning_tree,
                        .reachability_tree = np_brute_reachability_tree,
                        .thin = np_brute_thin,
                        .match = np_brute_match,
                        .select = np_brute_select},
    [NEARPAIR_SWEEP] = {.name = "sweep", .closest_pair = np_sweep_closest},
    [NEARPAIR_SWEEP_ADJACENT] = {.name = "sweep-adjacent",
                                 .closest_pair = np_sweep_adjacent_closest},
    [NEARPAIR_BENTLEY_SHAMOS] = {.name = "bentley-shamos",
                                 .closest_pair = np_bentley_shamos_closest,
                                 .within = np_bentley_shamos_within,
                                 .one_neighbor = np_bentley_shamos_neighbors},
    [NEARPAIR_LENHOF_SMID] = {.name = "lenhof-smid",
                              .closest_pair = first_of_closest_pairs,
                              .closest_pairs = np_lenhof_smid_closest},
    [NEARPAIR_SIGNATURE] = {.name = "signature", .closest_pair = np_signature_closest},
    [NEARPAIR_DIVIDE_AND_CONQUER] = {.name = "divide-and-conquer",
                                     .closest_pair = np_divide_and_conquer_closest,
                                     .within = np_divide_and_conquer_within},
};

enum { ALGORITHMS = sizeof algorithms / sizeof *algorithms };

const char *nearpair_algorithm_name(nearpair_algorithm algorithm) {
    return (unsigned)algorithm < ALGORITHMS ? algorithms[algorithm].name : NULL;
}

const np_methods *np_chosen_methods(const np_problem *problem) {
    return &algorithms[problem->call.options.algorithm];
}

/* What keeps an algorithm from these points, or NULL. */
static const char *obstacle(const np_problem *problem, unsigned algorithm) {
    const np_space *space = &problem->space;
    if (algorithm == NEARPAIR_AUTO || algorithm == NEARPAIR_BRUTE)
        return NULL;
    if (problem->two_sets)
        return "between two sets";
    if (space->geometry == NP_COSINE)
        return "with the cosine metric";
    if (space->geometry != NP_OPEN)
        return space->geometry == NP_SPHERE ? "on the sphere" : "in a periodic box";
    if (algorithm == NEARPAIR_SWEEP && space->dimension < 2)
        return "in 1-D";
    if (algorithm == NEARPAIR_SWEEP_ADJACENT && space->dimension != 2)
        return "except in 2-D";
    if (algorithm == NEARPAIR_SIGNATURE && (space->dimension < 2 || space->dimension > 3))
        return "except in 2-D and 3-D";
    if (algorithm == NEARPAIR_SIGNATURE && space->norm != NP_L2)
        return "except in the Euclidean metric";
    return NULL;
}

static bool has_method(unsigned algorithm, size_t offset) {
    void (*method)(void);
    memcpy(&method, (const char *)&algorithms[algorithm] + offset, sizeof method);
    return method != NULL;
}

bool np_check_algorithm(np_problem *problem, size_t method_offset, const char *query) {
    unsigned chosen = problem->call.options.algorithm;
    if (chosen >= ALGORITHMS)
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "unknown algorithm %u", chosen);
    const char *why = has_method(chosen, method_offset) ? obstacle(problem, chosen) : "";
    if (!why)
        return true;
    char others[128] = "";
    for (unsigned algorithm = 0; algorithm < ALGORITHMS; algorithm++)
        if (has_method(algorithm, method_offset) && !obstacle(problem, algorithm))
            snprintf(others + strlen(others), sizeof others - strlen(others), "%s%s",
                     *others ? ", " : "", algorithms[algorithm].name);
    return np_fail(&problem->call, NEARPAIR_UNSUPPORTED,
                   "the algorithm %s does not serve %s%s%s; these do: %s", algorithms[chosen].name,
                   query, *why ? " " : "", why, others);
}

static bool find_closest(np_problem *problem, uint64_t k, np_query *query) {
    const np_methods *methods = np_chosen_methods(problem);
    nearpair_pairs *result = &query->pairs;
    if (methods->closest_pairs)
        return methods->closest_pairs(problem, k, query->sort, result);
    nearpair_pair pair;
    if (!methods->closest_pair(problem, &pair) || !np_pairs_allocate(&problem->call, 1, result))
        return false;
    result->i[0] = pair.i;
    result->j[0] = pair.j;
    result->distance[0] = pair.distance;
    return true;
}

bool np_run_method(np_problem *problem, np_query *query) {
    const np_methods *methods = np_chosen_methods(problem);
    uint64_t k = query->k < problem->pair_count ? query->k : problem->pair_count;
    nearpair_pairs *pairs = &query->pairs;
    double radius = query->radius;
    switch (query->kind) {
    case NP_QUERY_CLOSEST:
        return find_closest(problem, k, query);
    case NP_QUERY_FARTHEST:
        return methods->farthest_pairs(problem, k, pairs);
    case NP_QUERY_SPANNING_TREE:
        return query->min_points > 1 ? methods->reachability_tree(problem, query->min_points, pairs)
                                     : methods->spanning_tree(problem, pairs);
    case NP_QUERY_WITHIN:
        return (query->row_radii
                    ? methods->within_radii(problem, query->row_radii, query->sort, pairs)
                    : methods->within(problem, radius, query->sort, pairs)) &&
               np_pairs_sort(&problem->call, pairs, query->sort);
    case NP_QUERY_MATCH:
        return methods->match(problem, radius, pairs);
    case NP_QUERY_COUNT:
        return query->counts
                   ? methods->count(problem, query->radii, query->radius_count, query->counts)
                   : methods->count_weighted(problem, query->weights, query->radii,
                                             query->radius_count, query->sums);
    case NP_QUERY_NEIGHBORS:
        return methods->neighbors ? methods->neighbors(problem, radius, &query->neighbors)
                                  : methods->one_neighbor(problem, &query->neighbors);
    case NP_QUERY_GROUPS:
        return query->min_points == 1 && !query->weights[0] && !query->is_core
                   ? methods->groups(problem, radius, query->labels)
                   : methods->core_groups(problem, radius, query->min_points, query->weights[0],
                                          query->labels, query->is_core);
    default:
        return methods->thin(problem, radius, query->labels);
    }
}
