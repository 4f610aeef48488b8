/* Readies a result, and hands the query to the engines or to the labelled sets. */
#include "plan/answer.h"

#include "base/threads.h"
#include "collect/results.h"
#include "input/labels.h"
#include "plan/engines.h"
#include "plan/far_groups.h"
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
    bool fills_all = isinf(query->radius) && k + !problem->two_sets <= problem->sets[1].count;
    np_progress_span(call, 0, 0);
    return fills_all ? np_touch_all_pages(call, result->distance, bytes) &&
                           np_touch_all_pages(call, result->index, bytes)
                     : for_all_places(call, clear_places, query);
}

bool np_answer(np_problem *problem, np_query *query) {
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
