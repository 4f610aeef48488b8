/* The minimum spanning tree, by Prim's method on the complete graph. No two edges tie under
 * (weight, length, i, j), so there is only one such tree. */
#include "base/memory.h"
#include "base/threads.h"
#include "collect/edges.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

typedef struct {
    np_brute_scan scan;
    size_t min_points;
    double *cores;     /* each point's distance to its min_points-th nearest, counting itself */
    np_item *lengths;  /* for each worker, room for a point's distances to all */
    uint32_t newest;   /* the point that joined the tree last */
    uint32_t *outside; /* the points not yet in the tree */
    np_edge *edges;    /* for each of those, its least edge into the tree */
    size_t *least;     /* for each range of them, the place of its least edge */
} prim_job;

static void find_core(void *context, size_t point, size_t worker) {
    const prim_job *job = context;
    np_call *call = &job->scan.problem->call;
    size_t count = job->scan.problem->sets[0].count, work = 0;
    np_item *lengths = job->lengths + worker * count;
    for (size_t other = 0; other < count; other++) {
        if (!np_pace(call, &work, job->scan.problem->space.columns))
            return;
        double length = other == point ? 0 : np_brute_distance(&job->scan, point, other);
        lengths[other] = (np_item){np_bits(length), other};
    }
    np_count_distances(call, count - 1);
    np_select(call, lengths, count, job->min_points - 1);
    job->cores[point] = np_from_bits(lengths[job->min_points - 1].key);
}

static bool find_cores(np_call *call, prim_job *job, size_t count) {
    job->cores = np_allocate_zeroed(call, count, sizeof *job->cores);
    if (!job->cores || job->min_points == 1)
        return job->cores != NULL;
    size_t workers = np_min_size(job->scan.workers, count);
    job->lengths = np_allocate(call, workers, count * sizeof *job->lengths);
    np_progress_span(call, 0, 0);
    return job->lengths && np_parallel(call, workers, count, find_core, job);
}

static void relax_range(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const prim_job job = *(const prim_job *)context;
    size_t least = begin;
    for (size_t at = begin; at < end; at++) {
        uint32_t point = job.outside[at];
        double length = np_brute_distance(&job.scan, job.newest, point);
        double weight = np_max(length, np_max(job.cores[job.newest], job.cores[point]));
        np_edge edge = {np_bits(weight), {np_bits(length), np_pack_pair(job.newest, point, false)}};
        if (np_edge_less(edge, job.edges[at]))
            job.edges[at] = edge;
        if (np_edge_less(job.edges[at], job.edges[least]))
            least = at;
    }
    job.least[begin / job.scan.grain] = least;
}

bool np_brute_spanning_tree(np_problem *problem, np_query *query) {

    np_call *call = &problem->call;
    prim_job job = {.min_points = query->min_points};
    if (!np_brute_begin(problem, &job.scan) || !find_cores(call, &job, problem->sets[0].count))
        return false;
    size_t edge_count = problem->sets[0].count - 1, grain = job.scan.grain;
    job.outside = np_allocate(call, edge_count, sizeof *job.outside);
    job.edges = np_allocate(call, edge_count, sizeof *job.edges);
    job.least = np_allocate(call, np_divide_up(edge_count, grain), sizeof *job.least);
    if (!job.outside || !job.edges || !job.least)
        return false;
    for (NP_EACH(at, edge_count, call)) {
        job.outside[at] = (uint32_t)at + 1;
        job.edges[at] = NP_NO_EDGE;
    }

    for (size_t left = edge_count; left > 0; left--) {
        double share_left = (double)left / (double)edge_count, done = 1 - share_left * share_left;
        np_progress_span(call, done, done);
        size_t workers = np_workers(call, (double)left, (double)grain);
        if (!np_parallel_ranges(call, workers, left, grain, relax_range, &job))
            return false;
        np_count_distances(call, left);
        size_t least = job.least[0];
        for (size_t range = 1; range * grain < left; range++)
            if (np_edge_less(job.edges[job.least[range]], job.edges[least]))
                least = job.least[range];

        /* The tree's edges gather behind those of the points still outside. */
        np_edge edge = job.edges[least];
        job.newest = job.outside[least];
        job.outside[least] = job.outside[left - 1];
        job.edges[least] = job.edges[left - 1];
        job.edges[left - 1] = edge;
    }
    return np_pairs_from_edges(call, job.edges, edge_count, &query->pairs);
}
