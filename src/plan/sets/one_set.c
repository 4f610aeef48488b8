/* Moves a set's input out of the whole, and its results back. Consecutive rows stay in place. */
#include "plan/sets/one_set.h"

#include "base/memory.h"
#include "base/nested_call.h"
#include "base/polling.h"
#include "base/threads.h"
#include "collect/results.h"
#include "input/subset.h"

enum { GRAIN = 1 << 16 };

/* For `count` rows of `width` values each. */
static bool for_rows(np_call *call, size_t count, size_t width, np_range_fn run, void *context) {
    size_t grain = np_divide_up(GRAIN, width);
    return np_parallel_ranges(call, np_workers(call, (double)count, (double)grain), count, grain,
                              run, context);
}

typedef struct {
    const np_problem *whole;
    np_subset members;
    double *points;
} gather_job;

static void leave_as_given(const np_space *space, double *rows, size_t count) { /* NOLINT */
    (void)space, (void)rows, (void)count;
}

static void gather_points(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const gather_job *job = context;
    np_read_members(job->whole, job->members, begin, end - begin, leave_as_given,
                    job->points + begin * job->whole->space.dimension);
}

static bool take_points(np_one_set *one, const np_problem *whole, size_t side) {
    np_call *call = &one->problem.call;
    np_rows rows = one->rows[side];
    nearpair_points *points = &one->problem.sets[side];
    *points = whole->sets[side];
    points->count = rows.count;
    if (!rows.listed) {
        points->data = rows.count ? np_address_of(points, rows.first) : NULL;
        return true;
    }
    size_t dimension = points->dimension;
    gather_job job = {whole,
                      {side, rows.count, (uint32_t *)rows.listed},
                      np_allocate(call, rows.count, dimension * sizeof(double))};
    return job.points && for_rows(call, rows.count, dimension, gather_points, &job) &&
           np_check_set(
               call,
               &(nearpair_points){.data = job.points, .count = rows.count, .dimension = dimension},
               points);
}

/* For values of eight bytes. NULL stays NULL. */
static const void *take_values(np_call *call, np_rows rows, const void *values) {
    const np_word *all = values;
    if (!values || !rows.listed)
        return values ? all + rows.first : NULL;
    np_word *own = np_allocate(call, rows.count, sizeof *own);
    for (NP_EACH(at, own ? rows.count : 0, call))
        own[at] = all[rows.listed[at]];
    return own;
}

static bool take_condition(np_one_set *one, const np_condition *whole) {
    np_call *call = &one->problem.call;
    np_condition *own = &one->problem.condition;
    *own = (np_condition){0};
    for (size_t side = 0; np_has_condition(whole) && side <= one->problem.two_sets; side++) {
        const double *radii = own->radii[side] = own->radii[1] =
            take_values(call, one->rows[side], whole->radii[side]);
        own->colors[side] = own->colors[1] =
            take_values(call, one->rows[side], whole->colors[side]);
        double greatest = 0;
        for (NP_EACH(at, radii && np_ok(call) ? one->rows[side].count : 0, call))
            greatest = np_max(greatest, radii[at]);
        own->greatest_radii[side] = own->greatest_radii[1] = greatest;
    }
    return np_ok(call);
}

bool np_one_set_begin(np_one_set *one, np_problem *whole, const np_labelled_sets *sets, size_t set,
                      bool alone) {
    np_problem *problem = &one->problem;
    np_call *call = &problem->call;
    np_nested_call_begin(call, &whole->call, alone);
    problem->space = whole->space;
    problem->two_sets = whole->two_sets;
    problem->indexes[0] = problem->indexes[1] = NULL;
    for (size_t side = 0; side < 2; side++)
        one->rows[side] = np_rows_of(sets, set, side);
    problem->pair_count = np_pairs_of(one->rows, problem->two_sets);
    if (!take_condition(one, &whole->condition) || !take_points(one, whole, 0) ||
        (problem->two_sets && !take_points(one, whole, 1)))
        return false;
    problem->sets[1] = problem->sets[problem->two_sets];
    if (whole->call.options.cell_count <= 1)
        return true;
    call->options.cell = np_cell_of(whole, set);
    return np_space_init(call, whole->space.dimension, &problem->space);
}

/* Where a set writes its rows of a result. NULL stays NULL. */
static void *take_room(np_call *call, np_rows rows, void *result, size_t row_bytes) {
    if (!result || !rows.listed)
        return result ? (char *)result + rows.first * row_bytes : NULL;
    return np_allocate(call, rows.count, row_bytes);
}

static void clear_rows(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const nearpair_neighbors *result = context;
    np_clear_neighbors(result->index + begin * result->k, result->distance + begin * result->k,
                       (end - begin) * result->k);
}

bool np_one_set_take_query(np_one_set *one, const np_query *whole) {
    np_problem *problem = &one->problem;
    np_call *call = &problem->call;
    np_query *query = &one->query;
    np_rows rows = one->rows[0];
    size_t k = whole->neighbors.k;
    *query = *whole;
    query->pairs = (nearpair_pairs){0};
    query->row_radii = take_values(call, rows, whole->row_radii);
    query->weights[0] = take_values(call, rows, whole->weights[0]);
    query->weights[1] =
        problem->two_sets ? take_values(call, one->rows[1], whole->weights[1]) : query->weights[0];
    query->labels = take_room(call, rows, whole->labels, sizeof(int64_t));
    if (whole->partner_counts)
        query->partner_counts = np_allocate_zeroed(call, rows.count, sizeof *query->partner_counts);
    query->is_core = take_room(call, rows, whole->is_core, 1);
    query->neighbors = (nearpair_neighbors){
        rows.count, k, take_room(call, rows, whole->neighbors.distance, k * sizeof(double)),
        take_room(call, rows, whole->neighbors.index, k * sizeof(int64_t))};

    return np_ok(call) && (k == 0 || (whole->needs_k && !problem->condition.colors[0]) ||
                           for_rows(call, rows.count, k, clear_rows, &query->neighbors));
}

static int64_t whole_row(np_rows rows, int64_t own) {
    return own < 0 ? own : (int64_t)np_row(rows, (size_t)own);
}

typedef struct {
    const np_one_set *one;
    const np_query *whole;
} return_job;

static void return_rows(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const return_job *job = context;
    const np_query own = job->one->query, whole = *job->whole;
    const np_rows rows = job->one->rows[0], others = job->one->rows[1];
    for (size_t at = begin, k = own.neighbors.k; at < end; at++) {
        size_t row = np_row(rows, at);
        if (own.labels)
            whole.labels[row] = whole_row(rows, own.labels[at]);
        if (own.partner_counts)
            whole.partner_counts[row] = own.partner_counts[at];
        if (own.is_core)
            whole.is_core[row] = own.is_core[at];
        for (size_t place = 0; place < k; place++) {
            double distance = own.neighbors.distance[at * k + place];
            whole.neighbors.distance[row * k + place] = distance;
            whole.neighbors.index[row * k + place] = /* past the limit, it may be anything */
                distance > own.radius ? -1 : whole_row(others, own.neighbors.index[at * k + place]);
        }
    }
}

bool np_one_set_return_rows(np_one_set *one, const np_query *whole) {
    return for_rows(&one->problem.call, one->rows[0].count, whole->neighbors.k + 1, return_rows,
                    &(return_job){one, whole});
}

typedef struct {
    np_rows rows[2];
    nearpair_pairs from, to;
    size_t place;
} copy_job;

static void copy_pairs(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const copy_job job = *(const copy_job *)context;
    for (size_t at = begin; at < end; at++) {
        job.to.i[job.place + at] = (int64_t)np_row(job.rows[0], (size_t)job.from.i[at]);
        job.to.j[job.place + at] = (int64_t)np_row(job.rows[1], (size_t)job.from.j[at]);
        job.to.distance[job.place + at] = job.from.distance[at];
    }
}

bool np_copy_pairs_of_set(np_call *call, bool threaded, const np_rows rows[2],
                          const nearpair_pairs *from, const nearpair_pairs *to, size_t place) {
    np_call nested;
    np_nested_call_begin(&nested, call, threaded);
    for_rows(&nested, from->count, 1, copy_pairs,
             &(copy_job){{rows[0], rows[1]}, *from, *to, place});
    return np_ok(call);
}

void np_one_set_end(np_one_set *one) {
    np_call *call = &one->problem.call;
    nearpair_status status = (nearpair_status)atomic_load(&call->status);
    if (status == NEARPAIR_OVER_BUDGET || status == NEARPAIR_OUT_OF_MEMORY)
        np_fail(call->outer, status, "%s", call->error.message);
    np_nested_call_end(call);
}
