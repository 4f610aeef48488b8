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

    /* Optional: no limit is over this, and few are far under it. */
    const double *radius;
    bool in_floats;         /* see float_tiles.h; it needs the radius */
    bool needs_short_lists; /* from each task */

    /* Optional: the bits of a distance, or of -1. Pairs within it may be left out, and only counted
     * in their worker's `below`. The visitor may raise it. */
    _Atomic uint64_t *floor;

    /* Optional, beside each limit: a pair at just the limit, or just over the floor, may be left
     * out if the index of the limit's partner is past this. For a shared limit that is the pair's
     * first index. The visitor sets it before the distance, and releases that. */
    _Atomic uint32_t *last_wanted;

    /* May change the hits. */
    void (*visit)(void *context, np_dense_hit *hits, size_t count, const np_dense_worker *);
    void *context;

    /* Optional: only these points of the columns' set are i, and each meets all of the points whose
     * label is not its own. */
    const uint32_t *members, *labels;
    size_t member_count;
} np_dense_goal;

typedef struct np_dense_walk {
    const np_dense_search *search;
    np_dense_goal goal;
    bool triangle;             /* whether a pair serves both of its points */
    const np_condition *balls; /* if set, the limits are on gaps */
    double reach; /* where `goal.radius` points: the same on the distances of centres */
    size_t column_count, block_panels, blocks, row_blocks, chunk_blocks;
    /* The tasks do not depend on the threads. The first few give each point some partners, and near
     * ones if the points are in order. */
    size_t task_count, first_tasks;
    size_t worker_count;
    const struct np_bit_tables *tables; /* if set, each task is one of these */
    struct np_tile_worker *workers;
    atomic_bool found_invalid;
} np_dense_walk;

static inline double np_load_limit(const _Atomic uint64_t *limit) {
    return np_from_bits(atomic_load_explicit(limit, memory_order_acquire));
}

#endif
