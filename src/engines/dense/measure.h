/* The pairs that a dense walk hands on, and their one distance. */
#ifndef NP_DENSE_MEASURE_H
#define NP_DENSE_MEASURE_H

#include "engines/dense/search.h"
#include "space/several_pairs.h"

typedef struct np_dense_hit {
    uint32_t i, j;
    np_bounds distance; /* of balls, their gap; both the same once it is known */
} np_dense_hit;

/* The row that a worker last tightened a hit of. */
typedef struct np_held_row {
    size_t number;
    double *point, *zeros;
} np_held_row;

typedef struct np_dense_worker {
    size_t number, task;
    uint64_t below;
    const np_dense_search *search;
    double *rows; /* room to measure NP_PAIRS_AT_ONCE pairs */
    np_held_row *held;
} np_dense_worker;

/* Drops the hits that a condition rules out, and turns bounds on centres into bounds on gaps. The
 * limits are a goal's. Returns how many are left. */
size_t np_filter_hits(const np_condition *condition, const _Atomic uint64_t *limits,
                      size_t limit_stride, np_dense_hit *hits, size_t count);

/* Gives the hits their one distance. */
void np_dense_measure(const np_dense_worker *worker, np_dense_hit *hits, size_t count);

/* Brings a hit's bounds very close together, where that is quicker than measuring it. */
void np_dense_tighten(const np_dense_worker *worker, np_dense_hit *hit);

/* Measures the hit only if its bounds cannot tell. */
static inline bool np_hit_is_within(const np_dense_worker *worker, np_dense_hit *hit,
                                    double radius) {
    if (hit->distance.high > radius)
        np_dense_tighten(worker, hit);
    if (hit->distance.high > radius && hit->distance.low <= radius)
        np_dense_measure(worker, hit, 1);
    return hit->distance.high <= radius;
}

#endif
