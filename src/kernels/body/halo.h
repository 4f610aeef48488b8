/* Kernel body: collects a leaf's halo, and shortlists its rows' neighbours there by float keys.
 * engines/tree/neighbors/halo.c has the method and the error bound. */
#include "kernels/halo.h"

INLINE void collect_columns(np_halo *halo, size_t axes, size_t columns, const np_leaf *leaf,
                            uint32_t begin, const double *box) {
    const double *from = leaf->values;
    size_t leaf_count = leaf->count, count = halo->count;
    vec low[3], high[3];
    for (size_t axis = 0; axis < axes; axis++) {
        low[axis] = v_all(box[axis]);
        high[axis] = v_all(box[axes + axis]);
    }
    vec_tags positions = tags_load(every_place) + begin;
    uint64_t real = np_first_rows(leaf_count);
    for (size_t at = 0; at < leaf_count; at += LANES, positions += LANES, real >>= LANES) {
        vec values[NP_MAX_HALO_COLUMNS];
        for (size_t column = 0; column < columns; column++)
            values[column] = v_load(from + column * leaf_count + at);
        unsigned inside = (unsigned)real;
        for (size_t axis = 0; axis < axes; axis++)
            inside = v_between(inside, low[axis], values[axis], high[axis]);
        lane_order order = order_of(inside);
        for (size_t column = 0; column < columns; column++)
            v_store(halo->values[column] + count, v_arrange(values[column], order));
        tags_store(halo->positions + count, tags_arrange(positions, order));
        count += np_count_bits(inside);
    }
    halo->count = count;
}

KERNEL void collect_halo(np_halo *halo, const np_leaf *leaf, uint32_t begin, const double *box) {
    if (halo->columns == 2)
        collect_columns(halo, 2, 2, leaf, begin, box);
    else if (halo->columns == 3)
        collect_columns(halo, 3, 3, leaf, begin, box);
    else
        collect_columns(halo, 3, NP_MAX_HALO_COLUMNS, leaf, begin, box);
}

KERNEL void round_halo(np_halo *halo, size_t first, const double *origin, double scale) {
    for (size_t axis = 0, count = halo->count; axis < halo->axes; axis++) {
        vec zero = v_all(origin[axis]);
        for (size_t at = first; at < count; at += LANES)
            f_store_rounded(halo->rounded[axis] + at,
                            (v_load(halo->values[axis] + at) - zero) * scale);
    }
}

INLINE vec_floats add_squares(vec_floats sums, size_t axes, const vec_floats *several,
                              const float *one, size_t stride) {
    for (size_t axis = 0; axis < axes; axis++) {
        vec_floats size = several[axis] - one[axis * stride];
        sums = f_multiply_add(size, size, sums);
    }
    return sums;
}

/* Which of the halo's 64 points from `first` are within the limit of any of some rows. */
INLINE uint64_t wanted_by(const np_halo *halo, size_t axes, size_t first_row, size_t end_row,
                          size_t first) {
    enum { VECTORS = 2 };
    size_t count = np_min_size(halo->count - first, NP_LEAF_SIZE);
    uint64_t wanted = 0;
    for (size_t at = 0; at < count; at += VECTORS * FLOAT_LANES) {
        vec_floats points[VECTORS][3], least[VECTORS];
        for (size_t which = 0; which < VECTORS; which++) {
            least[which] = f_all(1);
            for (size_t axis = 0; axis < axes; axis++)
                points[which][axis] =
                    f_load(halo->rounded[axis] + first + at + which * FLOAT_LANES);
        }
        for (size_t row = first_row; row < end_row; row++)
            for (size_t which = 0; which < VECTORS; which++)
                least[which] = f_min(least[which],
                                     add_squares(f_all(halo->minus_limits[row]), axes,
                                                 points[which], halo->rows[0] + row, NP_LEAF_SIZE));
        for (size_t which = 0; which < VECTORS; which++)
            wanted |= (uint64_t)f_at_most(least[which], f_all(0)) << (at + which * FLOAT_LANES);
    }
    return wanted & np_first_rows(count);
}

KERNEL uint64_t near_in_halo(const np_halo *halo, size_t row, size_t first) {
    return halo->axes == 2 ? wanted_by(halo, 2, row, row + 1, first)
                           : wanted_by(halo, 3, row, row + 1, first);
}

INLINE vec halo_candidate(const np_halo *halo, size_t axes, const vec_floats *rows, size_t place) {
    vec_floats keys =
        add_squares(f_all(NP_LEAST_HALO_KEY), axes, rows, halo->rounded[0] + place, NP_HALO_ROOM);
    return (vec)(((vec_words)keys & ~(uint32_t)NP_HALO_TAG) | (uint32_t)place);
}

/* The first 64 points give the rows their limits. Of the rest, few pass them. */
INLINE size_t list_candidates(const np_halo *halo, size_t axes, const vec_floats *rows,
                              size_t first_row, size_t first, vec *candidates) {
    size_t end_row = np_min_size(first_row + FLOAT_LANES, halo->row_count), count = 0;
    if (first > 0) {
        for (uint64_t wanted = wanted_by(halo, axes, first_row, end_row, first); wanted;)
            candidates[count++] = halo_candidate(halo, axes, rows, first + np_take_row(&wanted));
        return count;
    }
    for (size_t end = np_min_size(halo->count, NP_LEAF_SIZE); count < end; count++)
        candidates[count] = halo_candidate(halo, axes, rows, count);
    for (size_t row = first_row; halo->starts_with_rows && row < end_row; row++)
        memcpy((float *)&candidates[row] + (row - first_row), &(float){FLT_MAX}, sizeof(float));
    return count;
}

KERNEL void merge_floats(vec *slots, size_t depth, vec *candidates, size_t count) {
    insert(true, slots, depth, candidates, count);
}

INLINE void search_halo_in(np_halo *halo, size_t axes, size_t start) {
    size_t k = halo->k;
    vec_floats low[3] = {0}, high[3] = {0};
    for (size_t row = 0; row < halo->row_count; row += FLOAT_LANES) {
        vec slots[NP_MAX_HALO_SLOTS], candidates[NP_LEAF_SIZE];
        vec_floats rows[3], limits = start ? -f_load(halo->minus_limits + row) : f_all(INFINITY);
        for (size_t axis = 0; axis < axes; axis++)
            rows[axis] = f_load(halo->rows[axis] + row);
        for (size_t slot = 0; slot <= k; slot++)
            slots[slot] = (vec)(start ? f_load(halo->slots[slot] + row) : f_all(FLT_MAX));
        for (size_t first = start; first < halo->count; first += NP_LEAF_SIZE) {
            merge_floats(slots, k + 1, candidates,
                         list_candidates(halo, axes, rows, row, first, candidates));
            limits = (vec_floats)slots[k - 1] * halo->key_factor + halo->key_floor;
            f_store(halo->minus_limits + row, -limits);
        }
        for (size_t slot = 0; slot <= k; slot++)
            f_store(halo->slots[slot] + row, (vec_floats)slots[slot]);
        vec_floats radii = f_sqrt(limits);
        for (size_t axis = 0; axis < axes; axis++) {
            low[axis] = f_min(low[axis], rows[axis] - radii);
            high[axis] = f_max(high[axis], rows[axis] + radii);
        }
    }
    for (size_t axis = 0; axis < axes; axis++) {
        halo->needed[axis] = f_least(low[axis]);
        halo->needed[axes + axis] = -f_least(-high[axis]);
    }
}

KERNEL void search_halo(np_halo *halo, size_t start) {
    if (halo->axes == 2)
        search_halo_in(halo, 2, start);
    else
        search_halo_in(halo, 3, start);
}

static const np_halo_kernels halo_kernels = {collect_halo, round_halo, search_halo, near_in_halo};
