/* Orders each side's rows by label, and then merges the two sides' labels. */
#include "input/labels.h"

#include <inttypes.h>

#include "base/lock.h"
#include "base/memory.h"
#include "base/polling.h"
#include "base/sort.h"
#include "base/threads.h"

enum { BLOCK = 1 << 15, LABELS_PER_WORKER = 1 << 17, SHORT_RUN = 8 };

bool np_check_labels(np_problem *problem) {
    np_call *call = &problem->call;
    const nearpair_options *options = &call->options;
    if (options->other_by && !problem->two_sets)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "there are labels for a second set, but no second set");
    if (options->cell_count > 1 && (!options->cell || !np_has_labels(problem)))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "there are %zu cells, but %s",
                       options->cell_count,
                       options->cell ? "no labels to say which points each is for"
                                     : "`cell` is a null pointer");
    if (options->cell_count > 1 && (problem->indexes[0] || problem->indexes[1]))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "an index has one space, so it cannot have a cell for each set");
    if (problem->two_sets && !options->by != !options->other_by &&
        problem->sets[options->by != NULL].count > 0)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "with two sets, both need labels: %s is missing",
                       options->by ? "other_by" : "by");
    return true;
}

/* What one block of labels is like. A run is consecutive rows with one label. */
typedef struct {
    size_t runs; /* that start in it; later, that start before it */
    bool descends;
} block_summary;

typedef struct {
    np_call *call;
    const int64_t *labels;
    size_t count;
    block_summary *blocks;
    size_t set_count;
    uint32_t *starts, *rows;
} side_job;

static void count_runs(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const side_job *job = context;
    const int64_t *labels = job->labels;
    size_t runs = begin == 0, descents = 0;
    for (size_t row = begin + runs; row < end; row++) {
        runs += labels[row] != labels[row - 1];
        descents += labels[row] < labels[row - 1];
    }
    job->blocks[begin / BLOCK] = (block_summary){runs, descents > 0};
}

static void list_runs(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const side_job *job = context;
    const int64_t *labels = job->labels;
    uint32_t *start = job->starts + job->blocks[begin / BLOCK].runs;
    const uint32_t *last = job->starts + job->blocks[begin / BLOCK + 1].runs;
    if (begin == 0)
        *start++ = (uint32_t)begin++;
    for (size_t row = begin; start < last && row < end; row++) {
        *start = (uint32_t)row;
        start += labels[row] != labels[row - 1];
    }
    if (start < last)
        np_fail(job->call, NEARPAIR_INVALID_POINTS, "the labels changed during the query");
}

static uint64_t key_of(int64_t label) {
    return (uint64_t)label ^ (uint64_t)1 << 63;
}

/* From runs in `starts` to sets. */
static bool sort_runs(np_call *call, side_job *job) {
    size_t run_count = job->set_count, place = 0;
    np_item *runs = np_allocate(call, run_count, sizeof *runs);
    if (!runs)
        return false;
    for (NP_EACH(run, run_count, call))
        runs[run] = (np_item){key_of(job->labels[job->starts[run]]),
                              np_pack(job->starts[run], job->starts[run + 1])};
    if (!np_ok(call) || !np_sort(call, runs, run_count))
        return false;
    job->set_count = 0;
    for (NP_EACH(run, run_count, call)) {
        if (run == 0 || runs[run].key != runs[run - 1].key)
            job->starts[job->set_count++] = (uint32_t)place;
        for (uint32_t row = np_packed_i(runs[run].tie); row < np_packed_j(runs[run].tie); row++)
            job->rows[place++] = row;
    }
    np_free(call, runs);
    return np_ok(call);
}

/* A counting sort, for labels from `least` to least + range - 1. */
static bool deal_rows(np_call *call, side_job *job, uint64_t least, size_t range) {
    uint32_t *places = np_allocate_zeroed(call, range, sizeof *places), total = 0;
    uint32_t *values = np_allocate(call, job->count, sizeof *values);
    if (!places || !values)
        return false;
    for (NP_EACH(row, job->count, call)) { /* the limit is for labels that change meanwhile */
        values[row] = (uint32_t)np_min_size(key_of(job->labels[row]) - least, range - 1);
        places[values[row]]++;
    }
    job->set_count = 0;
    for (NP_EACH(value, range, call)) {
        uint32_t size = places[value];
        places[value] = job->starts[job->set_count] = total;
        job->set_count += size > 0;
        total += size;
    }
    for (size_t end = 0, row = 0; np_ok(call) && np_next_stretch(call, &end, job->count);)
        for (; row < end; row++)
            job->rows[places[values[row]]++] = (uint32_t)row;
    np_free(call, places);
    np_free(call, values);
    return np_ok(call);
}

/* How many values lie from the least label to the greatest, or 0 if more than there are rows. */
static size_t narrow_range(np_call *call, const side_job *job, uint64_t *least) {
    uint64_t low = UINT64_MAX, high = 0;
    for (NP_EACH(row, job->count, call)) {
        uint64_t key = key_of(job->labels[row]);
        low = key < low ? key : low;
        high = key > high ? key : high;
    }
    *least = low;
    return np_ok(call) && high - low < job->count ? (size_t)(high - low) + 1 : 0;
}

static bool order_side(np_call *call, side_job *job) {
    size_t block_count = np_divide_up(job->count, BLOCK);
    size_t workers = np_workers(call, (double)job->count, LABELS_PER_WORKER);
    job->blocks = np_allocate_zeroed(call, block_count + 1, sizeof *job->blocks);
    if (!job->blocks || !np_parallel_ranges(call, workers, job->count, BLOCK, count_runs, job))
        return false;
    bool descends = false;
    for (size_t block = 0; block <= block_count; block++) {
        size_t runs = job->blocks[block].runs;
        job->blocks[block].runs = job->set_count;
        job->set_count += runs;
        descends |= job->blocks[block].descends;
    }
    uint64_t least = 0;
    size_t range =
        descends && job->set_count > job->count / SHORT_RUN ? narrow_range(call, job, &least) : 0;
    job->starts = np_allocate(call, np_max_size(job->set_count, range) + 1, sizeof *job->starts);
    job->rows = descends ? np_allocate(call, job->count, sizeof *job->rows) : NULL;
    if (!np_ok(call))
        return false;
    job->starts[job->set_count] = (uint32_t)job->count;
    if (range)
        deal_rows(call, job, least, range);
    else if (np_parallel_ranges(call, workers, job->count, BLOCK, list_runs, job) && descends)
        sort_runs(call, job);
    job->starts[job->set_count] = (uint32_t)job->count;
    np_free(call, job->blocks);
    return np_ok(call);
}

static int64_t label_at(const side_job *side, size_t set) {
    return side->labels[side->rows ? side->rows[side->starts[set]] : side->starts[set]];
}

static bool merge_sides(np_call *call, const side_job sides[2], np_labelled_sets *sets) {
    for (size_t side = 0; side < 2; side++)
        sets->starts[side] =
            np_allocate(call, sides[0].set_count + sides[1].set_count + 1, sizeof(uint32_t));
    for (size_t next[2] = {0, 0}, work = 0; np_ok(call) && np_pace(call, &work, 1); sets->count++) {
        bool left[2];
        for (size_t side = 0; side < 2; side++) {
            sets->starts[side][sets->count] = sides[side].starts[next[side]];
            left[side] = next[side] < sides[side].set_count;
        }
        if (!left[0] && !left[1])
            break;
        int64_t first = left[0] ? label_at(&sides[0], next[0]) : INT64_MAX;
        int64_t second = left[1] ? label_at(&sides[1], next[1]) : INT64_MAX;
        next[0] += left[0] && first <= second;
        next[1] += left[1] && second <= first;
    }
    np_free(call, sides[0].starts);
    np_free(call, sides[1].starts);
    return np_ok(call);
}

bool np_split_by_label(np_problem *problem, np_labelled_sets *sets) {
    np_call *call = &problem->call;
    side_job sides[2] = {
        {.call = call, .labels = call->options.by, .count = problem->sets[0].count},
        {.call = call, .labels = call->options.other_by, .count = problem->sets[1].count}};
    np_phase(call, "labels");
    np_progress_span(call, 0, 0);
    if (!order_side(call, &sides[0]) || (problem->two_sets && !order_side(call, &sides[1])))
        return false;
    *sets = (np_labelled_sets){problem->two_sets ? 0 : sides[0].set_count,
                               {sides[0].starts, sides[0].starts},
                               {sides[0].rows, sides[problem->two_sets].rows}};
    if (problem->two_sets && !merge_sides(call, sides, sets))
        return false;
    size_t cells = call->options.cell_count;
    return cells <= 1 || cells == sets->count ||
           np_fail(call, NEARPAIR_INVALID_POINTS,
                   "there are %zu cells, but the labels make %zu set%s; give one cell for each, in "
                   "ascending order of label",
                   cells, sets->count, sets->count == 1 ? "" : "s");
}

bool np_fail_in_set(np_problem *problem, const np_labelled_sets *sets, size_t set,
                    nearpair_status status, const char *cause) {
    np_call *call = &problem->call;
    size_t side = np_rows_of(sets, set, 0).count == 0, row = np_rows_of(sets, set, side).first;
    int64_t label = (side ? call->options.other_by : call->options.by)[row];
    np_lock(&call->memory_lock); /* so that the row and the message are of one set */
    if (np_ok(call)) {
        call->error.row = (int64_t)row;
        call->error.in_other = (int)side;
        np_fail(call, status, "in the set labelled %" PRId64 ": %s", label, cause);
    }
    np_unlock(&call->memory_lock);
    return false;
}
