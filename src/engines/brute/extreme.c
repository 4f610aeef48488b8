/* The k closest or farthest pairs, by offering every pair. */
#include "base/memory.h"
#include "collect/best.h"
#include "collect/results.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

typedef struct {
    np_best_buffer *buffers; /* one for each worker */
    np_ranking ranking;
} extreme_job;

static void offer_run(void *context, const np_brute_run *run) {
    const extreme_job *job = context;
    np_best_buffer *buffer = &job->buffers[run->worker];
    for (size_t at = 0; at < run->count; at++) {
        uint64_t key = np_rank_key(job->ranking, run->distances[at]);
        if (key <= buffer->kth_best.key && !isnan(run->distances[at]))
            np_best_offer(buffer,
                          (np_item){key, np_pack((uint32_t)run->i, (uint32_t)(run->j + at))});
    }
}

bool np_brute_extremes(np_problem *problem, np_query *query) {

    np_call *call = &problem->call;
    np_brute_scan scan;
    np_best best;
    if (!np_brute_begin(problem, &scan) || !np_best_init(call, &best, query->k))
        return false;
    extreme_job job = {np_allocate(call, scan.workers, sizeof *job.buffers),
                       np_ranking_of(problem, query)};
    if (!job.buffers)
        return false;
    for (size_t worker = 0; worker < scan.workers; worker++)
        np_best_open(&job.buffers[worker], &best);
    if (!np_brute_visit(&scan, offer_run, &job))
        return false;
    for (size_t worker = 0; worker < scan.workers; worker++)
        np_best_flush(&job.buffers[worker]);
    return np_best_finish(&best) && np_best_to_pairs(&best, job.ranking, query);
}
