/* A query's input: the call, the space and one or two point sets. */
#ifndef NP_INPUT_PROBLEM_H
#define NP_INPUT_PROBLEM_H

#include "input/condition.h"
#include "input/values.h"
#include "space/space.h"

typedef struct np_problem {
    np_call call;
    np_space space;
    bool two_sets;
    nearpair_points sets[2]; /* with their strides filled in; one set is both */
    /* For a set that is an index. Its `data` is then NULL, until np_restore_points. */
    const nearpair_index *indexes[2];
    uint64_t pair_count; /* whatever the condition */
    np_condition condition;
} np_problem;

/* Checks all but the coordinates of the caller's points, and copies them with their strides. */
bool np_check_set(np_call *call, const nearpair_points *given, nearpair_points *set);

static inline const char *np_address_of(const nearpair_points *set, size_t point) {
    return (const char *)set->data + (ptrdiff_t)point * set->point_stride;
}

/* A set of type NEARPAIR_INDEX has one of these as its data, and strides of 0. Only np_copy_points
 * reads it, and slowly: coordinate a of point i is values[(places[i] >> 8) + a * (places[i] &
 * 255)]. */
typedef struct np_scattered_rows {
    const double *values;
    const uint64_t *places;
} np_scattered_rows;

/* Writes points begin to begin + count - 1 of a set as packed doubles. */
void np_copy_points(const nearpair_points *set, size_t begin, size_t count, double *out);

/* The same points in normal form: either in `buffer`, which
 * has room for them, or where they already lie. */
const double *np_read_points(const np_problem *problem, size_t set, size_t begin, size_t count,
                             np_normalizer *normalize, double *buffer);

/* Fails the call, naming the row, at the first point that is not valid. */
bool np_check_points(np_problem *problem);

/* Says that `count` points, which are the other set's if there are two, have no k neighbours. */
void np_describe_too_few(char *message, size_t size, size_t k, size_t count, bool two_sets);

/* Fails the call after some point was found not to be valid, naming the first that is not. */
bool np_reject_points(np_problem *problem);

/* Fails the call, for a finite point that cannot be wrapped into its cell. */
bool np_reject_far_point(np_call *call, size_t set, size_t row);

/* Checks the points and embeds each set as packed rows of space.columns values. With one set, both
 * pointers are the same. They may point to the caller's own array. */
bool np_load_points(np_problem *problem, const double *rows[2]);

#endif
