/* Cuts the sets into tasks, and runs each pass over them. */
#include "plan/sets/schedule.h"

#include "base/memory.h"
#include "base/threads.h"
#include "collect/results.h"
#include "engines/index.h"
#include "kernels/kernels.h"

enum {
    MOST_TASKS = 1024, /* but for sets that are tasks of their own */
    MOST_SHELLS = 1 << 16,
    FEWEST_VALUES_IN_TASK = 1 << 11,
    VALUES_PER_WORKER = 1 << 13
};

typedef struct {
    np_sets_job *job;
    np_sets_task *tasks;
    size_t count, workers;
    size_t points, shared_points; /* in all tasks, and in those that do not run alone */
    np_sets_pass *pass;
} schedule;

bool np_sets_job_begin(np_sets_job *job, np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    *job = (np_sets_job){.problem = problem, .query = query, .fault.set = SIZE_MAX};
    if (call->options.algorithm == NEARPAIR_AUTO) {
        call->stats.path = "sets";
        if (!np_choose_kernels(call)) /* which the plans then recall */
            return false;
    }
    if (call->options.cell_count > 1) /* each set has a space of its own, and a plan for it */
        problem->space.geometry = &np_open_geometry;
    else if (!np_plan_tiny_sets(problem, query, &job->plan))
        return false;
    return np_restore_points(problem) && np_split_by_label(problem, &job->sets);
}

static size_t points_in(const np_sets_job *job, size_t first, size_t end) {
    uint32_t *const *starts = job->sets.starts;
    return (size_t)starts[0][end] - starts[0][first] +
           (job->problem->two_sets ? starts[1][end] - starts[1][first] : 0);
}

/* The most sets that hold no more than `grain` points, and at least one. */
static size_t end_of_task(const np_sets_job *job, size_t first, size_t end, size_t grain) {
    size_t low = first + 1, high = np_min_size(end, first + grain);
    while (low < high) {
        size_t middle = high - (high - low) / 2;
        if (points_in(job, first, middle) <= grain)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

/* Whether a set would keep other threads waiting, and is large enough to use them. */
static bool needs_all_threads(const schedule *plan, size_t size, size_t dimension) {
    bool is_large = size * dimension >= 4 * (size_t)VALUES_PER_WORKER;
    return size > NP_TINY_POINTS && size > plan->points / (is_large ? 2 * plan->workers : 2);
}

static bool make_tasks(schedule *plan, np_sets_job *job, size_t first, size_t end) {
    np_call *call = &job->problem->call;
    size_t points = points_in(job, first, end), dimension = job->problem->space.dimension;
    size_t most = np_min_size(MOST_TASKS, MOST_SHELLS / (job->query->radius_count + 1) + 1);
    size_t grain =
        np_max_size(np_divide_up(points, most), np_divide_up(FEWEST_VALUES_IN_TASK, dimension));
    /* Any two tasks in a row hold more than the grain. */
    *plan = (schedule){.job = job,
                       .tasks = np_allocate(call, 2 * (points / grain) + 1, sizeof *plan->tasks),
                       .workers =
                           np_workers(call, (double)points * (double)dimension, VALUES_PER_WORKER),
                       .points = points};
    if (!plan->tasks)
        return false;
    while (first < end) {
        np_sets_task task = {.first = first, .end = end_of_task(job, first, end, grain)};
        size_t size = points_in(job, first, task.end);
        task.runs_alone = task.end == first + 1 && needs_all_threads(plan, size, dimension);
        plan->shared_points += task.runs_alone ? 0 : size;
        plan->tasks[plan->count++] = task;
        first = task.end;
    }
    return true;
}

static void run_shared_task(void *context, size_t task, size_t worker) {
    (void)worker;
    const schedule *plan = context;
    if (!plan->tasks[task].runs_alone && plan->tasks[task].first < plan->job->fault.set)
        plan->pass(plan->job, &plan->tasks[task]);
}

static bool run_pass(schedule *plan, np_sets_pass *pass, double from, double to) {
    np_sets_job *job = plan->job;
    np_call *call = &job->problem->call;
    double per_point = (to - from) / (double)np_max_size(plan->points, 1);
    double done = from + per_point * (double)plan->shared_points;
    plan->pass = pass;
    np_progress_span(call, from, done);
    np_parallel(call, plan->workers, plan->count, run_shared_task, plan);
    for (np_sets_task *task = plan->tasks; task < plan->tasks + plan->count; task++) {
        if (!task->runs_alone || task->first > job->fault.set || !np_ok(call))
            continue;
        double share = per_point * (double)points_in(job, task->first, task->end);
        np_progress_span(call, done, done + share);
        pass(job, task);
        np_progress(call, 1);
        done += share;
    }
    return np_report_fault(job->problem, &job->sets, &job->fault);
}

static bool allocate_list(const schedule *plan) {
    uint64_t length = 0;
    for (np_sets_task *task = plan->tasks; task < plan->tasks + plan->count; task++) {
        task->place = length;
        length += task->length;
    }
    return length == 0 ||
           np_pairs_allocate(&plan->job->problem->call, length, &plan->job->query->pairs);
}

static bool allocate_neighbors(np_problem *problem, np_query *query, bool scattered) {
    np_call *call = &problem->call;
    nearpair_neighbors *result = &query->neighbors;
    size_t count = problem->sets[0].count, bytes = count * (size_t)query->k * sizeof(double);
    np_progress_span(call, 0, 0);
    return np_neighbors_allocate(call, count, (size_t)query->k, result) &&
           (!scattered || (np_touch_all_pages(call, result->distance, bytes) &&
                           np_touch_all_pages(call, result->index, bytes)));
}

static bool allocate_shells(const schedule *plan) {
    size_t radius_count = plan->job->query->radius_count;
    uint64_t *shells =
        np_allocate_zeroed(&plan->job->problem->call, plan->count * radius_count, sizeof *shells);
    for (size_t task = 0; shells && task < plan->count; task++)
        plan->tasks[task].shells = shells + task * radius_count;
    return shells != NULL;
}

static bool allocate_result(const schedule *plan) {
    np_sets_job *job = plan->job;
    np_query *query = job->query;
    if (np_lists_pairs(query))
        return allocate_list(plan);
    if (query->kind == NP_QUERY_COUNT)
        return allocate_shells(plan);
    return query->kind != NP_QUERY_NEIGHBORS ||
           allocate_neighbors(job->problem, query, job->sets.rows[0] != NULL);
}

static void add_up_shells(const schedule *plan) {
    const np_query *query = plan->job->query;
    for (const np_sets_task *task = plan->tasks; task < plan->tasks + plan->count; task++)
        for (size_t shell = 0; shell < query->radius_count; shell++)
            if (query->counts)
                query->counts[shell] += ((const uint64_t *)task->shells)[shell];
            else
                query->sums[shell] += ((const double *)task->shells)[shell];
}

bool np_answer_sets(np_sets_job *job, size_t first, size_t end, double from, double to) {
    const np_query *query = job->query;
    double middle = np_length_varies(job->problem, query) ? from + (to - from) * 0.7 : from;
    schedule plan;
    atomic_init(&job->listed, 0);
    if (!make_tasks(&plan, job, first, end) ||
        ((np_lists_pairs(query) || query->needs_k) &&
         !run_pass(&plan, np_measure_task, from, middle)) ||
        !allocate_result(&plan) || !run_pass(&plan, np_answer_task, middle, to))
        return false;
    add_up_shells(&plan);
    np_free(&job->problem->call, plan.tasks);
    return true;
}

bool np_check_sets(np_sets_job *job) {
    if (job->problem->call.options.cell_count <= 1)
        return np_check_points(job->problem);
    schedule plan;
    if (!make_tasks(&plan, job, 0, job->sets.count) || !run_pass(&plan, np_check_task, 0, 0))
        return false;
    np_free(&job->problem->call, plan.tasks);
    return true;
}

bool np_answer_by_set(np_problem *problem, np_query *query) {
    np_sets_job job;
    if (!np_sets_job_begin(&job, problem, query))
        return false;
    np_phase(&problem->call, "search");
    return np_answer_sets(&job, 0, job.sets.count, 0, 1);
}
