/* The pairs that a dense walk hands on, and their one distance. */
#ifndef NP_DENSE_MEASURE_H
#define NP_DENSE_MEASURE_H

#include "engines/dense/search.h"
#include "space/several_pairs.h"

typedef struct np_dense_hit {
    uint32_t i, j;
    np_bounds distance; /* both the same once it is known */
} np_dense_hit;

typedef struct np_dense_worker {
    size_t number, task;
    uint64_t below;
    const np_dense_search *search;
    double *rows; /* room to measure NP_PAIRS_AT_ONCE pairs */
} np_dense_worker;

/* Gives the hits their one distance. */
void np_dense_measure(const np_dense_worker *worker, np_dense_hit *hits, size_t count);

/* Measures the hit only if its bounds cannot tell. */
static inline bool np_hit_is_within(const np_dense_worker *worker, np_dense_hit *hit,
                                    double radius) {
    if (hit->distance.high > radius)
        np_dense_measure(worker, hit, 1);
    return hit->distance.high <= radius;
}

#endif
