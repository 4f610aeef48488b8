/* The exported functions for nearest neighbours. */
#include "api/algorithms.h"
#include "api/checks.h"
#include "api/entry.h"
#include "api/sets/schedule.h"
#include "base/results.h"
#include "base/threads.h"

static bool check_enough_points(np_problem *problem, size_t k) {
    size_t count = problem->sets[1].count;
    if (np_has_labels(problem) || (problem->two_sets ? k <= count : k < count))
        return true;
    nearpair_error cause;
    np_describe_too_few(cause.message, sizeof cause.message, k, count, problem->two_sets);
    return np_fail(&problem->call, NEARPAIR_INVALID_POINTS, "%s", cause.message);
}

static bool check_algorithm(np_problem *problem, size_t k) {
    return k > 1 ? NP_CHECK_ALGORITHM(problem, neighbors, "more than one nearest neighbour")
                 : NP_CHECK_ALGORITHM(problem, one_neighbor, "nearest neighbours");
}

typedef struct {
    const nearpair_neighbors *result;
    double max_distance;
} limited_result;

static void clear_places(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const nearpair_neighbors *result = ((const limited_result *)context)->result;
    np_clear_neighbors(result->index + begin, result->distance + begin, end - begin);
}

static void clear_far_places(void *context, size_t begin, size_t end, size_t worker) {
    const limited_result *job = context;
    for (size_t place = begin; place < end; place++)
        if (job->result->distance[place] > job->max_distance)
            clear_places(context, place, place + 1, worker);
}

static bool for_all_places(np_call *call, np_range_fn run, limited_result job) {
    enum { GRAIN = 1 << 18 };
    size_t places = job.result->count * job.result->k;
    return np_parallel_ranges(call, np_workers(call, (double)places, GRAIN), places, GRAIN, run,
                              &job);
}

static bool find_in_one_set(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    const np_methods *methods = np_methods_of(problem);
    nearpair_neighbors *result = &query->neighbors;
    size_t k = (size_t)query->k;
    if (!np_neighbors_allocate(call, problem->sets[0].count, k, result))
        return false;
    size_t bytes = result->count * k * sizeof *result->index;
    bool fills_all = isinf(query->radius) && k + !problem->two_sets <= problem->sets[1].count;
    np_step(call, 0, 0);
    bool ready = fills_all ? np_touch_all_pages(call, result->distance, bytes) &&
                                 np_touch_all_pages(call, result->index, bytes)
                           : for_all_places(call, clear_places, (limited_result){result, 0});
    return ready && np_has_pairs(problem) &&
           (methods->neighbors ? methods->neighbors(problem, query->radius, result)
                               : methods->one_neighbor(problem, result));
}

static bool find_neighbors(np_problem *problem, np_query *query) {
    limited_result job = {&query->neighbors, query->radius};
    return (np_has_labels(problem) ? np_answer_by_set : find_in_one_set)(problem, query) &&
           (isinf(query->radius) || for_all_places(&problem->call, clear_far_places, job));
}

static nearpair_status neighbors(const nearpair_points *points, const nearpair_points *other,
                                 size_t k, const double *max_distance,
                                 const nearpair_options *options, nearpair_neighbors *result,
                                 nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_NEIGHBORS,
                      .k = k,
                      .needs_k = !max_distance,
                      .radius = max_distance ? fabs(*max_distance) : INFINITY};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_k(&problem, k) && check_algorithm(&problem, k) &&
        (max_distance ? np_check_distance(&problem, *max_distance, "max_distance")
                      : check_enough_points(&problem, k)))
        find_neighbors(&problem, &query);
    np_neighbors_hand_over(&problem.call, &query.neighbors, result);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_nearest_neighbors(const nearpair_points *points,
                                           const nearpair_points *other, size_t k,
                                           const nearpair_options *options,
                                           nearpair_neighbors *result, nearpair_error *error) {
    return neighbors(points, other, k, NULL, options, result, error);
}

nearpair_status
nearpair_nearest_neighbors_within(const nearpair_points *points, const nearpair_points *other,
                                  size_t k, double max_distance, const nearpair_options *options,
                                  nearpair_neighbors *result, nearpair_error *error) {
    return neighbors(points, other, k, &max_distance, options, result, error);
}
