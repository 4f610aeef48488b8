/* Kernel body: loads a tiny set, and finds its pairs by distance. With the bodies that it includes,
 * these are the loops of kernels/tiny.h. They are compiled apart from the other kernels. */
#include "kernels/body/tiny_keys.h"
#include "kernels/body/tiny_nearest.h"
#include "kernels/body/tiny_span.h"
#include "space/keys.h"

static const uint64_t lane_numbers[NP_MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};

INLINE vec_bits lanes_from(size_t first) {
    return (vec_bits)v_load((const double *)lane_numbers) + first;
}

INLINE unsigned ordinary_lanes(vec values) {
    vec sizes = v_abs(values);
    return v_between(ALL_LANES, v_all(NP_LEAST_ORDINARY), sizes, v_all(NP_MOST_ORDINARY)) |
           v_at_most(sizes, v_all(0));
}

INLINE bool load_in(size_t axes, size_t count, const double *rows, double *columns, size_t stride) {
    unsigned ordinary = ALL_LANES;
    for (size_t at = 0; at < stride; at += LANES)
        for (size_t axis = 0; axis < axes; axis++) {
            vec values = v_choose(lanes_for(count - np_min_size(at, count)),
                                  v_coordinates(rows + at * axes, axes, axis), v_all(0));
            ordinary &= ordinary_lanes(values);
            v_store(columns + axis * stride + at, values);
        }
    return ordinary == ALL_LANES;
}

KERNEL bool load_tiny(const np_tiny_set *set, size_t side, const double *rows) {
    const np_space *space = set->space;
    size_t count = set->rows[side].count, stride = set->strides[side];
    double *columns = set->columns[side];
    if (set->keys != NP_KEYS_ONE_BY_ONE && space->axes == 2)
        return load_in(2, count, rows, columns, stride);
    if (set->keys != NP_KEYS_ONE_BY_ONE && space->axes == 3)
        return load_in(3, count, rows, columns, stride);
    memset(columns, 0, space->columns * stride * sizeof *columns);
    np_embed(space, rows, count, columns, 1, stride);
    unsigned ordinary = ALL_LANES;
    for (size_t at = 0; at < space->columns * stride; at += LANES)
        ordinary &= ordinary_lanes(v_load(columns + at));
    return ordinary == ALL_LANES;
}

/* ---- A range of distances -------------------------------------------------------------------- */

INLINE size_t append_hits(np_tiny_hits *hits, size_t count, unsigned kept, vec values,
                          vec_tags places) {
    lane_order order = order_of(kept);
    v_store(hits->distances + count, v_arrange(values, order));
    tags_store(hits->places + count, tags_arrange(places, order));
    return count + (size_t)__builtin_popcount(kept);
}

INLINE void between_in(size_t axes, const np_tiny_set *set, size_t point, size_t begin, double low,
                       double high, np_tiny_hits *restrict hits) {
    bool squares = keys_are_squares(axes, set);
    vec least = v_all(squares ? low * low * (1 - 0x1p-50) : low);
    vec most = v_all(squares ? high * high * (1 + 0x1p-50) : high);
    size_t end = set->rows[1].count, count = 0;
    for (size_t at = begin; at < end; at += LANES) {
        unsigned wanted = lanes_for(end - at);
        vec keys = keys_to(axes, set, 0, point, at, wanted);
        count = append_hits(hits, count, v_between(wanted, least, keys, most), keys,
                            v_low_bits((vec)lanes_from(at)));
    }
    size_t kept = squares ? 0 : count;
    for (size_t at = kept; at < count; at += LANES) {
        vec roots = v_sqrt(v_load(hits->distances + at));
        kept = append_hits(hits, kept,
                           v_between(lanes_for(count - at), v_all(low), roots, v_all(high)), roots,
                           tags_load(hits->places + at));
    }
    hits->count = kept;
}

KERNEL void between_tiny(const np_tiny_set *set, size_t point, size_t begin, double low,
                         double high, np_tiny_hits *hits) {
    IN_ITS_AXES(between_in, set, point, begin, low, high, hits);
}

/* ---- The closest pair ------------------------------------------------------------------------ */

INLINE bool closest_in(size_t axes, const np_tiny_set *set, np_item *pair) {
    const uint64_t tag_mask = NP_TINY_POINTS * NP_TINY_POINTS - 1;
    size_t count = set->rows[0].count, others = set->rows[1].count;
    vec first = v_all(DBL_MAX), second = first;
    for (size_t at = 0; at < count; at += LANES) {
        size_t j = set->two_sets ? 0 : at + 1;
        vec_bits tags = (lanes_from(at) << NP_TINY_INDEX_BITS) + j;
        unsigned present = lanes_for(count - at), wanted = set->two_sets ? present : 0;
        for (; j < others; j++, tags += 1) {
            wanted = (2 * wanted + 1) & present;
            vec keys = tagged(axes, keys_to(axes, set, 1, j, at, wanted), floors_for(wanted),
                              tag_mask, tags);
            second = v_min(second, v_max(first, keys));
            first = v_min(first, keys);
        }
    }
    double least = v_least(first);
    vec bound = just_past(v_all(least), tag_mask);
    unsigned near = v_at_most(first, bound);
    bool is_alone = !((near & (near - 1)) | v_at_most(second, bound));
    /* If no distance is finite, the tag may be of a lane that was not wanted. */
    uint64_t tag = bound[0] < DBL_MAX ? np_bits(least) & tag_mask : !set->two_sets;
    uint32_t i = (uint32_t)tag >> NP_TINY_INDEX_BITS, j = tag % NP_TINY_POINTS;
    double key = keys_to(axes, set, 1, j, i, 1)[0];
    *pair = (np_item){np_bits(keys_are_squares(axes, set) ? sqrt(key) : key), np_pack(i, j)};
    return is_alone;
}

KERNEL bool closest_tiny(const np_tiny_set *set, np_item *pair) {
    return IN_ITS_AXES(closest_in, set, pair);
}

#define TINY_KERNEL_TABLE                                                                          \
    { load_tiny, between_tiny, closest_tiny, nearest_tiny, span_tiny }
