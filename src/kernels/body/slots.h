/* Kernel body: orders and selects slots, with no branch on their values. */
#include "kernels/shortlist.h"

enum { HELD_SLOTS = 6 }; /* in registers */

/* Passes the candidates, doubles or floats, through `depth` slots. Each slot keeps the lesser and
 * passes on the greater, and what comes out at the end replaces the candidate. */
INLINE void insert_through(bool floats, vec *slots, size_t depth, vec *candidates, size_t count) {
    vec held[HELD_SLOTS];
    for (size_t slot = 0; slot < depth; slot++)
        held[slot] = slots[slot];
    for (size_t at = 0; at < count; at++) {
        vec moving = candidates[at];
        for (size_t slot = 0; slot < depth; slot++) {
            vec kept = held[slot];
            held[slot] =
                floats ? (vec)f_min((vec_floats)kept, (vec_floats)moving) : v_min(kept, moving);
            moving =
                floats ? (vec)f_max((vec_floats)kept, (vec_floats)moving) : v_max(kept, moving);
        }
        if (depth == HELD_SLOTS) /* a shorter group is the last, and passes nothing on */
            candidates[at] = moving;
    }
    for (size_t slot = 0; slot < depth; slot++)
        slots[slot] = held[slot];
}

INLINE void insert(bool floats, vec *slots, size_t depth, vec *candidates, size_t count) {
    for (; depth >= HELD_SLOTS; depth -= HELD_SLOTS, slots += HELD_SLOTS)
        insert_through(floats, slots, HELD_SLOTS, candidates, count);
#pragma GCC unroll 8
    for (size_t rest = 1; rest < HELD_SLOTS; rest++)
        if (depth == rest)
            insert_through(floats, slots, rest, candidates, count);
}

KERNEL void merge_doubles(vec *slots, size_t depth, vec *candidates, size_t count) {
    insert(false, slots, depth, candidates, count);
}

/* Inserts a value, given in every lane, into one row's slots: each becomes the middle one of
 * itself, the one before it and the value. */
INLINE void insert_in_row(double *slots, size_t depth, vec value) {
    lane_order last_first = order_of(1u << (LANES - 1));
    vec before = v_all(0);
    for (size_t at = 0; at < depth; at += LANES) {
        vec held = v_load(slots + at), turned = v_arrange(held, last_first);
        v_store(slots + at, v_min(held, v_max(v_choose(1, before, turned), value)));
        before = turned;
    }
}

/* Sorts each lane on its own, by Batcher's merge exchange. There are at least two vectors. */
INLINE void sort_lanes(double *slots, size_t vectors) {
    size_t count = vectors * LANES, top = (size_t)1 << (63 - __builtin_clzll(count - 1));
    for (size_t bit = top; bit >= LANES; bit /= 2)
        for (size_t span = 2 * top, apart = bit, first = 0; span > bit;
             span /= 2, apart = span - bit, first = bit) {
            double *lower = slots + first, *upper = lower + apart;
            for (size_t at = 0; at + first + apart < count; at = (at + bit + LANES) & ~bit) {
                vec low = v_load(lower + at), high = v_load(upper + at);
                v_store(lower + at, v_min(low, high));
                v_store(upper + at, v_max(low, high));
            }
        }
}

/* A value that from `fewest` to `most` of some distinct slots do not exceed. There are at least
 * `fewest`. A few steps of interpolation nearly always find one, and halving the bits must. */
INLINE double find_threshold(const double *slots, size_t count, size_t fewest, size_t most) {
    enum { INTERPOLATIONS = 6 };
    double low, high, target = (double)(fewest + most) / 2;
    pass_over_column(slots, NULL, count, &low, &high);
    size_t to_low = 1, to_high = count;
    for (unsigned step = 0; to_high > most; step++) {
        double share = (target - (double)to_low) / (double)(to_high - to_low);
        double middle = step < INTERPOLATIONS ? low + (high - low) * share
                                              : np_from_bits((np_bits(low) + np_bits(high)) / 2);
        size_t to_middle = count_up_to(slots, count, middle);
        *(to_middle < fewest ? &low : &high) = middle;
        *(to_middle < fewest ? &to_low : &to_high) = to_middle;
    }
    return high;
}

/* Drops the slots over a threshold, and returns how many are left. */
INLINE size_t keep_up_to(double *slots, size_t count, double threshold) {
    size_t kept = 0;
    v_store(slots + count, v_all(INFINITY));
    for (size_t at = 0; at < count; at += LANES) {
        vec values = v_load(slots + at);
        unsigned lanes = v_at_most(values, v_all(threshold));
        v_store(slots + kept, v_arrange(values, order_of(lanes)));
        kept += np_count_bits(lanes);
    }
    return kept;
}
