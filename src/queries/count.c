/* How many pairs lie within each of several radii, in one walk. */
#include "base/memory.h"
#include "queries/queries.h"
#include "search/pair_walk.h"

/* With more radii than this among two leaves' pairs, a search for each pair beats a pass for each
 * radius. */
enum { MANY_RADII = 48 };

typedef struct {
    np_search search;
    size_t radius_count;
    np_limit *limits; /* ascending */
    /* For each worker, the pairs within each radius but not the one before, then the rest. */
    uint64_t *shells;
    size_t stride;
} count_job;

/* The first limit from `low` on whose field at `offset` is at least `value`, or else `high`. */
static size_t first_at_least(const np_limit *limits, size_t low, size_t high, size_t offset,
                             double value) {
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        bool after = *(const double *)((const char *)&limits[middle] + offset) < value;
        low = after ? middle + 1 : low;
        high = after ? high : middle;
    }
    return low;
}

static size_t shell_of(const count_job *job, size_t first, size_t end, double distance) {
    return first_at_least(job->limits, first, end, offsetof(np_limit, distance), distance);
}

/* The leaves' pairs all lie in shells `first` to `last`. */
static void count_leaves(const count_job *job, np_worker *worker, const np_node *a,
                         const np_node *b, size_t first, size_t last, uint64_t *shells) {
    const np_limit *limits = job->limits;
    size_t within = 0;
    if (last == first + 1) {
        shells[first] += within = np_count_within(worker, a, b, limits[first]);
    } else {
        size_t below = np_scan_band(worker, a, b, limits[first].inside, limits[last - 1].outside);
        size_t hits = worker->scratch.hit_count;
        bool by_key = job->search.space->keys_are_exact && last - first <= MANY_RADII;
        const double *values = by_key ? worker->scratch.hit_keys : np_measure_hits(worker, a, b);
        shells[first] += below;
        if (last - first > MANY_RADII) {
            for (; within < hits; within++)
                shells[shell_of(job, first, last, values[within])]++;
        } else {
            for (size_t shell = first; shell < last && within < hits; shell++) {
                double limit = by_key ? limits[shell].inside : limits[shell].distance;
                size_t count = job->search.kernels->count_up_to(values, hits, limit);
                shells[shell] += count - within;
                within = count;
            }
        }
        within += below;
    }
    shells[last] += np_pairs_between(a, b) - within;
}

static void count_part(void *context, size_t part, np_worker *worker) {
    const count_job *job = context;
    const np_search *search = &job->search;
    size_t end = job->radius_count;
    uint64_t *shells = job->shells + worker->number * job->stride;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next(&walk, job->limits[end - 1].outside)) {
        const np_node *a = walk.a, *b = walk.b;
        double max_key = np_max_key(search->space, a->box, b->box),
               site = np_site_distance(search, a, b);
        size_t first = first_at_least(job->limits, 0, end, offsetof(np_limit, outside), walk.bound);
        size_t last =
            max_key > job->limits[end - 1].inside
                ? end
                : first_at_least(job->limits, first, end, offsetof(np_limit, inside), max_key);
        if (!isnan(site))
            first = last = shell_of(job, 0, end, site);
        if (first == last)
            shells[first] += np_pairs_between(a, b);
        else if (!np_pair_walk_split(&walk))
            count_leaves(job, worker, a, b, first, last, shells);
    }
}

bool np_count(np_problem *problem, const double *radii, size_t radius_count, uint64_t *counts) {
    count_job job = {.radius_count = radius_count, .stride = radius_count + 1 + NP_CACHE_LINE / 8};
    if (!np_search_within(problem, radii[radius_count - 1], 256, &job.search))
        return false;
    job.limits = np_allocate(&problem->call, radius_count, sizeof *job.limits);
    job.shells = np_allocate_zeroed(&problem->call, job.search.worker_count * job.stride,
                                    sizeof *job.shells);
    if (!job.limits || !job.shells)
        return false;
    for (size_t radius = 0; radius < radius_count; radius++) {
        np_limit *limit = &job.limits[radius];
        *limit = np_limit_at(&problem->space, radii[radius]);
        if (radius > 0) { /* inexact bounds must ascend too */
            limit->inside = np_max(limit->inside, limit[-1].inside);
            limit->outside = np_max(limit->outside, limit[-1].outside);
        }
    }
    if (!np_search_run(&job.search, job.search.trees[0].part_count, count_part, &job))
        return false;
    uint64_t total = 0;
    for (size_t radius = 0; radius < radius_count; radius++) {
        for (size_t worker = 0; worker < job.search.worker_count; worker++)
            total += job.shells[worker * job.stride + radius];
        counts[radius] = total;
    }
    return true;
}
