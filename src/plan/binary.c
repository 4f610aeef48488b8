/* Their Manhattan distance is the number of bits that differ, and their Euclidean one its root. */
#include "plan/binary.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/polling.h"
#include "base/threads.h"
#include "engines/index.h"

enum { FEWEST_AXES = 24, FEWEST_POINTS = 64, VALUES_PER_TASK = 1 << 16 };

typedef struct {
    const nearpair_points *from;
    uint8_t *rows;
    size_t row_bytes;
    double *buffers;
    atomic_bool has_other_values;
} packing_job;

static void pack_rows(void *context, size_t begin, size_t end, size_t worker) {
    packing_job *job = context;
    size_t dimension = job->from->dimension;
    double *values = job->buffers + worker * dimension;
    for (size_t row = begin; row < end && !job->has_other_values; row++) {
        bool is_binary = true;
        np_copy_points(job->from, row, 1, values);
        for (size_t axis = 0; axis < dimension; axis++) {
            is_binary &= (values[axis] == 0) | (values[axis] == 1);
            job->rows[row * job->row_bytes + axis / 8] |=
                (uint8_t)((values[axis] == 1) << axis % 8);
        }
        if (!is_binary)
            job->has_other_values = true;
    }
}

/* False unless the first `count` rows are binary. */
static bool pack(np_call *call, const nearpair_points *from, size_t count, nearpair_points *to) {
    size_t grain = np_divide_up(VALUES_PER_TASK, from->dimension),
           workers = np_workers(call, (double)count, 2.0 * (double)grain);
    size_t bytes = np_divide_up(from->dimension, 64) * sizeof(uint64_t);
    packing_job job = {from, np_allocate_zeroed(call, count, bytes), bytes,
                       np_allocate(call, workers, from->dimension * sizeof(double)), false};
    *to = (nearpair_points){job.rows, count, bytes, (ptrdiff_t)bytes, 1, NEARPAIR_UINT8};
    return np_ok(call) && np_parallel_ranges(call, workers, count, grain, pack_rows, &job) &&
           !job.has_other_values;
}

/* The most bits that may differ within a radius. */
static double bits_within(const np_space *space, double radius) {
    if (space->norm == NP_L1 || radius > (double)space->axes)
        return radius;
    double bits = round(radius * radius);
    return sqrt(bits) <= radius ? bits : bits - 1;
}

/* NULL stays NULL. */
static const double *each_in_bits(np_problem *problem, const double *radii, size_t count) {
    double *bits = radii ? np_allocate(&problem->call, count, sizeof *bits) : NULL;
    for (NP_EACH(at, bits ? count : 0, &problem->call))
        bits[at] = bits_within(&problem->space, radii[at]);
    return bits;
}

static void take_roots(np_call *call, double *values, size_t count) {
    for (NP_EACH(at, count, call))
        values[at] = sqrt(values[at]);
}

static bool solve_packed(np_problem *problem, np_query *query, const nearpair_points packed[2],
                         np_method *solve) {
    np_call *call = &problem->call;
    const np_space space = problem->space;
    const nearpair_points sets[2] = {problem->sets[0], problem->sets[1]};
    np_query own = *query;
    own.only_pair = NULL;
    own.radius = bits_within(&space, query->radius);
    own.radii = each_in_bits(problem, query->radii, query->radius_count);
    own.row_radii = each_in_bits(problem, query->row_radii, sets[0].count);
    size_t bytes = packed->dimension;
    problem->space =
        (np_space){&np_hamming_geometry, NP_L2, 2, bytes, bytes, bytes, .key_norm = NP_L2};
    const nearpair_index *indexes[2] = {problem->indexes[0], problem->indexes[1]};
    problem->indexes[0] = problem->indexes[1] = NULL;
    memcpy(problem->sets, packed, sizeof sets);
    bool ok = np_ok(call) && solve(problem, &own);
    problem->space = space;
    memcpy(problem->indexes, indexes, sizeof indexes);
    memcpy(problem->sets, sets, sizeof sets);
    query->pairs = own.pairs;
    if (ok && space.norm == NP_L2) {
        take_roots(call, own.pairs.distance, own.pairs.count);
        take_roots(call, own.neighbors.distance, own.neighbors.count * own.neighbors.k);
        take_roots(call, own.ranked, own.ranked ? 2 : 0);
    }
    return np_ok(call);
}

static bool may_be_binary(const np_problem *problem, size_t count) {
    const np_space *space = &problem->space;
    return np_is_open(space) && (space->norm == NP_L2 || space->norm == NP_L1) && count > 0 &&
           np_takes(&problem->call, NP_PATH_BINARY,
                    space->axes >= FEWEST_AXES && count >= FEWEST_POINTS);
}

/* The first row alone turns most sets away. */
static bool pack_set(np_problem *problem, size_t set, nearpair_points *packed) {
    const nearpair_points *from = &problem->sets[set];
    if (problem->indexes[set])
        return (*packed = problem->indexes[set]->bit_rows).data != NULL;
    return pack(&problem->call, from, 1, packed) && pack(&problem->call, from, from->count, packed);
}

nearpair_points np_keep_as_bits(np_problem *problem) {
    void *mark = may_be_binary(problem, problem->sets[0].count) ? np_mark(&problem->call) : NULL;
    nearpair_points packed;
    if (mark && pack_set(problem, 0, &packed))
        return packed;
    if (mark)
        np_free_after(&problem->call, mark);
    return (nearpair_points){0};
}

np_outcome np_answer_as_bits(np_problem *problem, np_query *query, np_method *solve) {
    np_call *call = &problem->call;
    size_t larger = problem->sets[1].count >= problem->sets[0].count;
    const nearpair_index *index = problem->indexes[larger];
    /* Packing the larger set pays only for many queries, unless an index has done it. */
    if (query->kind >= NP_QUERY_STREAM || np_has_balls(&problem->condition) ||
        (index && !index->bit_rows.data) ||
        !may_be_binary(problem, problem->sets[index ? larger : !larger].count))
        return NP_DECLINED;
    void *mark = np_mark(call);
    nearpair_points packed[2];
    if (mark && pack_set(problem, 0, &packed[0]) &&
        (!problem->two_sets || pack_set(problem, 1, &packed[1]))) {
        packed[1] = packed[problem->two_sets];
        return solve_packed(problem, query, packed, solve) ? NP_ANSWERED : NP_FAILED;
    }
    if (mark)
        np_free_after(call, mark);
    return np_ok(call) ? NP_DECLINED : NP_FAILED;
}
