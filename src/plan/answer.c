/* Readies a result, and hands the query to the engines or to the labelled sets. */
#include "plan/answer.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/polling.h"
#include "base/threads.h"
#include "collect/results.h"
#include "input/labels.h"
#include "plan/engines.h"
#include "plan/far_groups.h"
#include "plan/restated.h"
#include "plan/sets/schedule.h"
#include "plan/sets/stream.h"

static void clear_places(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const nearpair_neighbors *result = &((const np_query *)context)->neighbors;
    np_clear_neighbors(result->index + begin, result->distance + begin, end - begin);
}

static void clear_far_places(void *context, size_t begin, size_t end, size_t worker) {
    const np_query *query = context;
    for (size_t place = begin; place < end; place++)
        if (query->neighbors.distance[place] > query->radius)
            clear_places(context, place, place + 1, worker);
}

static bool for_all_places(np_call *call, np_range_fn run, np_query *query) {
    enum { GRAIN = 1 << 18 };
    size_t places = query->neighbors.count * query->neighbors.k;
    return np_parallel_ranges(call, np_workers(call, (double)places, GRAIN), places, GRAIN, run,
                              query);
}

static bool allocate_neighbors(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    nearpair_neighbors *result = &query->neighbors;
    size_t k = (size_t)query->k;
    if (!np_neighbors_allocate(call, problem->sets[0].count, k, result))
        return false;
    size_t bytes = result->count * k * sizeof *result->index;
    bool fills_all = !problem->condition.colors[0] && isinf(query->radius) &&
                     k + !problem->two_sets <= problem->sets[1].count;
    np_progress_span(call, 0, 0);
    return fills_all ? np_touch_all_pages(call, result->distance, bytes) &&
                           np_touch_all_pages(call, result->index, bytes)
                     : for_all_places(call, clear_places, query);
}

/* Where colours are mixed, no node counts whole. So all the pairs are counted, and then those of
 * each colour, as a set of its own. */
static bool count_by_subtraction(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    const np_stated given = np_stated_in(problem);
    const np_condition condition = problem->condition;
    size_t count = query->counts ? query->radius_count : given.sets[0].count;
    uint64_t *all = query->counts ? query->counts : (uint64_t *)query->partner_counts;
    uint64_t *alike = np_allocate_zeroed(call, count, sizeof *alike);
    problem->condition.colors[0] = problem->condition.colors[1] = NULL;
    if (!alike || !np_answer(problem, query))
        return false;
    np_free_after(call, alike);
    np_restate(problem, given);

    np_query own = *query;
    own.counts = query->counts ? alike : NULL;
    own.partner_counts = query->counts ? NULL : (int64_t *)alike;
    call->options.by = condition.colors[0];
    call->options.other_by = given.two_sets ? condition.colors[1] : NULL;
    if (!np_answer_by_set(problem, &own))
        return false;
    for (NP_EACH(at, count, call))
        all[at] -= alike[at];
    return np_ok(call);
}

static bool may_subtract(const np_problem *problem, const np_query *query) {
    return problem->condition.colors[0] && (query->counts || query->partner_counts) &&
           problem->pair_count > 0 && !np_has_labels(problem) &&
           problem->call.options.algorithm == NEARPAIR_AUTO &&
           np_takes(&problem->call, NP_PATH_SUBTRACTION, true);
}

bool np_answer(np_problem *problem, np_query *query) {
    if (may_subtract(problem, query))
        return count_by_subtraction(problem, query);
    bool is_neighbors = query->kind == NP_QUERY_NEIGHBORS, answered;
    np_outcome outcome =
        np_has_labels(problem) ? NP_DECLINED : np_answer_by_far_groups(problem, query);
    if (outcome != NP_DECLINED)
        answered = outcome == NP_ANSWERED;
    else if (!np_has_labels(problem) ||
             query->kind == NP_QUERY_CONTACTS) /* whose crystals are the sets */
        answered =
            (!is_neighbors || allocate_neighbors(problem, query)) && np_run_engines(problem, query);
    else if (query->kind == NP_QUERY_STREAM)
        answered = np_stream_by_set(problem, query);
    else
        answered = np_answer_by_set(problem, query);
    return answered && (!is_neighbors || isinf(query->radius) ||
                        for_all_places(&problem->call, clear_far_places, query));
}
