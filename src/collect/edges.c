/* Sorts edges by their weights, and then each run of equal weights by its pairs. */
#include "collect/edges.h"

#include "base/memory.h"
#include "base/threads.h"
#include "collect/results.h"

enum { GRAIN = 1 << 14, LONGEST_SHORT_RUN = 32 };

typedef struct {
    np_call *call;
    const np_edge *edges;
    np_item *items;
    nearpair_pairs *pairs;
} edges_job;

static void list_weights(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const edges_job *job = context;
    for (size_t edge = begin; edge < end; edge++)
        job->items[edge] = (np_item){job->edges[edge].weight, edge};
}

static void fetch_pairs(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const edges_job *job = context;
    for (size_t at = begin; at < end; at++) {
        job->pairs->distance[at] = np_from_bits(job->items[at].key);
        job->items[at] = job->edges[job->items[at].tie].pair;
    }
}

/* Where the weights stop being that of the edge at `at`. */
static size_t end_of_run(const nearpair_pairs *pairs, size_t at) {
    size_t step = 1, end;
    for (; at + step < pairs->count && pairs->distance[at + step] == pairs->distance[at]; step *= 2)
        at += step;
    for (end = np_min_size(at + step, pairs->count); end - at > 1;) {
        size_t middle = at + (end - at) / 2;
        *(pairs->distance[middle] == pairs->distance[at] ? &at : &end) = middle;
    }
    return end;
}

/* Those that start in the range, unless they are longer than one. */
static void sort_runs(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const edges_job *job = context;
    np_item short_spare[LONGEST_SHORT_RUN], *spare = NULL;
    for (size_t at = begin ? end_of_run(job->pairs, begin - 1) : 0, count; at < end; at += count) {
        count = end_of_run(job->pairs, at) - at;
        if (count == 1 || count > GRAIN)
            continue;
        if (count > LONGEST_SHORT_RUN && !spare &&
            !(spare = np_allocate(job->call, GRAIN, sizeof *spare)))
            return;
        np_sort_serial(job->call, job->items + at, spare ? spare : short_spare, count);
    }
    np_free(job->call, spare);
}

/* Each of these covers a multiple of GRAIN. */
static bool sort_long_runs(const edges_job *job) {
    const double *weights = job->pairs->distance;
    for (size_t at = 0, done = 0; at < job->pairs->count; at += GRAIN) {
        if (at < done)
            continue;
        size_t begin = at;
        while (begin > done && weights[begin - 1] == weights[at])
            begin--;
        done = end_of_run(job->pairs, at);
        if (done - begin > GRAIN && !np_sort(job->call, job->items + begin, done - begin))
            return false;
    }
    return true;
}

static void write_indices(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const edges_job *job = context;
    for (size_t at = begin; at < end; at++) {
        job->pairs->i[at] = np_packed_i(job->items[at].tie);
        job->pairs->j[at] = np_packed_j(job->items[at].tie);
    }
}

static bool run_step(edges_job *job, size_t count, np_range_fn step) {
    size_t workers = np_workers(job->call, (double)count, 2 * GRAIN);
    return np_parallel_ranges(job->call, workers, count, GRAIN, step, job);
}

bool np_pairs_from_edges(np_call *call, const np_edge *edges, size_t count, nearpair_pairs *pairs) {
    np_phase(call, "sort");
    edges_job job = {call, edges, np_allocate(call, count, sizeof *job.items), pairs};
    np_progress_span(call, 0, 0);
    return job.items && run_step(&job, count, list_weights) && np_sort(call, job.items, count) &&
           np_pairs_allocate(call, count, pairs) && run_step(&job, count, fetch_pairs) &&
           run_step(&job, count, sort_runs) && sort_long_runs(&job) &&
           run_step(&job, count, write_indices);
}
