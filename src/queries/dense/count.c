/* How many pairs lie within each of several radii, or how much they weigh. A pair is measured only
 * if its bounds lie either side of a radius. */
#include "base/memory.h"
#include "queries/dense/dense.h"
#include "search/dense_walk.h"

/* Each task has its own shells, added up in order, so that the bits do not depend on the threads.
 */
enum { MOST_SUMS = 1 << 20, FEWEST_TASKS = 64 };

typedef struct {
    np_dense_search search;
    np_dense_walk walk;
    const double *const *weights, *radii;
    size_t radius_count, stride, first_task;
    double *shells;
} count_job;

static size_t shell_of(const count_job *job, double distance) {
    size_t low = 0, high = job->radius_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        *(job->radii[middle] < distance ? &low : &high) = middle + (job->radii[middle] < distance);
    }
    return low;
}

static double weight_of(const count_job *job, size_t set, uint32_t point) {
    return job->weights && job->weights[set] ? job->weights[set][point] : 1;
}

static void count_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    const count_job *job = context;
    double *shells = job->shells + (worker->task - job->first_task) * job->stride;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        size_t shell = shell_of(job, hit->distance.low);
        if (shell < job->radius_count && job->radii[shell] < hit->distance.high) {
            np_dense_measure(worker, hit, 1);
            shell = shell_of(job, hit->distance.low);
        }
        shells[shell] += weight_of(job, 0, hit->i) * weight_of(job, 1, hit->j);
    }
}

static void count_all(count_job *job, uint64_t *counts, double *sums) {
    size_t task_count = job->walk.task_count;
    size_t most = np_min_size(np_max_size(MOST_SUMS / job->stride, FEWEST_TASKS), task_count);
    job->shells = np_allocate(job->search.call, most, job->stride * sizeof *job->shells);
    for (job->first_task = 0; job->shells && job->first_task < task_count;
         job->first_task += most) {
        size_t tasks = np_min_size(most, task_count - job->first_task);
        memset(job->shells, 0, tasks * job->stride * sizeof *job->shells);
        if (!np_dense_walk_run(&job->walk, job->first_task, job->first_task + tasks))
            return;
        for (size_t task = 0; task < tasks; task++) {
            double within = 0;
            for (size_t shell = 0; shell < job->radius_count; shell++) {
                within += job->shells[task * job->stride + shell];
                if (sums)
                    sums[shell] += within;
                else
                    counts[shell] += (uint64_t)within;
            }
        }
    }
}

bool np_dense_count(np_problem *problem, const double *const weights[2], const double *radii,
                    size_t radius_count, uint64_t *counts, double *sums) {
    count_job job;
    if (!np_dense_begin_within(problem, radii[radius_count - 1], &job.search))
        return false;
    job.weights = weights;
    job.radii = radii;
    job.radius_count = radius_count;
    job.stride = radius_count + 1 + NP_CACHE_LINE / sizeof *job.shells;
    _Atomic uint64_t limit = np_bits(radii[radius_count - 1]);
    np_dense_goal goal = {.limits = &limit, .visit = count_hits, .context = &job};
    if (np_dense_walk_init(&job.walk, &job.search, goal))
        count_all(&job, counts, sums);
    return true;
}
