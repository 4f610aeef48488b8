/* How many pairs lie within each of several radii, or how much they weigh. A pair is measured only
 * if its bounds lie either side of a radius. */
#include "base/memory.h"
#include "collect/shell_table.h"
#include "collect/shells.h"
#include "engines/dense/float_tiles.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"

typedef struct {
    const np_query *query;
    np_shell_table table;
    size_t first_task;
    double *shells; /* for each task from the first on */
} count_job;

/* For a hit whose bounds lie either side of a radius. */
static size_t settle_shell(const count_job *job, np_dense_hit *hit, const np_dense_worker *worker) {
    np_dense_tighten(worker, hit);
    size_t shell = np_look_up_shell(&job->table, hit->distance.low);
    if (shell == job->query->radius_count || hit->distance.high <= job->query->radii[shell])
        return shell;
    np_dense_measure(worker, hit, 1);
    return np_look_up_shell(&job->table, hit->distance.low);
}

/* The shells are all found first, so that no addition waits to learn where the last one went. */
static void count_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    const count_job *job = context;
    const np_query *query = job->query;
    const np_shell_table table = job->table;
    const size_t radius_count = query->radius_count;
    size_t found[NP_MAX_DENSE_HITS];
    for (size_t at = 0; at < count; at++)
        found[at] = np_look_up_shell(&table, hits[at].distance.low);
    double *shells = job->shells + (worker->task - job->first_task) * np_shell_stride(query);
    for (size_t at = 0; at < count; at++) {
        size_t shell = found[at];
        if (shell < radius_count && table.bounds[shell] < hits[at].distance.high)
            shell = settle_shell(job, &hits[at], worker);
        shells[shell] += query->counts ? 1 : np_pair_weight(query, hits[at].i, hits[at].j);
    }
}

bool np_dense_count(np_dense_search *search, np_query *query) {
    count_job job = {.query = query};
    const double *radius = &query->radii[query->radius_count - 1];
    _Atomic uint64_t limit = np_bits(fabs(*radius)), floor = np_bits(query->radii[0]);
    np_dense_goal goal = {.limits = &limit,
                          .radius = radius,
                          .in_floats =
                              np_plan_float_tiles(search, query->radii, query->radius_count),
                          .floor = query->counts ? &floor : NULL,
                          .visit = count_hits,
                          .context = &job};
    np_dense_walk walk;
    if (!np_make_shell_table(search->call, query->radii, query->radius_count, &job.table) ||
        !np_dense_walk_init(&walk, search, goal))
        return false;
    size_t most = np_min_size(np_most_shell_sets(query), walk.task_count),
           bytes = np_shell_stride(query) * sizeof *job.shells;
    job.shells = np_allocate(search->call, most, bytes);
    for (; job.shells && job.first_task < walk.task_count; job.first_task += most) {
        size_t tasks = np_min_size(most, walk.task_count - job.first_task);
        memset(job.shells, 0, tasks * bytes);
        if (!np_dense_walk_run(&walk, job.first_task, job.first_task + tasks))
            return false;
        np_add_shell_sets(query, job.shells, tasks);
    }
    if (query->counts)
        query->counts[0] += np_dense_take_below(&walk);
    return np_ok(search->call);
}
