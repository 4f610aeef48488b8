/* Kernel body: one point against a branch's boxes, or a leaf's points. */
#include "kernels/point.h"

/* With few axes it is quicker to measure idle lanes than to mispredict the end of the loop. */
INLINE void enter_branch(kernel_shape shape, const np_descent *descent, np_child branch,
                         np_level *level) {
    size_t count = branch.count, axes = axes_of(shape, &descent->measuring);
    const double *boxes = descent->branches + branch.first * np_entry_size(axes) + count;
    __builtin_prefetch(boxes - count);
    for (size_t at = 0; at < NP_FAN_OUT; at += LANES)
        v_store(level->gaps + at,
                !shape.axes && at >= count
                    ? v_all(INFINITY)
                    : measure(shape, &descent->measuring, GAP, (side){POINT, descent->point, 1},
                              (side){BOXES, boxes + at, count}));
    level->first = branch.first;
    level->pending = (1u << count) - 1;
}

INLINE unsigned gaps_up_to(const np_level *level, vec limit) {
    unsigned found = 0;
    for (size_t at = 0; at < NP_FAN_OUT; at += LANES)
        found |= v_at_most(v_load(level->gaps + at), limit) << at;
    return found;
}

INLINE double least_gap(const np_level *level, unsigned among) {
    vec least = v_all(INFINITY);
    for (size_t at = 0; at < NP_FAN_OUT; at += LANES)
        least = v_min(least, v_choose(among >> at, v_load(level->gaps + at), v_all(INFINITY)));
    return v_least(least);
}

INLINE bool descend(kernel_shape shape, np_descent *descent, bool enter) {
    size_t depth = descent->depth, entry_size = np_entry_size(axes_of(shape, &descent->measuring));
    double limit = descent->measuring.limit;
    for (np_child child = descent->stop.child;;) {
        if (enter)
            enter_branch(shape, descent, child, &descent->levels[depth++]);
        else if (depth == 0)
            return false;
        np_level *level = &descent->levels[depth - 1];
        unsigned pending = level->pending;
        /* Usually the point is in the box of one of a new branch's children. */
        unsigned least = enter ? pending & gaps_up_to(level, v_all(0)) : 0;
        double gap = 0;
        if (!least) {
            pending &= pending ? gaps_up_to(level, v_all(limit)) : 0;
            if (!pending) {
                enter = false;
                depth--;
                continue;
            }
            gap = least_gap(level, pending);
            least = pending & gaps_up_to(level, v_all(gap));
        }
        unsigned nearest = (unsigned)__builtin_ctz(least);
        enter = true;
        level->pending = pending & ~(1u << nearest);
        memcpy(&child, descent->branches + level->first * entry_size + nearest, sizeof child);
        if (child.is_leaf || gap >= descent->tie_gap) {
            descent->stop = (np_stop){child, (size_t)level->first + nearest, gap};
            descent->depth = depth;
            return true;
        }
    }
}

INLINE uint64_t scan_point(kernel_shape shape, const np_measuring *how, const double *point,
                           const double *values, size_t count, double *restrict keys) {
    side one = {POINT, point, 1};
    vec limit = v_all(how->limit), least = v_all(INFINITY);
    uint64_t found = 0;
    size_t at = 0;
    for (; at + LANES < count; at += LANES) {
        vec measured = measure(shape, how, KEY, one, (side){POINTS, values + at, count});
        v_store(keys + at, measured);
        least = v_min(least, measured);
        found |= (uint64_t)v_at_most(measured, limit) << at;
    }
    vec last = v_choose(lanes_for(count - at),
                        measure(shape, how, KEY, one, (side){POINTS, values + at, count}),
                        v_all(INFINITY));
    v_store(keys + at, last);
    keys[NP_LEAF_SIZE] = v_least(v_min(least, last));
    return (found | (uint64_t)v_at_most(last, limit) << at) & np_first_rows(count);
}

KERNEL uint64_t keys_up_to(const double *keys, double limit) {
    uint64_t found = 0;
    for (size_t at = 0; at < NP_LEAF_SIZE; at += LANES)
        found |= (uint64_t)v_at_most(v_load(keys + at), v_all(limit)) << at;
    return found;
}

typedef int32_t vec_signed __attribute__((vector_size(8 * LANES), may_alias));

/* A key's rank is the number of lesser ones, which takes no branch to count. Each key is cut to its
 * high word, with its place in the low bits, so that no two are equal. */
KERNEL void order_keys(const double *keys, size_t count, uint8_t *order) {
    enum { VECTORS = 4, STEP = VECTORS * FLOAT_LANES };
    _Alignas(NP_CACHE_LINE) int32_t words[NP_LEAF_SIZE], ranks[NP_LEAF_SIZE];
    for (size_t at = 0; at < NP_LEAF_SIZE; at += LANES) {
        vec_tags high = v_low_bits((vec)((vec_bits)v_load(keys + at) >> 32));
        high = (high & (INT32_MAX & ~(NP_LEAF_SIZE - 1))) | tags_load(every_place + at);
        memcpy(words + at, &high, sizeof high);
    }
    for (size_t first = 0; first < count; first += STEP) {
        const vec_signed *own = (const vec_signed *)(words + first);
        vec_signed lesser[VECTORS] = {0};
        for (size_t other = 0; other < count; other++)
            for (size_t at = 0; at < VECTORS; at++)
                lesser[at] -= own[at] > words[other];
        memcpy(ranks + first, lesser, sizeof lesser);
    }
    for (size_t at = 0; at < count; at++)
        order[ranks[at]] = (uint8_t)at;
}
