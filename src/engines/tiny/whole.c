/* Answers a query on few points at once, with no tasks and no threads. */
#include "engines/tiny/whole.h"

#include "base/paths.h"
#include "collect/results.h"
#include "engines/tiny/tiny.h"

enum { MOST_POINTS_IN_A_CALL = 32 };

static void list_pairs(np_tiny *tiny, np_query *query) {
    size_t count = np_tiny_list(tiny);
    const np_item *first = tiny->items;
    if (count > 0 && query->only_pair)
        *query->only_pair = (nearpair_pair){np_packed_i(first->tie), np_packed_j(first->tie),
                                            np_from_bits(first->key)};
    else if (count > 0 && np_pairs_allocate(&tiny->problem->call, count, &query->pairs))
        np_tiny_write_pairs(tiny, count, &query->pairs, 0);
}

/* Out of line, so that the other engines do not run on top of its large frame. */
static __attribute__((noinline)) np_outcome answer(np_problem *problem, np_query *query,
                                                   const np_tiny_plan *plan) {
    np_call *call = &problem->call;
    np_tiny tiny;
    np_tiny_begin(&tiny, problem, query, plan);
    if (!np_tiny_load_all(&tiny))
        return NP_DECLINED;
    call->stats.path = "tiny";
    np_phase(call, "search");
    atomic_store_explicit(&call->distances, problem->pair_count, memory_order_relaxed);
    if (np_lists_pairs(query))
        list_pairs(&tiny, query);
    else
        np_tiny_answer_in_place(&tiny);
    return np_ok(call) ? NP_ANSWERED : NP_FAILED;
}

np_outcome np_tiny_answer(np_problem *problem, np_query *query) {
    const np_rows rows[2] = {{.count = problem->sets[0].count}, {.count = problem->sets[1].count}};
    bool are_few = rows[0].count + (problem->two_sets ? rows[1].count : 0) <= MOST_POINTS_IN_A_CALL;
    if (problem->indexes[0] || problem->indexes[1] ||
        !np_takes(&problem->call, NP_PATH_TINY, are_few || problem->call.outer))
        return NP_DECLINED;
    np_tiny_plan plan;
    if (!np_plan_tiny_sets(problem, query, &plan))
        return NP_FAILED;
    return np_is_tiny(&plan, rows, problem->two_sets) ? answer(problem, query, &plan) : NP_DECLINED;
}
