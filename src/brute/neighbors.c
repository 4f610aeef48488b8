/* Each point's nearest neighbours, by measuring its distance to every candidate. */
#include "base/memory.h"
#include "base/threads.h"
#include "brute/brute.h"
#include "brute/scan.h"

typedef struct {
    np_brute_scan scan;
    const nearpair_neighbors *result;
    np_item *items; /* `room` for each worker */
    size_t room;
    double max_distance;
} neighbors_job;

static void find_neighbors(const neighbors_job *job, size_t i, np_item *items) {
    np_problem *problem = job->scan.problem;
    np_call *call = &problem->call;
    size_t k = job->result->k, candidates = problem->sets[1].count, held = 0;
    np_item kth_best = {np_bits(job->max_distance), UINT64_MAX};
    for (size_t j = 0, poll_at = job->scan.grain; j < candidates; j++) {
        if (j == poll_at) {
            if (!np_keep_going(call))
                return;
            poll_at += job->scan.grain;
        }
        if (j == i && !problem->two_sets)
            continue;
        np_item item = {np_bits(np_brute_distance(&job->scan, i, j)), j};
        if (!np_item_less(item, kth_best))
            continue;
        items[held++] = item;
        if (held == 2 * k) {
            np_select(call, items, held, k - 1);
            held = k;
            kth_best = items[k - 1];
        }
    }
    np_count_distances(call, candidates - !problem->two_sets);
    if (held > k)
        np_select(call, items, held, k - 1);
    held = np_min_size(held, k);
    np_sort_serial(call, items, items + held, held);
    for (size_t rank = 0; rank < held; rank++) {
        job->result->distance[i * k + rank] = np_from_bits(items[rank].key);
        job->result->index[i * k + rank] = (int64_t)items[rank].tie;
    }
}

static void find_range(void *context, size_t begin, size_t end, size_t worker) {
    const neighbors_job *job = context;
    for (size_t i = begin; i < end; i++)
        find_neighbors(job, i, job->items + worker * job->room);
}

bool np_brute_neighbors(np_problem *problem, double max_distance,
                        const nearpair_neighbors *result) {
    np_call *call = &problem->call;
    neighbors_job job = {.result = result,
                         .max_distance = max_distance,
                         .room = np_min_size(2 * result->k, 2 * problem->sets[1].count) +
                                 NP_CACHE_LINE / sizeof(np_item)};
    if (!np_brute_begin(problem, &job.scan))
        return false;
    size_t workers = np_min_size(job.scan.workers, result->count);
    size_t grain = np_divide_up(job.scan.grain, problem->sets[1].count);
    job.items = np_allocate(call, workers, job.room * sizeof *job.items);
    return job.items && np_parallel_ranges(call, workers, result->count, grain, find_range, &job);
}
