/* How many pairs lie within each of several radii, or how much they weigh. A pair is measured only
 * if its bounds lie either side of a radius. */
#include "base/memory.h"
#include "collect/shell_table.h"
#include "collect/shells.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"

typedef struct {
    const np_query *query;
    np_shell_table table;
    size_t first_task;
    double *shells; /* for each task from the first on */
} count_job;

static void count_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    const count_job *job = context;
    const np_query *query = job->query;
    double *shells = job->shells + (worker->task - job->first_task) * np_shell_stride(query);
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        size_t shell = np_look_up_shell(&job->table, hit->distance.low);
        for (int turn = 0; shell < query->radius_count && query->radii[shell] < hit->distance.high;
             turn++) {
            if (turn == 0)
                np_dense_tighten(worker, hit);
            else
                np_dense_measure(worker, hit, 1);
            shell = np_look_up_shell(&job->table, hit->distance.low);
        }
        shells[shell] += np_pair_weight(query, hit->i, hit->j);
    }
}

bool np_dense_count(np_dense_search *search, np_query *query) {
    count_job job = {.query = query};
    const double *radius = &query->radii[query->radius_count - 1];
    _Atomic uint64_t limit = np_bits(fabs(*radius)), floor = np_bits(query->radii[0]);
    np_dense_goal goal = {.limits = &limit,
                          .radius = radius,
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
