/* Kernel body: building the tree. */
#include "kernels/build.h"
#include "space/keys.h"

/* LANES points fill `dimension` vectors, in which each lane always has the same axis. */
INLINE void look_up_rows(const np_bucket_grid *grid, size_t dimension, const double *rows,
                         size_t count, uint16_t *buckets) {
    enum { BATCH = 128 };
    vec origins[3], scales[3], last = v_all((double)grid->side - 1);
    for (size_t value = 0; value < dimension * LANES; value++) {
        origins[value / LANES][value % LANES] = grid->origin[value % dimension];
        scales[value / LANES][value % LANES] = grid->scale[value % dimension];
    }
    const uint16_t *table = grid->buckets;
    uint32_t side = (uint32_t)grid->side, squares[3 * BATCH];
    double odd_rows[3 * BATCH];
    for (size_t size; count > 0; count -= size, rows += size * dimension, buckets += size) {
        size = np_min_size(count, BATCH);
        if (size % LANES)
            rows =
                memcpy(memset(odd_rows, 0, sizeof odd_rows), rows, size * dimension * sizeof *rows);
        for (size_t at = 0; at < size * dimension;)
            for (size_t phase = 0; phase < dimension; phase++, at += LANES) {
                __builtin_prefetch(rows + at + 256);
                vec place = (v_load(rows + at) - origins[phase]) * scales[phase];
                tags_store(squares + at, v_truncate(v_min(v_max(place, v_all(0)), last)));
            }
        for (size_t point = 0; point < size; point++) {
            const uint32_t *square = squares + point * dimension;
            buckets[point] =
                table[square[0] + side * (square[1] + (dimension == 3 ? side * square[2] : 0))];
        }
    }
}

KERNEL void look_up(const np_bucket_grid *grid, const double *rows, size_t count,
                    uint16_t *buckets) {
    if (grid->dimension == 2)
        look_up_rows(grid, 2, rows, count, buckets);
    else
        look_up_rows(grid, 3, rows, count, buckets);
}

KERNEL unsigned find_special_values(const double *values, size_t count) {
    unsigned tiny = 0, not_finite = 0;
    for (size_t at = 0; at < count; at += LANES) {
        vec sizes = v_abs(v_load(values + at));
        unsigned small = v_less(sizes, v_all(NP_LEAST_ORDINARY));
        unsigned large = v_at_most(sizes, v_all(DBL_MAX)) ^ ALL_LANES;
        if (small | large) {
            tiny |= small & v_less(v_all(0), sizes) & lanes_for(count - at);
            not_finite |= large & lanes_for(count - at);
        }
    }
    return (tiny ? NP_FOUND_MINUTE : 0) | (not_finite ? NP_FOUND_NOT_FINITE : 0);
}

KERNEL uint32_t write_leaf(np_columns from, np_columns leaf, size_t columns, size_t axes,
                           double *box) {
    size_t count = leaf.stride;
    for (size_t column = 0; column < columns; column++) {
        double low, high;
        pass_over_column(from.values + column * from.stride, leaf.values + column * count, count,
                         &low, &high);
        if (column < axes) {
            box[column] = low;
            box[axes + column] = high;
        }
    }
    uint32_t lowest = UINT32_MAX;
    const uint32_t *restrict indices = from.indices;
    uint32_t *restrict copy = leaf.indices;
    for (size_t at = 0; at < count; at++) {
        copy[at] = indices[at];
        lowest = indices[at] < lowest ? indices[at] : lowest;
    }
    return lowest;
}

/* The sample is `vectors` evenly spaced vectors, and its spread is the mean absolute deviation. */
INLINE bool cut_from_sample(np_columns points, size_t count, size_t axes, size_t vectors,
                            np_cut *cut) {
    size_t step = count / vectors, first = (step - LANES) / 2;
    double widest = 0;
    np_cut best = {0, 0};
    for (size_t axis = 0; axis < axes; axis++) {
        const double *values = points.values + axis * points.stride + first;
        vec offsets = v_all(0), deviations = v_all(0); /* from values[0]: exact if all are equal */
        for (size_t at = 0; at < vectors; at++)
            offsets += v_load(values + at * step) - values[0];
        double mean = values[0] + v_sum(offsets) * (1.0 / (double)(vectors * LANES));
        for (size_t at = 0; at < vectors; at++)
            deviations += v_abs(v_load(values + at * step) - mean);
        double spread = v_sum(deviations);
        uint64_t wider = -(uint64_t)(spread > widest); /* a branch would often be mispredicted */
        best.axis ^= (best.axis ^ axis) & wider;
        best.pivot = np_from_bits((np_bits(best.pivot) & ~wider) | (np_bits(mean) & wider));
        widest = np_max(spread, widest);
    }
    *cut = best;
    return widest > 0;
}

KERNEL bool propose_cut(np_columns points, size_t count, size_t axes, np_cut *cut) {
    if (count >= 512)
        return cut_from_sample(points, count, axes, 15, cut);
    return cut_from_sample(points, count, axes, 32 / LANES, cut);
}

/* Writes the arranged vector to both ends of the gap that is left. What spills into the gap is
 * overwritten later. */
INLINE void deal_vector(np_columns from, np_columns to, size_t columns, size_t at,
                        unsigned to_front, size_t front, size_t back) {
    lane_order order = order_of(to_front);
    for (size_t column = 0; column < columns; column++) {
        vec values = v_arrange(v_load(from.values + column * from.stride + at), order);
        v_store(to.values + column * from.stride + front, values);
        v_store(to.values + column * from.stride + back - LANES, values);
    }
    vec_tags indices = tags_arrange(tags_load(from.indices + at), order);
    tags_store(to.indices + front, indices);
    tags_store(to.indices + back - LANES, indices);
}

/* The odd values go first. The gap is then whole vectors, so the two writes never half overlap. */
INLINE size_t partition_columns(np_columns from, np_columns to, size_t count, size_t columns,
                                np_cut cut) {
    const double *keys = from.values + cut.axis * from.stride;
    size_t odd = count % LANES;
    unsigned less = v_less(v_load(keys), v_all(cut.pivot)), real = lanes_for(odd);
    deal_vector(from, to, columns, 0, less | (ALL_LANES & ~real), 0, count);
    size_t front = np_count_bits(less & real);
    for (size_t at = odd; at < count; at += LANES) {
        less = v_less(v_load(keys + at), v_all(cut.pivot));
        deal_vector(from, to, columns, at, less, front, front + count - at);
        front += np_count_bits(less);
    }
    return front;
}

KERNEL size_t partition(np_columns from, np_columns to, size_t count, size_t columns, np_cut cut) {
    if (columns == 2)
        return partition_columns(from, to, count, 2, cut);
    if (columns == 3)
        return partition_columns(from, to, count, 3, cut);
    return partition_columns(from, to, count, columns, cut);
}

static const np_build_kernels build_kernels = {look_up, find_special_values, propose_cut, partition,
                                               write_leaf};
