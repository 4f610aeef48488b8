/* The dense walk: takes every pair through the tiles, and hands on those that may be within a
 * limit. Within one set a pair comes once, in either direction, if it may be within either point's
 * limit. */
#ifndef NP_DENSE_WALK_H
#define NP_DENSE_WALK_H

#include "search/dense_search.h"
#include "space/several_pairs.h"

typedef struct np_dense_hit {
    uint32_t i, j;
    np_bounds distance; /* both the same once it is known */
} np_dense_hit;

typedef struct np_dense_worker {
    size_t number, task;
    const np_dense_search *search;
    double *rows; /* room to measure NP_PAIRS_AT_ONCE pairs */
} np_dense_worker;

enum { NP_MAX_DENSE_HITS = 2 * NP_PANEL };

typedef struct np_dense_goal {
    /* The bits of a distance: limits[i * limit_step] is for point i of the first set. The visitor
     * may lower them. */
    _Atomic uint64_t *limits;
    size_t limit_step;

    /* May change the hits. */
    void (*visit)(void *context, np_dense_hit *hits, size_t count, const np_dense_worker *);
    void *context;

    /* Optional, within one set: only these points are i, and each meets all of the points whose
     * label is not its own. */
    const uint32_t *members, *labels;
    size_t member_count;
} np_dense_goal;

typedef struct np_dense_walk {
    const np_dense_search *search;
    np_dense_goal goal;
    bool triangle; /* whether a pair serves both of its points */
    size_t column_count, block_panels, blocks, row_blocks, chunk_blocks;
    /* The tasks do not depend on the threads. The first few give each point some partners, and near
     * ones if the points are in order. */
    size_t task_count, first_tasks;
    size_t worker_count;
    struct np_tile_worker *workers;
    atomic_bool found_invalid;
} np_dense_walk;

bool np_dense_walk_init(np_dense_walk *walk, const np_dense_search *search, np_dense_goal goal);

/* Runs tasks `first` to end - 1. */
bool np_dense_walk_run(np_dense_walk *walk, size_t first, size_t end);

/* The whole of a walk whose pairs share one limit, and which leaves nothing allocated. The goal's
 * own limits are not used. */
bool np_dense_visit_within(const np_dense_search *search, double radius, np_dense_goal goal);

const np_dense_worker *np_dense_worker_of(const np_dense_walk *walk, size_t number);

/* Gives the hits their one distance. */
void np_dense_measure(const np_dense_worker *worker, np_dense_hit *hits, size_t count);

/* Measures the hit only if its bounds cannot tell. */
static inline bool np_hit_is_within(const np_dense_worker *worker, np_dense_hit *hit,
                                    double radius) {
    if (hit->distance.high > radius)
        np_dense_measure(worker, hit, 1);
    return hit->distance.high <= radius;
}

static inline double np_load_limit(const _Atomic uint64_t *limit) {
    return np_from_bits(atomic_load_explicit(limit, memory_order_relaxed));
}

#endif
