/* What a dense walk looks for, and how its work is cut into tasks. */
#ifndef NP_DENSE_GOAL_H
#define NP_DENSE_GOAL_H

#include "engines/dense/measure.h"

enum { NP_MAX_DENSE_HITS = 2 * NP_PANEL };

typedef struct np_dense_goal {
    /* The bits of a distance: limits[i * limit_stride] is for point i of the first set. The visitor
     * may lower them. */
    _Atomic uint64_t *limits;
    size_t limit_stride;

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

static inline double np_load_limit(const _Atomic uint64_t *limit) {
    return np_from_bits(atomic_load_explicit(limit, memory_order_relaxed));
}

#endif
