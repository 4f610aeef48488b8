/* Groups, by joining every pair within the radius in a forest that the threads share. */
#include "base/forest.h"
#include "base/memory.h"
#include "brute/brute.h"
#include "brute/scan.h"

typedef struct {
    np_parent *parents; /* a root is its group's lowest index */
    double radius;
} groups_job;

static void join_run(void *context, const np_brute_run *run) {
    const groups_job *job = context;
    for (size_t at = 0; at < run->count; at++)
        if (run->distances[at] <= job->radius)
            np_unite(job->parents, (uint32_t)run->i, (uint32_t)(run->j + at));
}

bool np_brute_groups(np_problem *problem, double radius, int64_t *labels) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    np_brute_scan scan;
    if (!np_brute_begin(problem, &scan))
        return false;
    groups_job job = {np_allocate(call, count, sizeof *job.parents), radius};
    if (!job.parents)
        return false;
    for (NP_EACH(point, count, call))
        atomic_init(&job.parents[point], (uint32_t)point);
    if (!np_brute_visit(&scan, join_run, &job))
        return false;
    for (uint32_t point = 0; point < count; point++)
        labels[point] = np_find_root(job.parents, point);
    return true;
}
