/* The pairs within a radius, as one list or a chunk at a time. */
#include "base/memory.h"
#include "base/polling.h"
#include "collect/pair_list.h"
#include "engines/dense/bits/rows.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"
#include "input/rows.h"

enum { TASKS_PER_WORKER_IN_CHUNK = 4 };

typedef struct {
    np_stream shown;
    np_dense_search search;
    np_dense_walk walk;
    const np_query *query;
    size_t first_task;
    np_pair_list list; /* of the tasks from the first on */
} within_job;

static void list_hits(void *context, np_dense_hit *hits, size_t count,
                      const np_dense_worker *worker) {
    within_job *job = context;
    size_t task = worker->task - job->first_task;
    np_list_room room = np_open_room(&job->list, task, worker->number, count);
    for (np_dense_hit *hit = hits; room.capacity == 0 && hit < hits + count; hit++)
        room.count += np_hit_is_within(worker, hit, np_radius_of(job->query, hit->i));
    if (room.capacity > 0)
        np_dense_measure(worker, hits, count);
    for (const np_dense_hit *hit = hits; room.capacity > 0 && hit < hits + count; hit++)
        if (hit->distance.low <= np_radius_of(job->query, hit->i))
            np_list_pair(&room, np_pack_pair(hit->i, hit->j, job->search.problem->two_sets),
                         hit->distance.low);
    np_close_room(&job->list, task, worker->number, room.count);
}

static bool run_tasks(void *context) {
    within_job *job = context;
    return np_dense_walk_run(&job->walk, job->first_task, job->first_task + job->list.task_count);
}

/* Lists the pairs of the next `count` tasks. */
static bool list_tasks(within_job *job, size_t count, nearpair_pairs *result) {
    job->list = (np_pair_list){.call = job->search.call,
                               .task_count = count,
                               .worker_count = job->walk.worker_count,
                               .sort = job->query->sort,
                               .most_kept = INFINITY};
    bool listed = np_list_pairs(&job->list, run_tasks, job, result);
    job->first_task += count;
    return listed;
}

static bool next_chunk(np_stream *stream, nearpair_pairs *chunk) {
    within_job *job = (within_job *)stream;
    size_t most = TASKS_PER_WORKER_IN_CHUNK * job->walk.worker_count;
    while (chunk->count == 0 && job->first_task < job->walk.task_count)
        if (!list_tasks(job, np_min_size(most, job->walk.task_count - job->first_task), chunk))
            return false;
    return true;
}

static within_job *start_walk(const np_dense_search *search, const np_query *query) {
    size_t count = query->row_radii ? search->counts[0] : 1;
    within_job *job = np_allocate(search->call, 1, sizeof *job);
    np_dense_goal goal = {.limits = np_allocate(search->call, count, sizeof *goal.limits),
                          .limit_stride = query->row_radii != NULL,
                          .radius = query->row_radii ? NULL : &query->radius,
                          .needs_short_lists = query->kind == NP_QUERY_STREAM,
                          .visit = list_hits,
                          .context = job};
    if (!job || !goal.limits)
        return NULL;
    *job = (within_job){.shown.next = next_chunk, .search = *search, .query = query};
    for (NP_EACH(point, count, search->call))
        atomic_init(&goal.limits[point], np_bits(fabs(np_radius_of(query, point))));
    return np_dense_walk_init(&job->walk, &job->search, goal) ? job : NULL;
}

bool np_dense_within(np_dense_search *search, np_query *query) {
    within_job *job = start_walk(search, query);
    return job && list_tasks(job, job->walk.task_count, &query->pairs);
}

bool np_dense_stream(np_dense_search *search, np_query *query) {
    /* The stream needs its own points. Rows that are coded as they pass have not been checked yet.
     */
    np_problem *problem = search->problem;
    if (search->bits
            ? !np_pack_bits(problem, 0, true) ||
                  (problem->two_sets && !np_pack_bits(problem, 1, true))
            : (!search->codes[1].values && !np_check_points(problem)) || !np_copy_input(problem))
        return false;
    problem->sets[1] = problem->sets[problem->two_sets];
    query->stream = (np_stream *)start_walk(search, query);
    return query->stream != NULL;
}
