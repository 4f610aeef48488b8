/* The pairs within a radius, as one list or a chunk at a time. Each task lists its own, so that
 * their order does not depend on the threads. */
#include "base/memory.h"
#include "base/polling.h"
#include "base/results.h"
#include "base/threads.h"
#include "input/rows.h"
#include "queries/dense/dense.h"
#include "search/dense_walk.h"

enum { TASKS_PER_WORKER_IN_CHUNK = 4, BYTES_PER_PAIR = NP_PAIR_BYTES + 2 * sizeof(np_item) };

typedef struct {
    np_item *pairs;
    size_t count, capacity, place;
} task_list;

typedef struct np_dense_stream {
    np_dense_search search;
    np_dense_walk walk;
    size_t first_task;
    task_list *lists; /* from the first task on */
    _Atomic uint64_t total;
    const nearpair_pairs *result;
} within_job;

static void list_hits(void *context, np_dense_hit *hits, size_t count,
                      const np_dense_worker *worker) {
    within_job *job = context;
    const np_dense_goal *goal = &job->walk.goal;
    task_list *list = &job->lists[worker->task - job->first_task];
    np_item *pairs =
        np_grow(job->search.call, list->pairs, &list->capacity, list->count + count, sizeof *pairs);
    if (!pairs)
        return;
    list->pairs = pairs;
    np_dense_measure(worker, hits, count);
    size_t before = list->count;
    for (const np_dense_hit *hit = hits; hit < hits + count; hit++) {
        pairs[list->count] = (np_item){np_bits(hit->distance.low),
                                       np_pack_pair(hit->i, hit->j, job->search.problem->two_sets)};
        list->count += hit->distance.low <= np_load_limit(&goal->limits[hit->i * goal->limit_step]);
    }
    uint64_t added = list->count - before, total = atomic_fetch_add(&job->total, added) + added;
    np_afford_pairs(job->search.call, total, BYTES_PER_PAIR);
}

static void write_list(void *context, size_t task, size_t worker) {
    (void)worker;
    const within_job *job = context;
    const task_list *list = &job->lists[task];
    for (NP_EACH(at, list->count, job->search.call)) {
        job->result->i[list->place + at] = np_packed_i(list->pairs[at].tie);
        job->result->j[list->place + at] = np_packed_j(list->pairs[at].tie);
        job->result->distance[list->place + at] = np_from_bits(list->pairs[at].key);
    }
    np_free(job->search.call, list->pairs);
}

/* Lists the pairs of the next `count` tasks. */
static bool list_tasks(within_job *job, size_t count, nearpair_pairs *result) {
    np_call *call = job->search.call;
    job->lists = np_allocate_zeroed(call, count, sizeof *job->lists);
    job->total = 0;
    job->result = result;
    if (!job->lists || !np_dense_walk_run(&job->walk, job->first_task, job->first_task + count))
        return false;
    for (size_t task = 1; task < count; task++)
        job->lists[task].place = job->lists[task - 1].place + job->lists[task - 1].count;
    double done = (double)(job->first_task += count) / (double)job->walk.task_count;
    np_step(call, done, done);
    if (job->total > 0 && !np_pairs_allocate(call, job->total, result))
        return false;
    np_parallel(call, np_workers(call, (double)job->total, NP_STRETCH), count, write_list, job);
    np_free(call, job->lists);
    return np_ok(call);
}

static bool start_walk(within_job *job, const np_need *need) {
    np_call *call = job->search.call;
    size_t count = need->radius_step ? job->search.counts[0] : 1;
    np_dense_goal goal = {.limits = np_allocate(call, count, sizeof *goal.limits),
                          .limit_step = need->radius_step,
                          .visit = list_hits,
                          .context = job};
    if (!goal.limits)
        return false;
    for (NP_EACH(point, count, call))
        atomic_init(&goal.limits[point], np_bits(fabs(need->radii[point])));
    job->first_task = 0;
    return np_dense_project(&job->search, NAN) &&
           np_dense_walk_init(&job->walk, &job->search, goal);
}

bool np_dense_within(np_problem *problem, const double *radii, size_t radius_step,
                     nearpair_pairs *result) {
    np_need need = {radii, radius_step, INFINITY, radius_step > 0};
    within_job job;
    if (!np_dense_begin(problem, &need, &job.search))
        return false;
    *result = (nearpair_pairs){0};
    if (start_walk(&job, &need))
        list_tasks(&job, job.walk.task_count, result);
    return true;
}

within_job *np_open_dense_stream(np_problem *problem, double radius) {
    np_need need = {&radius, 0, INFINITY, false};
    np_dense_search search;
    if (!np_dense_begin(problem, &need, &search))
        return NULL;
    within_job *job = np_allocate(&problem->call, 1, sizeof *job);
    if (!job || (!search.codes[1].values && !np_check_points(problem)))
        return NULL;
    job->search = search;
    for (size_t set = 0; set <= problem->two_sets; set++)
        if (!problem->indexes[set] && !np_copy_rows(&problem->call, &problem->sets[set]))
            return NULL;
    problem->sets[1] = problem->sets[problem->two_sets];
    return start_walk(job, &need) ? job : NULL;
}

bool np_next_dense_chunk(within_job *job, nearpair_pairs *chunk) {
    size_t most = TASKS_PER_WORKER_IN_CHUNK * job->walk.worker_count;
    while (chunk->count == 0 && job->first_task < job->walk.task_count)
        if (!list_tasks(job, np_min_size(most, job->walk.task_count - job->first_task), chunk))
            return false;
    return true;
}
