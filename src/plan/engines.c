/* The table of algorithms, and the order in which the default asks its engines. */
#include "plan/engines.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/threads.h"
#include "collect/results.h"
#include "engines/brute/brute.h"
#include "engines/dense/costs.h"
#include "engines/dense/dense.h"
#include "engines/published/published.h"
#include "engines/tiny/whole.h"
#include "engines/tree/methods/methods.h"
#include "input/labels.h"
#include "plan/binary.h"
#include "plan/composed.h"
#include "plan/copies.h"
#include "plan/each_nearest.h"

#include <stdio.h>

#define ONLY(...) ((np_method *const[NP_QUERY_KINDS]){__VA_ARGS__})

static const struct {
    const char *name;
    np_method *const *methods; /* by kind; NULL for those that it does not serve */
    bool takes_any_k;
} algorithms[] = {
    [NEARPAIR_AUTO] = {"auto", np_tree_methods, true},
    [NEARPAIR_BRUTE] = {"brute", np_brute_methods, true},
    [NEARPAIR_SWEEP] = {"sweep", ONLY([NP_QUERY_CLOSEST] = np_sweep_closest), false},
    [NEARPAIR_SWEEP_ADJACENT] = {"sweep-adjacent",
                                 ONLY([NP_QUERY_CLOSEST] = np_sweep_adjacent_closest), false},
    [NEARPAIR_BENTLEY_SHAMOS] = {"bentley-shamos",
                                 ONLY([NP_QUERY_CLOSEST] = np_bentley_shamos_closest,
                                      [NP_QUERY_WITHIN] = np_bentley_shamos_within,
                                      [NP_QUERY_NEIGHBORS] = np_bentley_shamos_neighbors),
                                 false},
    [NEARPAIR_LENHOF_SMID] = {"lenhof-smid", ONLY([NP_QUERY_CLOSEST] = np_lenhof_smid_closest),
                              true},
    [NEARPAIR_SIGNATURE] = {"signature", ONLY([NP_QUERY_CLOSEST] = np_signature_closest), false},
    [NEARPAIR_DIVIDE_AND_CONQUER] =
        {"divide-and-conquer",
         ONLY([NP_QUERY_CLOSEST] = np_divide_and_conquer_closest, [NP_QUERY_WITHIN] =
                                                                      np_divide_and_conquer_within),
         false},
};

enum { ALGORITHMS = sizeof algorithms / sizeof *algorithms };

const char *nearpair_algorithm_name(nearpair_algorithm algorithm) {
    return (unsigned)algorithm < ALGORITHMS ? algorithms[algorithm].name : NULL;
}

/* What keeps a published algorithm from a query, as words to follow its description, or NULL. */
static const char *obstacle(const np_problem *problem, const np_query *query, unsigned algorithm) {
    const np_space *space = &problem->space;
    if (algorithm == NEARPAIR_AUTO || algorithm == NEARPAIR_BRUTE)
        return NULL;
    if (!algorithms[algorithm].methods[query->kind] || query->row_radii ||
        (query->k > 1 && !algorithms[algorithm].takes_any_k))
        return "";
    if (np_has_condition(&problem->condition))
        return "with `different` or `radii`";
    if (problem->two_sets)
        return "between two sets";
    if (!np_is_open(space))
        return space->geometry->description;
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

static bool check_condition(np_problem *problem, const np_query *query, const char *description) {
    const unsigned take_both = 1 << NP_QUERY_CLOSEST | 1 << NP_QUERY_WITHIN | 1 << NP_QUERY_STREAM |
                               1 << NP_QUERY_CONTACTS | 1 << NP_QUERY_COUNT |
                               1 << NP_QUERY_PARTNERS;
    bool takes_both = take_both >> query->kind & 1;
    const char *refused = NULL;
    if (problem->condition.colors[0] && !takes_both && query->kind != NP_QUERY_NEIGHBORS)
        refused =
            "`different` serves the closest pairs, pairs within a radius, counts and neighbours";
    if (np_has_balls(&problem->condition) &&
        (query->row_radii || (!takes_both && query->kind != NP_QUERY_GROUPS)))
        refused = "`radii` serves the closest pairs, pairs within one radius, counts and groups";
    return !refused || np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "%s, but not %s", refused,
                               description);
}

bool np_check_algorithm(np_problem *problem, const np_query *query, const char *description) {
    if (np_has_condition(&problem->condition) && !check_condition(problem, query, description))
        return false;
    unsigned chosen = problem->call.options.algorithm;
    if (chosen >= ALGORITHMS)
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "unknown algorithm %u", chosen);
    const char *why = obstacle(problem, query, chosen);
    if (!why)
        return true;
    char others[128] = "";
    for (unsigned algorithm = 0; algorithm < ALGORITHMS; algorithm++)
        if (!obstacle(problem, query, algorithm))
            snprintf(others + strlen(others), sizeof others - strlen(others), "%s%s",
                     *others ? ", " : "", algorithms[algorithm].name);
    return np_fail(&problem->call, NEARPAIR_UNSUPPORTED,
                   "the algorithm %s does not serve %s%s%s; these do: %s", algorithms[chosen].name,
                   description, *why ? " " : "", why, others);
}

/* Whether the pairs up to the ranks are few enough to list. A sample could not see that far into
 * the tail. */
static bool has_low_ranks(np_problem *problem, const np_query *query) {
    enum { FEW_PAIRS = 1 << 9, BYTES_PER_POINT = 256 };
    size_t points = problem->sets[0].count + problem->sets[1].count;
    return (problem->pair_count < FEW_PAIRS || query->ranks[1] < points / 2) &&
           np_takes(&problem->call, NP_PATH_LOW_RANKS, true) &&
           np_fits(&problem->call, BYTES_PER_POINT * (double)points);
}

static bool rank_among_closest(np_problem *problem, const np_query *query) {
    np_query closest = {
        .kind = NP_QUERY_CLOSEST, .k = query->ranks[1] + 1, .sort = NEARPAIR_BY_DISTANCE};
    if (!np_run_engines(problem, &closest))
        return false;
    NP_ASSERT(closest.pairs.distance);
    for (size_t which = 0; which < 2; which++)
        query->ranked[which] = closest.pairs.distance[query->ranks[which]];
    return true;
}

enum { FEWEST_WIDE_AXES = 24 };

/* Batches measure several times as many pairs, but on every thread. */
static bool samples_lazily(np_problem *problem, uint64_t k) {
    enum { MOST_FOR_TWO_THREADS = 8192 };
    const np_space *space = &problem->space;
    bool is_bits = space->geometry->counts_bits;
    size_t helpers = np_workers(&problem->call, (double)problem->sets[0].count, 1024) - 1;
    return (is_bits || np_dense_serves(space)) &&
           np_takes(&problem->call, NP_PATH_LAZY,
                    (is_bits || space->axes >= FEWEST_WIDE_AXES) &&
                        k * helpers <= MOST_FOR_TWO_THREADS);
}

static bool samples_in_batches(const np_problem *problem) {
    return problem->space.geometry->counts_bits ||
           np_takes(&problem->call, NP_PATH_BATCHES, problem->space.axes >= FEWEST_WIDE_AXES);
}

static np_method solve_as_given;

static bool solve(np_problem *problem, np_query *query, bool may_simplify) {
    nearpair_algorithm algorithm = problem->call.options.algorithm;
    if (query->kind == NP_QUERY_THIN && problem->two_sets)
        return np_thin_against(problem, query, np_run_engines);
    if (problem->pair_count == 0 &&
        query->kind != NP_QUERY_CONTACTS) { /* a point has its own images */
        if (np_check_points(problem) && query->labels && problem->sets[0].count == 1)
            np_label_alone(query, 0);
        return np_ok(&problem->call);
    }
    if (np_lists_pairs(query) && query->k > problem->pair_count)
        query->k = problem->pair_count;

    np_outcome outcome = NP_DECLINED;
    if (algorithm == NEARPAIR_AUTO) {
        if (query->kind == NP_QUERY_RANKS && has_low_ranks(problem, query))
            return rank_among_closest(problem, query);
        outcome = np_answer_each_nearest(problem, query);
        if (outcome == NP_DECLINED)
            outcome = np_tiny_answer(problem, query);
        if (outcome == NP_DECLINED && may_simplify)
            outcome = np_answer_as_bits(problem, query, np_run_engines);
        if (outcome == NP_DECLINED && may_simplify)
            outcome = np_answer_without_copies(problem, query, solve_as_given);
        if (outcome != NP_DECLINED)
            return outcome == NP_ANSWERED;
        if (query->kind == NP_QUERY_SAMPLE && samples_lazily(problem, query->k))
            return np_sample_lazily(problem, query);
        if (query->kind == NP_QUERY_SAMPLE && samples_in_batches(problem))
            return np_sample_in_batches(problem, query, solve_as_given);
        outcome = np_dense_answer(problem, query);
    }
    return (outcome == NP_DECLINED ? algorithms[algorithm].methods[query->kind](problem, query)
                                   : outcome == NP_ANSWERED) &&
           (query->kind != NP_QUERY_WITHIN ||
            np_pairs_sort(&problem->call, &query->pairs, np_ranking_of(problem, query),
                          query->sort));
}

static bool solve_as_given(np_problem *problem, np_query *query) {
    return solve(problem, query, false);
}

bool np_run_engines(np_problem *problem, np_query *query) {
    return solve(problem, query, true);
}
