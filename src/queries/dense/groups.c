/* The groups that pairs within a radius link. A pair is measured only if that could join two. */
#include "base/forest.h"
#include "base/memory.h"
#include "base/polling.h"
#include "queries/dense/dense.h"
#include "search/dense_walk.h"

typedef struct {
    np_parent *parents; /* a root is its group's lowest index */
    double radius;
} groups_job;

static void link_hits(void *context, np_dense_hit *hits, size_t count,
                      const np_dense_worker *worker) {
    const groups_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        if (np_find_root(job->parents, hit->i) == np_find_root(job->parents, hit->j))
            continue;
        if (hit->distance.high > job->radius)
            np_dense_measure(worker, hit, 1);
        if (hit->distance.high <= job->radius)
            np_unite(job->parents, hit->i, hit->j);
    }
}

bool np_dense_groups(np_problem *problem, double radius, int64_t *labels) {
    np_call *call = &problem->call;
    np_dense_search search;
    if (!np_dense_begin(problem, &(np_need){&radius, 0, INFINITY, false}, &search))
        return false;
    size_t count = search.counts[0];
    groups_job job = {np_allocate(call, count, sizeof *job.parents), radius};
    if (!job.parents)
        return true;
    for (NP_EACH(point, count, call))
        atomic_init(&job.parents[point], (uint32_t)point);
    _Atomic uint64_t limit = np_bits(fabs(radius));
    np_dense_walk walk;
    if (np_dense_project(&search, NAN) &&
        np_dense_walk_init(
            &walk, &search,
            (np_dense_goal){.limits = &limit, .visit = link_hits, .context = &job}) &&
        np_dense_walk_run(&walk, 0, walk.task_count))
        for (NP_EACH(point, count, call))
            labels[point] = np_find_root(job.parents, (uint32_t)point);
    return true;
}
