/* Answers a query on few points at once, with no tasks and no threads. */
#include "queries/tiny/whole.h"

#include "base/memory.h"
#include "base/results.h"
#include "queries/tiny/tiny.h"

NP_INLINE bool load_if_tiny(np_tiny *tiny, np_tiny_plan *plan, np_problem *problem,
                            const np_query *query) {
    const np_rows rows[2] = {{.count = problem->sets[0].count}, {.count = problem->sets[1].count}};
    if (!np_plan_tiny_sets(problem, query, plan) || !np_is_tiny(plan, rows, problem->two_sets))
        return false;
    np_tiny_begin(tiny, problem, query, plan);
    if (!np_tiny_load_all(tiny))
        return false;
    problem->call.stats.path = "tiny";
    np_phase(&problem->call, "search");
    atomic_store_explicit(&problem->call.distances, problem->pair_count, memory_order_relaxed);
    return true;
}

static void count_pairs(np_tiny *tiny, const np_query *query) {
    np_shell_total all = {0};
    np_shell_total *totals =
        np_allocate_zeroed(&tiny->problem->call, query->radius_count, sizeof *totals);
    if (!totals)
        return;
    np_tiny_answer_in_place(tiny, totals);
    for (size_t at = 0; at < query->radius_count; at++)
        if (query->counts)
            query->counts[at] = all.count += totals[at].count;
        else
            query->sums[at] = all.sum += totals[at].sum;
}

static void list_pairs(np_tiny *tiny, nearpair_pairs *list) {
    size_t count = np_tiny_list(tiny);
    if (count > 0 && np_pairs_allocate(&tiny->problem->call, count, list))
        np_tiny_write_pairs(tiny, count, list, 0);
}

bool np_answer_if_tiny(np_problem *problem, np_query *query) {
    np_tiny tiny;
    np_tiny_plan plan;
    if (!load_if_tiny(&tiny, &plan, problem, query))
        return false;
    if (np_lists_pairs(query))
        list_pairs(&tiny, &query->pairs);
    else if (query->kind == NP_QUERY_COUNT)
        count_pairs(&tiny, query);
    else
        np_tiny_answer_in_place(&tiny, NULL);
    return true;
}

bool np_closest_pair_if_tiny(np_problem *problem, nearpair_pair *result) {
    static const np_query query = {.kind = NP_QUERY_CLOSEST, .k = 1};
    np_tiny tiny;
    np_tiny_plan plan;
    if (!load_if_tiny(&tiny, &plan, problem, &query))
        return false;
    if (np_tiny_list(&tiny) > 0) {
        np_item pair = tiny.items[0];
        *result =
            (nearpair_pair){np_packed_i(pair.tie), np_packed_j(pair.tie), np_from_bits(pair.key)};
    }
    return true;
}
