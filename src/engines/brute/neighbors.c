/* Each point's nearest neighbours, or its number of partners, by measuring its distance to every
 * candidate. */
#include "base/polling.h"
#include "base/threads.h"
#include "collect/nearest_list.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

typedef struct {
    np_brute_scan scan;
    const np_query *query;
} neighbors_job;

static void find_range(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const neighbors_job *job = context;
    np_problem *problem = job->scan.problem;
    const nearpair_neighbors *result = &job->query->neighbors;
    size_t k = result->k, count = problem->sets[1].count, work = 0;
    for (size_t i = begin; i < end; i++) {
        np_nearest_list list = {k, 0, result->index + i * k, result->distance + i * k};
        np_neighbor kth = {job->query->radius, INT64_MAX};
        for (size_t j = 0; j < count && np_pace(&problem->call, &work, problem->space.columns + 8);
             j++)
            if (j != i || problem->two_sets)
                np_offer_neighbor(
                    &list, (np_neighbor){np_brute_distance(&job->scan, i, j), (int64_t)j}, &kth);
        np_finish_nearest_list(&list, &problem->call);
        np_count_distances(&problem->call, count - !problem->two_sets);
    }
}

static void count_range(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const neighbors_job *job = context;
    np_problem *problem = job->scan.problem;
    size_t count = problem->sets[1].count, work = 0;
    for (size_t i = begin; i < end; i++) {
        for (size_t j = 0; j < count && np_pace(&problem->call, &work, problem->space.columns + 8);
             j++)
            if ((j != i || problem->two_sets) &&
                np_brute_distance(&job->scan, i, j) <= job->query->radius)
                job->query->partner_counts[i]++;
        np_count_distances(&problem->call, count - !problem->two_sets);
    }
}

static bool for_each_point(np_problem *problem, const np_query *query, np_range_fn run) {
    neighbors_job job = {.query = query};
    size_t count = problem->sets[0].count;
    return np_brute_begin(problem, &job.scan) &&
           np_parallel_ranges(&problem->call, np_min_size(job.scan.workers, count), count,
                              np_divide_up(job.scan.grain, problem->sets[1].count), run, &job);
}

bool np_brute_neighbors(np_problem *problem, np_query *query) {
    return for_each_point(problem, query, find_range);
}

bool np_brute_partners(np_problem *problem, np_query *query) {
    return for_each_point(problem, query, count_range);
}
