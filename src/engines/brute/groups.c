/* Groups, by joining every pair of core points within the radius in a forest that the threads
 * share. */
#include "base/memory.h"
#include "base/threads.h"
#include "collect/forest.h"
#include "collect/tally.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

typedef struct {
    np_brute_scan scan;
    double radius;
    const double *weights;
    np_tally_format format;
    unsigned char *is_core;
    np_parent *parents; /* a root is its group's lowest index */
    int64_t *labels;
} groups_job;

static bool is_near(const groups_job *job, size_t i, size_t j) {
    return i == j || np_brute_distance(&job->scan, i, j) <= job->radius;
}

static void weigh_point(void *context, size_t point, size_t worker) {
    (void)worker;
    const groups_job *job = context;
    np_problem *problem = job->scan.problem;
    int64_t tally[NP_MAX_DIGITS];
    memcpy(tally, job->format.start, sizeof tally);
    size_t count = problem->sets[0].count, work = 0;
    for (size_t j = 0; j < count && np_pace(&problem->call, &work, problem->space.columns); j++)
        if (is_near(job, point, j)) {
            np_tally_add(&job->format, tally, job->weights ? job->weights[j] : 1);
            np_tally_carry(&job->format, tally);
        }
    np_count_distances(&problem->call, count - 1);
    job->is_core[point] = np_tally_carry(&job->format, tally);
}

static void join_run(void *context, const np_brute_run *run) {
    const groups_job *job = context;
    for (size_t at = 0; job->is_core[run->i] && at < run->count; at++)
        if (run->distances[at] <= job->radius && job->is_core[run->j + at])
            np_unite(job->parents, (uint32_t)run->i, (uint32_t)(run->j + at));
}

static void label_point(void *context, size_t point, size_t worker) {
    (void)worker;
    const groups_job *job = context;
    np_problem *problem = job->scan.problem;
    if (job->is_core[point]) {
        job->labels[point] = np_find_root(job->parents, (uint32_t)point);
        return;
    }
    size_t count = problem->sets[0].count, work = 0, lowest = NP_NO_INDEX;
    for (size_t j = 0; j < count && np_pace(&problem->call, &work, problem->space.columns); j++)
        if (job->is_core[j] && is_near(job, point, j))
            lowest = np_min_size(lowest, np_find_root(job->parents, (uint32_t)j));
    job->labels[point] = lowest == NP_NO_INDEX ? -1 : (int64_t)lowest;
}

bool np_brute_groups(np_problem *problem, np_query *query) {
    const double *weights = query->weights[0];
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    groups_job job = {.radius = query->radius, .weights = weights, .labels = query->labels};
    if (!np_brute_begin(problem, &job.scan))
        return false;
    job.parents = np_allocate(call, count, sizeof *job.parents);
    job.is_core = query->is_core ? query->is_core : np_allocate(call, count, 1);
    if (!job.parents || !job.is_core)
        return false;
    for (NP_EACH(point, count, call)) {
        atomic_init(&job.parents[point], (uint32_t)point);
        job.is_core[point] = 1;
    }
    size_t workers = np_min_size(job.scan.workers, count);
    np_progress_span(call, 0, 0);
    if ((query->min_points > 1 || weights) &&
        !(np_choose_tally_format(call, weights ? weights : &(double){1}, weights ? count : 1,
                                 query->min_points, &job.format) &&
          np_parallel(call, workers, count, weigh_point, &job)))
        return false;
    np_progress_span(call, 0, 1);
    if (!np_brute_visit(&job.scan, join_run, &job))
        return false;
    np_progress_span(call, 1, 1);
    return np_parallel(call, workers, count, label_point, &job);
}
