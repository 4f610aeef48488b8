/* The minimum spanning tree, by Prim's method on the complete graph. No two edges tie under
 * (distance, i, j), so there is only one such tree. */
#include "base/best.h"
#include "base/memory.h"
#include "base/results.h"
#include "base/threads.h"
#include "brute/brute.h"
#include "brute/scan.h"

typedef struct {
    np_brute_scan scan;
    uint32_t newest;   /* the point that joined the tree last */
    uint32_t *outside; /* the points not yet in the tree */
    np_item *edges;    /* for each of those, its least edge into the tree */
    size_t *least;     /* for each range of them, the place of its least edge */
} prim_job;

static void relax_range(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const prim_job job = *(const prim_job *)context;
    size_t least = begin;
    for (size_t at = begin; at < end; at++) {
        np_item edge = {np_bits(np_brute_distance(&job.scan, job.newest, job.outside[at])),
                        np_pack_pair(job.newest, job.outside[at], false)};
        if (np_item_less(edge, job.edges[at]))
            job.edges[at] = edge;
        if (np_item_less(job.edges[at], job.edges[least]))
            least = at;
    }
    job.least[begin / job.scan.grain] = least;
}

bool np_brute_spanning_tree(np_problem *problem, nearpair_pairs *result) {
    np_call *call = &problem->call;
    prim_job job = {.newest = 0};
    if (!np_brute_begin(problem, &job.scan))
        return false;
    size_t edge_count = problem->sets[0].count - 1, grain = job.scan.grain;
    job.outside = np_allocate(call, edge_count, sizeof *job.outside);
    job.edges = np_allocate(call, edge_count, sizeof *job.edges);
    job.least = np_allocate(call, np_divide_up(edge_count, grain), sizeof *job.least);
    if (!job.outside || !job.edges || !job.least)
        return false;
    for (NP_EACH(at, edge_count, call)) {
        job.outside[at] = (uint32_t)at + 1;
        job.edges[at] = NP_NO_ITEM;
    }

    for (size_t left = edge_count; left > 0; left--) {
        double share_left = (double)left / (double)edge_count, done = 1 - share_left * share_left;
        np_step(call, done, done);
        size_t workers = np_workers(call, (double)left, (double)grain);
        if (!np_parallel_ranges(call, workers, left, grain, relax_range, &job))
            return false;
        np_count_distances(call, left);
        size_t least = job.least[0];
        for (size_t range = 1; range * grain < left; range++)
            if (np_item_less(job.edges[job.least[range]], job.edges[least]))
                least = job.least[range];

        /* The tree's edges gather behind those of the points still outside. */
        np_item edge = job.edges[least];
        job.newest = job.outside[least];
        job.outside[least] = job.outside[left - 1];
        job.edges[least] = job.edges[left - 1];
        job.edges[left - 1] = edge;
    }
    return np_pairs_from_items(call, job.edges, edge_count, false, NEARPAIR_BY_DISTANCE, result);
}
