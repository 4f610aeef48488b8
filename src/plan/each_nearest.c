/* Takes the points in their own order, a block at a time. */
#include "plan/each_nearest.h"

#include "base/paths.h"
#include "base/threads.h"
#include "engines/tree/neighbors/one_point.h"
#include "plan/one_point.h"

enum {
    BLOCK = 96,
    ALWAYS_FEW = 4096,
    RATIO = 8, /* with more points than this share of the index's, sorting them pays */
    POINTS_PER_WORKER = 1200,
    POINTS_PER_WORKER_IF_LARGE = 400,
    MOST_WALKS = 32 /* each may be long, and the usual way shares them among equal points */
};

typedef struct {
    np_problem *problem;
    const np_query *query;
    np_lone_search blank;
    const np_point_kernels *kernels;
    atomic_size_t walks;
    _Atomic uint64_t distances;
} nearest_job;

/* For a point that the kernel cannot take, or gave up on. One that is not valid ends the search,
 * and the usual way then reports it. */
static void walk_alone(nearest_job *job, const double *point, size_t row) {
    const nearpair_neighbors *result = &job->query->neighbors;
    np_nearest_so_far so_far = {{1, 0, result->index + row, result->distance + row},
                                {job->query->radius, INT64_MAX}};
    np_index_part whole = {.index = job->problem->indexes[1]};
    if (job->walks++ < MOST_WALKS && np_nearest_in(whole, point, &so_far, 0) != NEARPAIR_OK)
        job->walks += MOST_WALKS;
}

static void serve_block(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    nearest_job *job = context;
    const nearpair_neighbors *result = &job->query->neighbors;
    if (job->walks > MOST_WALKS || !np_keep_going(&job->problem->call))
        return;
    size_t axes = job->problem->space.axes, rows[BLOCK], count = 0;
    double buffer[3 * BLOCK];
    const double *point = np_read_points(job->problem, 0, begin, end - begin, np_normalize, buffer);
    np_lone_search searches[BLOCK];
    for (size_t row = begin; row < end; row++, point += axes) {
        if (!np_are_ordinary(point, axes)) {
            walk_alone(job, point, row);
            continue;
        }
        rows[count] = row;
        searches[count] = job->blank;
        searches[count++].point = point;
    }
    if (count > 0)
        job->distances += job->kernels->find_each_nearest(searches, count);
    for (size_t at = 0; at < count; at++) {
        if (!searches[at].is_done) {
            walk_alone(job, searches[at].point, rows[at]);
        } else if (searches[at].index != NP_NO_INDEX) {
            result->index[rows[at]] = searches[at].index;
            result->distance[rows[at]] = searches[at].distance;
        }
    }
}

static bool may_serve(const np_problem *problem, const np_query *query) {
    const nearpair_index *index = problem->indexes[1];
    const np_space *space = &problem->space;
    return query->kind == NP_QUERY_NEIGHBORS && query->neighbors.k == 1 && index &&
           !problem->indexes[0] && index->tree.root && !np_has_condition(&problem->condition) &&
           np_is_open(space) && space->norm == NP_L2 && (space->axes == 2 || space->axes == 3) &&
           index->space.norm == NP_L2 && index->space.keys_are_exact;
}

np_outcome np_answer_each_nearest(np_problem *problem, const np_query *query) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    if (!may_serve(problem, query) ||
        !np_takes(call, NP_PATH_TURNS,
                  count <= np_max_size(problem->sets[1].count / RATIO, ALWAYS_FEW)))
        return NP_DECLINED;
    const nearpair_index *index = problem->indexes[1];
    const np_kernels *kernels = np_choose_kernels(call);
    if (!kernels)
        return NP_FAILED;
    nearest_job job = {problem, query,
                       np_lone_search_in(&index->tree, &index->space, query->radius),
                       .kernels = &kernels->point[np_shape_of(&index->space, false)]};
    size_t workers = np_workers(
        call, (double)count, job.blank.is_large ? POINTS_PER_WORKER_IF_LARGE : POINTS_PER_WORKER);
    np_phase(call, "search");
    if (!np_parallel_ranges(call, workers, count, BLOCK, serve_block, &job))
        return NP_FAILED;
    if (job.walks > MOST_WALKS)
        return NP_DECLINED;
    call->stats.path = "points";
    np_count_distances(call, job.distances);
    return NP_ANSWERED;
}
