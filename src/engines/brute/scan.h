/* Brute force's one loop: the distance of every pair, in (i, j) order, shared among threads. */
#ifndef NP_BRUTE_SCAN_H
#define NP_BRUTE_SCAN_H

#include "base/polling.h"
#include "base/sort.h"
#include "input/problem.h"

enum { NP_BRUTE_MAX_BLOCKS = 1024, NP_BRUTE_MAX_RUN = 256 };

/* Pairs are numbered in (i, j) order. A scan covers the numbers from `begin` up to `end`, in blocks
 * whose bounds do not depend on the number of workers. */
typedef struct np_brute_scan {
    np_problem *problem;
    const double *rows[2];
    uint64_t begin, end;
    size_t workers;
    size_t grain; /* pairs that take a millisecond or so */
} np_brute_scan;

/* Point i against `count` points from j on. */
typedef struct np_brute_run {
    size_t i, j, count;
    size_t block, worker;
    double distances[NP_BRUTE_MAX_RUN];
} np_brute_run;

typedef void (*np_brute_visitor)(void *context, const np_brute_run *run);

/* Loads the points, starts the search phase and sets the scan to cover all pairs. */
bool np_brute_begin(np_problem *problem, np_brute_scan *scan);

/* Visits the runs of each block in order, on one thread. */
bool np_brute_visit(const np_brute_scan *scan, np_brute_visitor visit, void *context);

/* This and a run's distances are as np_apply_condition gives them. */
static inline double np_brute_distance(const np_brute_scan *scan, size_t i, size_t j) {
    const np_space *space = &scan->problem->space;
    return np_apply_condition(
        &scan->problem->condition, i, j,
        np_distance(space, scan->rows[0] + i * space->columns, scan->rows[1] + j * space->columns));
}

#endif
