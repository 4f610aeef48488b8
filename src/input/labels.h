/* Turns the options' labels into sets. A side is 0 for `points` and 1 for `other`. */
#ifndef NP_INPUT_LABELS_H
#define NP_INPUT_LABELS_H

#include "input/problem.h"

/* A set for each label that occurs on either side, in ascending order. With no `other`, the two
 * sides are the same. */
typedef struct np_labelled_sets {
    size_t count;
    uint32_t *starts[2]; /* set s has the places starts[s] to starts[s + 1] - 1 */
    uint32_t *rows[2];   /* the row in each place, or NULL if that is the place itself */
} np_labelled_sets;

/* One side of one set. Its rows ascend. */
typedef struct np_rows {
    size_t count, first;
    const uint32_t *listed; /* NULL if they are consecutive */
} np_rows;

static inline bool np_has_labels(const np_problem *problem) {
    return problem->call.options.by || problem->call.options.other_by;
}

/* Checks that labels and cells come with what they belong to. np_problem_begin does this. */
bool np_check_labels(np_problem *problem);

/* For a problem that has labels. Fails the call if the cells are not one for each set. */
bool np_split_by_label(np_problem *problem, np_labelled_sets *sets);

static inline size_t np_size_of_side(const np_labelled_sets *sets, size_t set, size_t side) {
    return sets->starts[side][set + 1] - sets->starts[side][set];
}

static inline np_rows np_rows_of(const np_labelled_sets *sets, size_t set, size_t side) {
    size_t begin = sets->starts[side][set], count = np_size_of_side(sets, set, side);
    if (!sets->rows[side] || count == 0)
        return (np_rows){count, begin, NULL};
    const uint32_t *listed = sets->rows[side] + begin;
    return (np_rows){count, listed[0], listed[count - 1] - listed[0] < count ? NULL : listed};
}

static inline size_t np_row(np_rows rows, size_t at) {
    return rows.listed ? rows.listed[at] : rows.first + at;
}

static inline uint64_t np_pairs_of(const np_rows rows[2], bool two_sets) {
    uint64_t count = rows[0].count;
    return two_sets ? count * rows[1].count : count * (count - 1) / 2;
}

/* The set's cell as the caller gave it, or NULL if there is none. */
static inline const double *np_cell_of(const np_problem *problem, size_t set) {
    const nearpair_options *options = &problem->call.options;
    size_t entries = problem->sets[0].dimension * problem->sets[0].dimension;
    return options->cell_count > 1 ? options->cell + set * entries : options->cell;
}

/* Fails the call with "in the set labelled 7: " and then the cause, and with the set's first row as
 * the row at fault. The command and Python put the user's own label in place of that number. Any
 * thread may call this. */
bool np_fail_in_set(np_problem *problem, const np_labelled_sets *sets, size_t set,
                    nearpair_status status, const char *cause);

#endif
