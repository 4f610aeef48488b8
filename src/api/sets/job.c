/* Answers a task's sets: the tiny ones by plain loops, and each of the others in a nested call. */
#include "api/sets/job.h"

#include <inttypes.h>
#include <stdio.h>

#include "api/algorithms.h"
#include "api/checks.h"
#include "api/sets/one_set.h"
#include "base/lock.h"
#include "base/memory.h"
#include "base/polling.h"
#include "base/results.h"

typedef struct np_kept_list {
    struct np_kept_list *next;
    size_t set;
    nearpair_pairs pairs;
} np_kept_list;

/* ---- Sets at fault --------------------------------------------------------------------------- */

static bool blame(np_sets_job *job, size_t set, nearpair_status status,
                  const nearpair_error *error) {
    np_lock(&job->failure_lock);
    if (set < job->failed_set) {
        job->failed_set = set;
        job->failure = status;
        job->error = *error;
    }
    np_unlock(&job->failure_lock);
    return false;
}

/* np_report_failed_set finds the point and the cause, unless it is no longer there. */
static bool blame_points(np_sets_job *job, size_t set) {
    static const nearpair_error changed = {-1, 0, "the points changed during the query"};
    return blame(job, set, NEARPAIR_INVALID_POINTS, &changed);
}

static bool blame_size(np_sets_job *job, size_t set, size_t count) {
    const np_query *query = job->query;
    nearpair_error error = {.row = -1};
    if (query->needs_k)
        np_describe_too_few(error.message, sizeof error.message, (size_t)query->k, count,
                            job->problem->two_sets);
    else
        snprintf(error.message, sizeof error.message,
                 "min_points is %zu, but there are only %zu points", query->min_points, count);
    return blame(job, set, NEARPAIR_INVALID_POINTS, &error);
}

static bool end_set(np_sets_job *job, size_t set, np_one_set *one) {
    np_call *call = &one->problem.call;
    nearpair_status status = (nearpair_status)atomic_load(&call->status);
    np_one_set_end(one);
    return status == NEARPAIR_OK || blame(job, set, status, &call->error);
}

bool np_report_failed_set(np_sets_job *job) {
    np_problem *problem = job->problem;
    np_call *call = &problem->call;
    const nearpair_error *error = &job->error;
    if (job->failed_set == SIZE_MAX || !np_ok(call) || !np_check_points(problem))
        return np_ok(call);
    if (!np_has_labels(problem))
        return np_fail(call, job->failure, "%s", error->message);
    if (error->row < 0)
        return np_fail_in_set(problem, &job->sets, job->failed_set, job->failure, error->message);
    /* A point that only its own set's cell finds fault with. The message begins with its row. */
    np_rows rows = np_rows_of(&job->sets, job->failed_set, error->in_other != 0);
    call->error.row = (int64_t)np_row(rows, (size_t)error->row);
    call->error.in_other = error->in_other;
    return np_fail(call, job->failure, "row %" PRId64 "%s", call->error.row,
                   error->message + strspn(error->message, "row ") +
                       snprintf(NULL, 0, "%" PRId64, error->row));
}

/* ---- One set --------------------------------------------------------------------------------- */

typedef struct {
    np_sets_job *job;
    np_sets_task *task;
    size_t place, end; /* in the list */
    np_kept_list **kept;
    np_tiny tiny;
} task_state;

static bool has_room(task_state *state, size_t set, size_t count) {
    return count <= state->end - state->place || blame_points(state->job, set);
}

static void write_items(const np_tiny *tiny, size_t count, const nearpair_pairs *list,
                        size_t place) {
    const np_rows rows = tiny->set.rows[0], others = tiny->set.rows[1];
    for (size_t at = 0; at < count; at++) {
        np_item item = tiny->items[at];
        list->i[place + at] = (int64_t)np_row(rows, np_packed_i(item.tie));
        list->j[place + at] = (int64_t)np_row(others, np_packed_j(item.tie));
        list->distance[place + at] = np_from_bits(item.key);
    }
}

/* For a loaded set, and a query that lists no pairs. */
static void answer_tiny_in_place(np_tiny *tiny, np_shell_total *totals) {
    if (tiny->query->kind == NP_QUERY_COUNT)
        np_tiny_count(tiny, totals);
    else if (tiny->query->kind == NP_QUERY_NEIGHBORS)
        np_tiny_neighbors(tiny);
    else if (tiny->query->kind == NP_QUERY_GROUPS)
        np_tiny_groups(tiny);
    else
        np_tiny_thin(tiny);
}

static bool answer_tiny(task_state *state, size_t set) {
    np_tiny *tiny = &state->tiny;
    if (!np_lists_pairs(tiny->query)) {
        answer_tiny_in_place(tiny, state->task->totals);
        return true;
    }
    size_t count = np_tiny_list(tiny);
    if (!has_room(state, set, count))
        return false;
    write_items(tiny, count, &tiny->query->pairs, state->place);
    state->place += count;
    return true;
}

/* A set with a cell of its own can be tiny too. Returns whether it is. */
static bool try_tiny(np_one_set *one, np_shell_total *totals) {
    np_problem *problem = &one->problem;
    np_query *query = &one->query;
    np_tiny_plan plan;
    if (!problem->call.options.cell || !np_plan_tiny_sets(problem, query, &plan) ||
        !np_is_tiny(&plan, one->rows, problem->two_sets))
        return false;
    uint32_t starts[2][2];
    np_labelled_sets whole = np_as_one_set(problem, starts);
    np_tiny tiny;
    np_tiny_begin(&tiny, problem, query, &plan);
    if (!np_tiny_load(&tiny, &whole, 0))
        return false;
    np_count_distances(&problem->call, problem->pair_count);
    size_t count = np_lists_pairs(query) ? np_tiny_list(&tiny) : 0;
    if (!np_lists_pairs(query))
        answer_tiny_in_place(&tiny, totals);
    else if (count > 0 && np_pairs_allocate(&problem->call, count, &query->pairs))
        write_items(&tiny, count, &query->pairs, 0);
    return true;
}

static void answer_without_pairs(np_one_set *one) {
    const np_query *query = &one->query;
    if (!np_check_points(&one->problem) || !query->labels)
        return;
    bool is_core = (query->weights[0] ? query->weights[0][0] : 1) >= (double)query->min_points;
    query->labels[0] = is_core ? 0 : -1;
    if (query->is_core)
        query->is_core[0] = is_core;
}

/* Leaves the answer in the set's own query. */
static bool answer_nested(task_state *state, size_t set, np_one_set *one) {
    np_sets_job *job = state->job;
    if (!np_one_set_begin(one, job->problem, &job->sets, set, state->task->runs_alone) ||
        !np_one_set_take_query(one, job->query))
        return false;
    if (one->problem.pair_count == 0)
        answer_without_pairs(one);
    else if (!try_tiny(one, state->task->totals))
        np_run_method(&one->problem, &one->query);
    return np_ok(&one->problem.call);
}

static void add_to_totals(const np_query *query, np_shell_total *totals) {
    for (size_t at = 0; at < query->radius_count; at++)
        if (query->counts)
            totals[at].count += query->counts[at] - (at ? query->counts[at - 1] : 0);
        else
            totals[at].cumulative_sum += query->sums[at];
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
    if (np_length_varies(query))
        return write_kept(state, set, rows);
    np_one_set one;
    if (answer_nested(state, set, &one)) {
        if (np_lists_pairs(query))
            write_pairs(state, set, rows, &one.query.pairs);
        else if (query->kind == NP_QUERY_COUNT)
            add_to_totals(&one.query, state->task->totals);
        else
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
    np_tiny_begin(&state->tiny, problem, job->query, &job->plan);
    for (size_t set = state->task->first; going && set < state->task->end; set++) {
        np_rows rows[2] = {np_rows_of(&job->sets, set, 0), np_rows_of(&job->sets, set, 1)};
        if (np_is_tiny(&job->plan, rows, two_sets)) {
            size_t pairs = (size_t)np_pairs_of(rows, two_sets);
            distances += pairs;
            going = (np_tiny_load(&state->tiny, &job->sets, set) || blame_points(job, set)) &&
                    tiny(state, set) && np_pace(&problem->call, &work, (pairs + 1) * columns);
        } else {
            going =
                set < job->failed_set && np_keep_going(&problem->call) && other(state, set, rows);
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
    if (!np_length_varies(job->query)) {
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
        blame_points(job, task->end - 1);
}

void np_check_task(np_sets_job *job, np_sets_task *task) {
    for (size_t set = task->first; set < np_min_size(task->end, job->failed_set); set++) {
        np_one_set one;
        if (np_one_set_begin(&one, job->problem, &job->sets, set, task->runs_alone))
            np_check_points(&one.problem);
        end_set(job, set, &one);
    }
}
