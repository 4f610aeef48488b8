/* Kernel body: keeps each row's least keys, with a row in each lane and no branch on a key. */
#include "kernels/shortlist.h"

/* Keys are raised to this, because a tag on zero would make a subnormal number. */
#define LEAST_SLOT DBL_MIN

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

/* Returns the new limits. */
KERNEL vec merge_candidates(const np_shortlists *lists, vec *slots, vec *candidates, size_t count) {
    size_t k = lists->k;
    insert(false, slots, k + 1, candidates, count);

    /* A key matters if it may tie with the k-th, unless the extra slot shows as much already. */
    vec may_tie = (vec)((vec_bits)slots[k - 1] | NP_SLOT_TAG) * NP_KEY_MARGIN + lists->key_floor;
    vec below_extra = (vec)((vec_bits)slots[k] & ~NP_SLOT_TAG) * (1 - DBL_EPSILON) - 2 * LEAST_SLOT;
    return v_min(v_min(may_tie, below_extra), v_all(lists->greatest_limit));
}

INLINE vec candidate(kernel_shape shape, const np_leaf_scratch *scratch, side rows,
                     const np_leaf *leaf, size_t column, uint32_t first_tag) {
    vec keys = measure(shape, &scratch->measuring, KEY, rows,
                       (side){POINT, leaf->values + column, leaf->count});
    keys = v_min(v_max(keys, v_all(LEAST_SLOT)), v_all(NP_EMPTY_SLOT));
    return (vec)(((vec_bits)keys & ~NP_SLOT_TAG) | (first_tag + column));
}

/* A leaf's own points start its shortlists. */
INLINE void shortlist_own(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf *leaf,
                          uint32_t first_tag, np_shortlists *lists) {
    const np_leaf own = *leaf;
    vec slots[NP_MAX_SLOTS], candidates[NP_LEAF_ROOM];
    for (size_t first = 0; first < own.count && !np_scan_stopped(scratch); first += LANES) {
        side rows = {POINTS, own.values + first, own.count};
        for (size_t column = 0; column < own.count; column++)
            candidates[column] = candidate(shape, scratch, rows, &own, column, first_tag);
        for (size_t lane = 0; lane < LANES && first + lane < own.count; lane++)
            candidates[first + lane] =
                v_choose(1u << lane, v_all(NP_EMPTY_SLOT), candidates[first + lane]);
        for (size_t slot = 0; slot <= lists->k; slot++)
            slots[slot] = v_all(NP_EMPTY_SLOT);
        v_store(lists->limits + first, merge_candidates(lists, slots, candidates, own.count));
        for (size_t slot = 0; slot <= lists->k; slot++)
            v_store(lists->slots[slot] + first, slots[slot]);
    }
    scratch->distances += own.count * own.count;
}

INLINE vec gather(const double *values, const size_t *rows) {
    vec gathered = v_all(values[rows[0]]);
    for (size_t lane = 1; lane < LANES; lane++)
        gathered = v_choose(1u << lane, v_all(values[rows[lane]]), gathered);
    return gathered;
}

/* Takes `count` rows, at most a vector, and the columns that any of them wants. */
INLINE void shortlist_group(kernel_shape shape, np_leaf_scratch *scratch,
                            const np_leaf_pair *leaves, size_t *rows, size_t count,
                            uint64_t columns, uint32_t first_tag, np_shortlists *lists) {
    const np_leaf a = leaves->a, b = leaves->b;
    double few_axes[3 * LANES], *points = shape.axes ? few_axes : scratch->packed[0];
    for (size_t axis = 0; axis < axes_of(shape, &scratch->measuring); axis++)
        v_store(points + axis * LANES, gather(a.values + axis * a.count, rows));
    vec slots[NP_MAX_SLOTS], candidates[NP_LEAF_SIZE];
    size_t k = lists->k, wanted = 0;
    for (size_t slot = 0; slot <= k; slot++)
        slots[slot] = gather(lists->slots[slot], rows);
    while (columns)
        candidates[wanted++] = candidate(shape, scratch, (side){POINTS, points, LANES}, &b,
                                         np_take_row(&columns), first_tag);
    vec limits = merge_candidates(lists, slots, candidates, wanted);
    for (size_t lane = 0; lane < count; lane++) {
        lists->limits[rows[lane]] = limits[lane];
        for (size_t slot = 0; slot <= k; slot++)
            lists->slots[slot][rows[lane]] = slots[slot][lane];
    }
}

/* Most rows that reach another leaf's box find nothing in it, so each looks first. */
INLINE void shortlist(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                      uint64_t rows, uint32_t first_tag, np_shortlists *lists) {
    if (leaves->same) {
        shortlist_own(shape, scratch, &leaves->a, first_tag, lists);
        return;
    }
    const np_leaf a = leaves->a, b = leaves->b;
    scratch->distances += np_count_bits(rows) * b.count;
    size_t group[LANES] = {0}, count = 0;
    uint64_t columns = 0;
    while (rows && (shape.axes || !np_scan_stopped(scratch))) {
        size_t pair[2] = {np_take_row(&rows), 0}, taken = rows ? 2 : 1; /* two share the loads */
        pair[1] = rows ? np_take_row(&rows) : pair[0];
        uint64_t wanted[2] = {0, 0};
        vec limits[2] = {v_all(lists->limits[pair[0]]), v_all(lists->limits[pair[1]])};
        for (size_t at = 0; at < b.count; at += LANES)
            for (size_t which = 0; which < 2; which++) {
                vec keys = measure(shape, &scratch->measuring, KEY,
                                   (side){POINT, a.values + pair[which], a.count},
                                   (side){POINTS, b.values + at, b.count});
                wanted[which] |= (uint64_t)v_at_most(keys, limits[which]) << at;
            }
        for (size_t which = 0; which < 2; which++) {
            wanted[which] &= which < taken ? np_first_rows(b.count) : 0;
            columns |= wanted[which];
            group[count] = pair[which];
            count += wanted[which] != 0;
            if (count == LANES || (count && !rows && which == 1)) {
                shortlist_group(shape, scratch, leaves, group, count, columns, first_tag, lists);
                count = columns = 0;
            }
        }
    }
}
