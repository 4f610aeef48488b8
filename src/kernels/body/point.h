/* Kernel body: one point against a branch's boxes, or a leaf's points. */
#include "kernels/point.h"

enum { GAP_VECTORS = NP_FAN_OUT / LANES };

/* With few axes it is quicker to measure idle lanes than to mispredict the end of the loop. */
INLINE void measure_branch(kernel_shape shape, const np_measuring *how, const double *point,
                           const double *branches, np_child branch, vec *gaps) {
    size_t count = branch.count, axes = axes_of(shape, how);
    const double *boxes = branches + branch.first * np_entry_size(axes) + count;
    __builtin_prefetch(boxes - count);
    for (size_t at = 0; at < NP_FAN_OUT; at += LANES)
        gaps[at / LANES] = !shape.axes && at >= count
                               ? v_all(INFINITY)
                               : measure(shape, how, GAP, (side){POINT, point, 1},
                                         (side){BOXES, boxes + at, count});
}

INLINE unsigned gaps_up_to(const vec *gaps, double limit) {
    unsigned found = 0;
    for (size_t at = 0; at < GAP_VECTORS; at++)
        found |= v_at_most(gaps[at], v_all(limit)) << at * LANES;
    return found;
}

/* The place of the least gap, or of the first that is within a few ulps of it. Each gap's bits are
 * made those of an ordinary double that ends in its place, so one reduction finds both. */
INLINE unsigned nearest_of(const vec *gaps, unsigned among) {
    vec least = v_all(INFINITY);
    for (size_t at = 0; at < GAP_VECTORS; at++) {
        vec_bits places = __builtin_convertvector(tags_load(every_place + at * LANES), vec_bits);
        vec_bits bits = ((vec_bits)gaps[at] >> 2 & -(uint64_t)NP_FAN_OUT) | (places | 1ull << 61);
        vec tagged = v_choose(among >> at * LANES, (vec)bits, v_all(INFINITY));
        least = at == 0 ? tagged : v_min(least, tagged);
    }
    return np_bits(v_least(least)) % NP_FAN_OUT;
}

/* Each step waits for the last, so a new branch's gaps are used from their registers. */
INLINE bool descend(kernel_shape shape, np_descent *descent, bool enter) {
    size_t depth = descent->depth, entry_size = np_entry_size(axes_of(shape, &descent->measuring));
    double limit = descent->measuring.limit;
    for (np_child child = descent->stop.child;;) {
        if (!enter && depth == 0)
            return false;
        depth += enter;
        np_level *level = &descent->levels[depth - 1];
        vec gaps[GAP_VECTORS];
        unsigned pending, least = 0;
        size_t first;
        if (enter) {
            measure_branch(shape, &descent->measuring, descent->point, descent->branches, child,
                           gaps);
            for (size_t at = 0; at < GAP_VECTORS; at++)
                v_store(level->gaps + at * LANES, gaps[at]);
            first = level->first = child.first;
            pending = (1u << child.count) - 1;
            least = pending & gaps_up_to(gaps, 0); /* usually some child's box holds the point */
        } else {
            for (size_t at = 0; at < GAP_VECTORS; at++)
                gaps[at] = v_load(level->gaps + at * LANES);
            first = level->first;
            pending = level->pending;
        }
        unsigned nearest;
        if (least) {
            nearest = (unsigned)__builtin_ctz(least);
        } else {
            unsigned near = pending & gaps_up_to(gaps, limit);
            if (!near) {
                enter = false;
                depth--;
                continue;
            }
            nearest = nearest_of(gaps, pending);
            pending = near;
        }
        double gap = level->gaps[nearest];
        enter = true;
        level->pending = pending & ~(1u << nearest);
        memcpy(&child, descent->branches + first * entry_size + nearest, sizeof child);
        if (child.is_leaf || gap >= descent->tie_gap) {
            descent->stop = (np_stop){child, first + nearest, gap};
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
