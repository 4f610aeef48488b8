/* The pairs within a radius, as a list or a stream. */
#include "base/memory.h"
#include "collect/pair_list.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"
#include "input/rows.h"

enum { PAIRS_PER_WINDOW = 1 << 18 };

typedef struct {
    np_stream shown;
    np_brute_scan scan; /* of a stream, the pairs that were scanned last */
    const np_query *query;
    np_pair_list list;
} within_job;

static void list_run(void *context, const np_brute_run *run) {
    within_job *job = context;
    np_list_room room = np_open_room(&job->list, run->block, run->worker, run->count);
    double radius = np_radius_of(job->query, run->i);
    for (size_t at = 0; at < run->count; at++)
        if (run->distances[at] <= radius)
            np_list_pair(&room, np_pack((uint32_t)run->i, (uint32_t)(run->j + at)),
                         run->distances[at]);
    np_close_room(&job->list, run->block, run->worker, room.count);
}

static bool scan_all(void *job) {
    return np_brute_visit(&((within_job *)job)->scan, list_run, job);
}

static bool list_pairs(within_job *job, nearpair_pairs *result) {
    job->list = (np_pair_list){.call = &job->scan.problem->call,
                               .task_count = NP_BRUTE_MAX_BLOCKS,
                               .worker_count = job->scan.workers,
                               .sort = job->query->sort,
                               .most_kept = PAIRS_PER_WINDOW};
    return np_list_pairs(&job->list, scan_all, job, result);
}

bool np_brute_within(np_problem *problem, np_query *query) {
    within_job job = {.query = query};
    return np_brute_begin(problem, &job.scan) && list_pairs(&job, &query->pairs);
}

static bool next_chunk(np_stream *stream, nearpair_pairs *chunk) {
    np_brute_scan *window = &((within_job *)stream)->scan;
    while (chunk->count == 0 && window->end < window->problem->pair_count) {
        uint64_t left = window->problem->pair_count - window->end;
        window->begin = window->end;
        window->end += left < PAIRS_PER_WINDOW ? left : PAIRS_PER_WINDOW;
        if (!list_pairs((within_job *)stream, chunk))
            return false;
    }
    return true;
}

bool np_brute_stream(np_problem *problem, np_query *query) {
    within_job *job = np_allocate(&problem->call, 1, sizeof *job);
    if (!job || !np_copy_input(problem) || !np_brute_begin(problem, &job->scan))
        return false;
    job->shown.next = next_chunk;
    job->scan.end = 0;
    job->query = query;
    query->stream = &job->shown;
    return true;
}
