/* Sorts the rows by a hash, and compares those that share one. */
#include "input/copies.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/sort.h"
#include "base/threads.h"

enum { VALUES_PER_TASK = 1 << 16, LEAST_EQUAL_PAIRS = 32 };

typedef struct {
    np_problem *problem;
    const nearpair_points *sets;
    np_item *items;  /* a row's hash, and its number */
    double *buffers; /* two rows for each worker */
    atomic_bool may_differ;
} copies_job;

static double *read_row(const copies_job *job, uint64_t row, size_t buffer) {
    size_t set = row >= job->sets[0].count, dimension = job->sets->dimension;
    double *values = job->buffers + buffer * dimension;
    np_copy_points(&job->sets[set], (size_t)row - set * job->sets[0].count, 1, values);
    return values;
}

static void hash_rows(void *context, size_t begin, size_t end, size_t worker) {
    const copies_job *job = context;
    for (np_item *item = job->items + begin; item < job->items + end; item++) {
        const double *values = read_row(job, item->tie, 2 * worker);
        uint64_t hash = 0;
        for (size_t axis = 0; axis < job->sets->dimension; axis++) /* the sum makes -0 into 0 */
            hash += np_scramble(np_bits(values[axis] + 0.0) + axis);
        item->key = hash;
    }
}

static void confirm_rows(void *context, size_t begin, size_t end, size_t worker) {
    copies_job *job = context;
    for (size_t at = np_max_size(begin, 1); at < end; at++) {
        if (job->items[at].key != job->items[at - 1].key)
            continue;
        const double *a = read_row(job, job->items[at - 1].tie, 2 * worker),
                     *b = read_row(job, job->items[at].tie, 2 * worker + 1);
        bool differ = false;
        for (size_t axis = 0; axis < job->sets->dimension; axis++)
            differ |= a[axis] != b[axis];
        if (differ)
            job->may_differ = true;
    }
}

static bool sort_by_hash(copies_job *job, size_t count, bool confirms) {
    np_call *call = &job->problem->call;
    size_t grain = np_divide_up(VALUES_PER_TASK, job->sets->dimension),
           workers = np_workers(call, (double)count, 2.0 * (double)grain);
    job->buffers = np_allocate(call, 2 * workers, job->sets->dimension * sizeof(double));
    bool ok = job->buffers && np_parallel_ranges(call, workers, count, grain, hash_rows, job) &&
              np_sort(call, job->items, count) &&
              (!confirms || np_parallel_ranges(call, workers, count, grain, confirm_rows, job));
    np_free(call, job->buffers);
    return ok;
}

static size_t row_count(const np_problem *problem) {
    return problem->sets[0].count + problem->two_sets * problem->sets[1].count;
}

/* Of n rows, 2 sqrt(n) have about twice as many equal pairs as the whole has for each row. */
bool np_has_many_copies(np_problem *problem, const nearpair_points sets[2]) {
    size_t all = row_count(problem), count = (size_t)(2 * sqrt((double)all)), stretch = all / count,
           pairs = 0;
    copies_job job = {problem, sets, np_allocate(&problem->call, count, sizeof *job.items), NULL,
                      false};
    for (size_t at = 0; job.items && at < count; at++)
        job.items[at].tie = at * stretch + np_draw(at, stretch);
    if (!job.items || !sort_by_hash(&job, count, false))
        return false;
    for (size_t at = 1, run = 0; at < count; at++) {
        run = job.items[at].key == job.items[at - 1].key ? run + 1 : 0;
        pairs += run;
    }
    np_free(&problem->call, job.items);
    return pairs >= LEAST_EQUAL_PAIRS;
}

bool np_find_copies(np_problem *problem, np_copies *copies) {
    np_call *call = &problem->call;
    size_t count = row_count(problem), second = problem->sets[0].count;
    *copies = (np_copies){np_allocate(call, count, sizeof(uint32_t)),
                          np_allocate(call, count, sizeof(uint32_t)),
                          np_allocate(call, problem->two_sets * second, sizeof(uint32_t))};
    copies_job job = {problem, problem->sets, np_allocate(call, count, sizeof *job.items), NULL,
                      false};
    if (!job.items || count >= NP_NO_COPY || !np_check_points(problem))
        return false;
    for (NP_EACH(row, count, call))
        job.items[row].tie = row;
    if (!np_ok(call) || !sort_by_hash(&job, count, true) || job.may_differ)
        return false;
    uint32_t first = 0;
    for (NP_EACH(at, count, call)) {
        uint32_t row = (uint32_t)job.items[at].tie, before = (uint32_t)job.items[at - (at > 0)].tie;
        bool is_equal = at > 0 && job.items[at].key == job.items[at - 1].key;
        bool follows = is_equal && (row < second) == (before < second);
        copies->next[row] = NP_NO_COPY;
        copies->earlier[row] = follows ? copies->earlier[before] + 1 : 0;
        if (problem->two_sets && row < second)
            copies->twins[row] = NP_NO_COPY;
        if (follows)
            copies->next[before] = row;
        for (uint32_t own = first; is_equal && !follows && own != NP_NO_COPY;
             own = copies->next[own])
            copies->twins[own] = row;
        first = follows ? first : row;
    }
    np_free(call, job.items);
    return np_ok(call);
}
