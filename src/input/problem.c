/* Checks and reads the caller's points. */
#include "input/problem.h"

#include "base/memory.h"
#include <stdio.h>

enum { BLOCK_VALUES = 4096 };

bool np_check_set(np_call *call, const nearpair_points *given, nearpair_points *set) {
    if (!given || (!given->data && given->count > 0 && given->dimension > 0))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the points are a null pointer");
    if ((unsigned)given->type > NEARPAIR_UINT8 || given->type == NEARPAIR_INDEX)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "unknown type %d", (int)given->type);
    if (given->dimension < 1 || given->dimension > NEARPAIR_MAX_DIMENSION)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "the points have %zu coordinates; the dimension must be from 1 to the limit "
                       "of %u",
                       given->dimension, NEARPAIR_MAX_DIMENSION);
    if (given->count > NEARPAIR_MAX_POINTS)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "%zu points are over the limit of %u in a set", given->count,
                       NEARPAIR_MAX_POINTS);
    size_t size = np_type_size(given->type);
    *set = (nearpair_points){
        .data = given->data,
        .count = given->count,
        .dimension = given->dimension,
        .point_stride =
            given->point_stride ? given->point_stride : (ptrdiff_t)(given->dimension * size),
        .axis_stride = given->axis_stride ? given->axis_stride : (ptrdiff_t)size,
        .type = given->type};
    return true;
}

static bool is_packed(const nearpair_points *set) {
    size_t size = np_type_size(set->type);
    return (set->axis_stride == (ptrdiff_t)size || set->dimension == 1) &&
           set->point_stride == (ptrdiff_t)(set->dimension * size);
}

static bool is_usable_in_place(const np_problem *problem, const nearpair_points *set) {
    return np_is_open(&problem->space) && set->type == NEARPAIR_DOUBLE && is_packed(set) &&
           (uintptr_t)set->data % sizeof(double) == 0;
}

NP_INLINE void copy_as(nearpair_type type, const nearpair_points *set, size_t begin, size_t count,
                       double *restrict out) {
    const char *first = np_address_of(set, begin);
    size_t dimension = set->dimension;
    if (is_packed(set)) {
        np_load_all(type, first, count * dimension, out);
        return;
    }
    for (size_t axis = 0; axis < dimension; axis++) {
        const char *column = first + (ptrdiff_t)axis * set->axis_stride;
        for (size_t point = 0; point < count; point++)
            out[point * dimension + axis] =
                np_load(type, column + (ptrdiff_t)point * set->point_stride);
    }
}

static void copy_scattered(const nearpair_points *set, size_t begin, size_t count, double *out) {
    const np_scattered_rows *rows = set->data;
    for (const uint64_t *place = rows->places + begin; count-- > 0; place++)
        for (size_t axis = 0; axis < set->dimension; axis++)
            *out++ = rows->values[(*place >> 8) + axis * (*place & 255)];
}

void np_copy_points(const nearpair_points *set, size_t begin, size_t count, double *out) {
    if (set->type == NEARPAIR_INDEX)
        copy_scattered(set, begin, count, out);
    else
        NP_WITH_TYPE(set->type, copy_as, set, begin, count, out);
}

const double *np_read_points(const np_problem *problem, size_t set, size_t begin, size_t count,
                             np_normalizer *normalize, double *buffer) {
    const nearpair_points *points = &problem->sets[set];
    NP_ASSERT(points->data && begin + count <= points->count);
    if (is_usable_in_place(problem, points))
        return (const double *)points->data + begin * points->dimension;
    np_copy_points(points, begin, count, buffer);
    normalize(&problem->space, buffer, count);
    return buffer;
}

/* Returns the words that follow the row in a message. */
static const char *blame_row(np_call *call, size_t set, size_t row) {
    call->error.row = (int64_t)row;
    call->error.in_other = (int)set;
    return set ? " of the other set" : "";
}

bool np_reject_far_point(np_call *call, size_t set, size_t row) {
    const char *where = blame_row(call, set, row);
    return np_fail(call, NEARPAIR_INVALID_POINTS,
                   "row %zu%s is too many cells away to be wrapped into the cell", row, where);
}

/* `values` is room for one point. */
static bool reject_point(np_problem *problem, size_t set, size_t row, double *values) {
    np_call *call = &problem->call;
    const np_space *space = &problem->space;
    const char *where = blame_row(call, set, row);
    np_copy_points(&problem->sets[set], row, 1, values);
    for (size_t axis = 0; axis < space->dimension; axis++)
        if (!isfinite(values[axis]))
            return np_fail(call, NEARPAIR_INVALID_POINTS,
                           "row %zu%s has a coordinate that is %s; all must be finite", row, where,
                           isnan(values[axis]) ? "NaN" : "infinite");
    if (!space->geometry->explain)
        return np_reject_far_point(call, set, row);
    char words[200];
    space->geometry->explain(space, values, words, sizeof words);
    return np_fail(call, NEARPAIR_INVALID_POINTS, "row %zu%s %s", row, where, words);
}

/* Checks a set, and embeds it too if `out` is not NULL. */
static bool pass_over(np_problem *problem, size_t set, double *out) {
    const np_space *space = &problem->space;
    size_t total = problem->sets[set].count, dimension = space->dimension;
    if (problem->indexes[set] && !out) /* it was checked when it was built */
        return true;
    size_t block = np_min_size(total, np_divide_up(BLOCK_VALUES, dimension));
    double *buffer = np_allocate(&problem->call, block * dimension, sizeof *buffer);
    if (!buffer)
        return false;
    for (size_t begin = 0; begin < total && np_keep_going(&problem->call); begin += block) {
        size_t count = np_min_size(block, total - begin);
        const double *rows = np_read_points(problem, set, begin, count, np_normalize, buffer);
        for (size_t value = 0; value < count * dimension; value++)
            if (!isfinite(rows[value]))
                return reject_point(problem, set, begin + value / dimension, buffer);
        if (out)
            np_embed(space, rows, count, out + begin * space->columns, space->columns, 1);
    }
    np_free(&problem->call, buffer);
    return np_ok(&problem->call);
}

bool np_check_points(np_problem *problem) {
    return pass_over(problem, 0, NULL) && (!problem->two_sets || pass_over(problem, 1, NULL));
}

bool np_load_points(np_problem *problem, const double *rows[2]) {
    for (size_t set = 0; set <= problem->two_sets; set++) {
        const nearpair_points *points = &problem->sets[set];
        double *copy = NULL;
        if (!is_usable_in_place(problem, points)) {
            copy =
                np_allocate(&problem->call, points->count, problem->space.columns * sizeof *copy);
            if (!copy)
                return false;
        }
        if (!pass_over(problem, set, copy))
            return false;
        rows[set] = rows[1] = copy ? copy : points->data;
    }
    return true;
}

void np_describe_too_few(char *message, size_t size, size_t k, size_t count, bool two_sets) {
    if (two_sets)
        snprintf(message, size, "k is %zu, but the other set has only %zu point%s", k, count,
                 count == 1 ? "" : "s");
    else
        snprintf(message, size, "k is %zu, but in a set of %zu a point has only %zu neighbour%s", k,
                 count, count - (count > 0), count == 2 ? "" : "s");
}

bool np_reject_points(np_problem *problem) {
    return np_check_points(problem) &&
           np_fail(&problem->call, NEARPAIR_INVALID_POINTS, "the points changed during the query");
}
