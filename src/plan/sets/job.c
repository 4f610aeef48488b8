/* Answers a task's sets: the tiny ones by plain loops, and each of the others in a nested call. */
#include "plan/sets/job.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"
#include "plan/engines.h"
#include "plan/sets/one_set.h"

typedef struct np_kept_list {
    struct np_kept_list *next;
    size_t set;
    nearpair_pairs pairs;
} np_kept_list;

static bool blame_size(np_sets_job *job, size_t set, size_t count) {
    const np_query *query = job->query;
    nearpair_error error = {.row = -1};
    if (query->needs_k)
        np_describe_too_few(error.message, sizeof error.message, (size_t)query->k, count,
                            job->problem->two_sets);
    else
        snprintf(error.message, sizeof error.message,
                 "min_points is %zu, but there are only %zu points", query->min_points, count);
    return np_blame_set(&job->fault, set, NEARPAIR_INVALID_POINTS, &error);
}

static bool end_set(np_sets_job *job, size_t set, np_one_set *one) {
    np_call *call = &one->problem.call;
    nearpair_status status = (nearpair_status)atomic_load(&call->status);
    np_one_set_end(one);
    return status == NEARPAIR_OK || np_blame_set(&job->fault, set, status, &call->error);
}

/* ---- One set --------------------------------------------------------------------------------- */

typedef struct {
    np_sets_job *job;
    np_sets_task *task;
    size_t place, end; /* in the list */
    np_kept_list **kept;
    np_query query; /* the job's, with the task's own shells */
    np_tiny tiny;
} task_state;

static bool has_room(task_state *state, size_t set, size_t count) {
    return count <= state->end - state->place || np_blame_points(&state->job->fault, set);
}

static bool answer_tiny(task_state *state, size_t set) {
    np_tiny *tiny = &state->tiny;
    if (!np_lists_pairs(tiny->query)) {
        np_tiny_answer_in_place(tiny);
        return true;
    }
    size_t count = np_tiny_list(tiny);
    if (!has_room(state, set, count))
        return false;
    np_tiny_write_pairs(tiny, count, &tiny->query->pairs, state->place);
    state->place += count;
    return true;
}

/* Leaves the answer in the set's own query. */
static bool answer_nested(task_state *state, size_t set, np_one_set *one) {
    np_sets_job *job = state->job;
    return np_one_set_begin(one, job->problem, &job->sets, set, state->task->runs_alone) &&
           np_one_set_take_query(one, &state->query) && np_run_engines(&one->problem, &one->query);
}

static bool write_pairs(task_state *state, size_t set, const np_rows rows[2],
                        const nearpair_pairs *pairs) {
    np_sets_job *job = state->job;
    if (!has_room(state, set, pairs->count))
        return false;
    state->place += pairs->count;
    return np_copy_pairs_of_set(&job->problem->call, state->task->runs_alone, rows, pairs,
                                &job->query->pairs, state->place - pairs->count);
}

static bool write_kept(task_state *state, size_t set, const np_rows rows[2]) {
    np_call *call = &state->job->problem->call;
    np_kept_list *kept = *state->kept;
    if (!kept || kept->set != set)
        return true;
    bool written = write_pairs(state, set, rows, &kept->pairs);
    *state->kept = kept->next;
    np_free(call, kept->pairs.i);
    np_free(call, kept->pairs.j);
    np_free(call, kept->pairs.distance);
    np_free(call, kept);
    return written;
}

static bool answer_other(task_state *state, size_t set, const np_rows rows[2]) {
    const np_query *query = state->job->query;
    if (np_length_varies(state->job->problem, query))
        return write_kept(state, set, rows);
    np_one_set one;
    if (answer_nested(state, set, &one)) {
        if (np_lists_pairs(query))
            write_pairs(state, set, rows, &one.query.pairs);
        else if (query->kind != NP_QUERY_COUNT)
            np_one_set_return_rows(&one, query);
    }
    return end_set(state->job, set, &one);
}

/* Refuses a list past the budget as soon as it is known to be. */
static bool add_to_list(task_state *state) {
    np_sets_job *job = state->job;
    uint64_t more = state->place, listed = atomic_fetch_add(&job->listed, more) + more;
    state->task->length += more;
    state->place = 0;
    return np_afford_pairs(&job->problem->call, listed, NP_PAIR_BYTES);
}

static bool measure_tiny(task_state *state, size_t set) {
    (void)set;
    state->place += np_tiny_length(&state->tiny);
    return true;
}

static bool keep_list(task_state *state, size_t set, const np_rows rows[2]) {
    (void)rows;
    np_one_set one;
    np_call *call = &one.problem.call;
    np_kept_list *kept = NULL;
    if (answer_nested(state, set, &one) && one.query.pairs.count > 0)
        kept = np_allocate(call, 1, sizeof *kept);
    if (kept) {
        *kept = (np_kept_list){NULL, set, one.query.pairs};
        void *const parts[] = {kept, kept->pairs.i, kept->pairs.j, kept->pairs.distance};
        for (size_t part = 0; part < sizeof parts / sizeof *parts; part++)
            np_give_to_outer(call, parts[part]);
        *state->kept = kept;
        state->kept = &kept->next;
        state->place += kept->pairs.count;
    }
    return end_set(state->job, set, &one) && add_to_list(state);
}

/* ---- A task ---------------------------------------------------------------------------------- */

NP_INLINE void for_each_set(task_state *state, bool (*tiny)(task_state *, size_t set),
                            bool (*other)(task_state *, size_t set, const np_rows rows[2])) {
    np_sets_job *job = state->job;
    np_problem *problem = job->problem;
    bool two_sets = problem->two_sets, going = true;
    size_t work = 0, columns = problem->space.columns;
    uint64_t distances = 0;
    np_tiny_begin(&state->tiny, problem, &state->query, &job->plan);
    for (size_t set = state->task->first; going && set < state->task->end; set++) {
        np_rows rows[2] = {np_rows_of(&job->sets, set, 0), np_rows_of(&job->sets, set, 1)};
        if (np_is_tiny(&job->plan, rows, two_sets)) {
            size_t pairs = (size_t)np_pairs_of(rows, two_sets);
            distances += pairs;
            going = (np_tiny_load(&state->tiny, &job->sets, set) ||
                     np_blame_points(&job->fault, set)) &&
                    tiny(state, set) && np_pace(&problem->call, &work, (pairs + 1) * columns);
        } else {
            going =
                set < job->fault.set && np_keep_going(&problem->call) && other(state, set, rows);
        }
    }
    np_tiny_end(&state->tiny);
    np_count_distances(&problem->call, distances);
}

static void start_task(task_state *state, np_sets_job *job, np_sets_task *task) {
    state->job = job;
    state->task = task;
    state->place = (size_t)task->place;
    state->end = (size_t)(task->place + task->length);
    state->kept = &task->kept;
    state->query = *job->query;
    state->query.counts = job->query->counts ? task->shells : NULL;
    state->query.sums = job->query->sums ? task->shells : NULL;
}

static uint64_t fixed_length(np_sets_job *job, const np_sets_task *task) {
    const np_query query = *job->query;
    bool two_sets = job->problem->two_sets;
    uint64_t length = 0;
    for (size_t set = task->first; set < task->end; set++) {
        np_rows rows[2] = {{.count = np_size_of_side(&job->sets, set, 0)},
                           {.count = np_size_of_side(&job->sets, set, 1)}};
        uint64_t pairs = np_pairs_of(rows, two_sets);
        if ((query.needs_k && rows[0].count > 0 && rows[1].count - !two_sets < query.k) ||
            (pairs > 0 && rows[0].count < query.min_points))
            return blame_size(job, set, rows[1].count);
        uint64_t most = query.kind == NP_QUERY_SPANNING_TREE ? rows[0].count - 1 : query.k;
        length += pairs < most ? pairs : most;
    }
    return length;
}

void np_measure_task(np_sets_job *job, np_sets_task *task) {
    if (!np_length_varies(job->problem, job->query)) {
        task->length = fixed_length(job, task);
        return;
    }
    task_state state;
    start_task(&state, job, task);
    for_each_set(&state, measure_tiny, keep_list);
    add_to_list(&state);
}

void np_answer_task(np_sets_job *job, np_sets_task *task) {
    task_state state;
    start_task(&state, job, task);
    for_each_set(&state, answer_tiny, answer_other);
    if (np_lists_pairs(job->query) && state.place < state.end)
        np_blame_points(&job->fault, task->end - 1);
}

void np_check_task(np_sets_job *job, np_sets_task *task) {
    for (size_t set = task->first; set < np_min_size(task->end, job->fault.set); set++) {
        np_one_set one;
        if (np_one_set_begin(&one, job->problem, &job->sets, set, task->runs_alone))
            np_check_points(&one.problem);
        end_set(job, set, &one);
    }
}
