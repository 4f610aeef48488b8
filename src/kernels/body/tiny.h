/* The loops of kernels/tiny.h. They are compiled apart from the other kernels.
 *
 * To rank keys without branches, the lowest bits of each are replaced by a tag: the points that it
 * belongs to. Keys too close for that to be safe are ranked again by their distances. */
#include "kernels/tiny.h"
#include "space/keys.h"

static const uint64_t lane_numbers[NP_MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};

INLINE vec_bits lanes_from(size_t first) {
    return (vec_bits)v_load((const double *)lane_numbers) + first;
}

INLINE unsigned ordinary_lanes(vec values) {
    vec sizes = v_abs(values);
    return v_between(ALL_LANES, v_all(NP_TINY_COORDINATE), sizes, v_all(NP_HUGE_COORDINATE)) |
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

/* ---- Keys ------------------------------------------------------------------------------------ */

/* A point of one side, and a vector of the other side's points. */
typedef struct {
    const double *point, *lanes;
    size_t point_stride, lane_stride;
} point_and_lanes;

INLINE point_and_lanes meeting(const np_tiny_set *set, size_t side, size_t point, size_t at) {
    return (point_and_lanes){set->columns[side] + point, set->columns[!side] + at,
                             set->strides[side], set->strides[!side]};
}

/* The steps are those of np_accumulate, so that the bits are too. */
INLINE vec keys_in(np_norm norm, size_t axes, const double *lengths, point_and_lanes of) {
    vec total = v_all(0);
    for (size_t axis = 0; axis < axes; axis++) {
        vec a = v_all(of.point[axis * of.point_stride]);
        vec b = v_load(of.lanes + axis * of.lane_stride);
        vec size = norm == NP_L2 && !lengths ? a - b : v_abs(a - b);
        if (lengths)
            size = v_min(size, (v_min(a, b) + lengths[axis]) - v_max(a, b));
        size = norm == NP_L2 ? size * size : size;
        total = axis == 0 ? size : norm == NP_LINF ? v_max(total, size) : total + size;
    }
    return total;
}

KERNEL vec any_keys(const np_tiny_set *set, size_t side, size_t point, size_t at, unsigned wanted) {
    const np_space *space = set->space;
    point_and_lanes of = meeting(set, side, point, at);
    if (set->keys == NP_KEYS_ONE_BY_ONE) {
        vec keys = v_all(0);
        for (; wanted; wanted &= wanted - 1) {
            int lane = __builtin_ctz(wanted);
            keys[lane] = np_distance_between(&(np_point_pair){
                of.point, of.lanes + lane, of.point_stride, of.lane_stride, space});
        }
        return keys;
    }
    if (space->geometry == NP_COSINE) /* np_cosine_of_key */
        return v_min(keys_in(NP_L2, space->axes, NULL, of) / 2, v_all(2));
    if (space->geometry == NP_BOX)
        return keys_in(space->norm, space->axes, space->lengths, of);
    return space->norm == NP_L2 ? keys_in(NP_L2, space->axes, NULL, of)
                                : keys_in(space->norm, space->axes, NULL, of);
}

/* From a point of one side to the other side's points from `at` on. Only the wanted lanes mean
 * anything. `axes` is 2 or 3 for keys in so many, and else 0. */
INLINE vec keys_to(size_t axes, const np_tiny_set *set, size_t side, size_t point, size_t at,
                   unsigned wanted) {
    return axes ? keys_in(NP_L2, axes, NULL, meeting(set, side, point, at))
                : any_keys(set, side, point, at, wanted);
}

INLINE bool keys_are_squares(size_t axes, const np_tiny_set *set) {
    return axes || (set->keys != NP_KEYS_ONE_BY_ONE && set->space->norm == NP_L2 &&
                    set->space->geometry != NP_COSINE);
}

#define IN_ITS_AXES(body, set, ...)                                                                \
    ((set)->keys == NP_KEYS_IN_2D   ? body(2, set, __VA_ARGS__)                                    \
     : (set)->keys == NP_KEYS_IN_3D ? body(3, set, __VA_ARGS__)                                    \
                                    : body(0, set, __VA_ARGS__))

/* Keys are first raised to their floors and made finite, so that no tag makes one subnormal or NaN.
 */
INLINE vec tagged(size_t axes, vec keys, vec floors, uint64_t tag_mask, vec_bits tags) {
    keys = v_max(keys, floors);
    return (vec)(((vec_bits)(axes ? keys : v_min(keys, v_all(DBL_MAX))) & ~tag_mask) | tags);
}

/* These make the keys of the other lanes the greatest. */
INLINE vec floors_for(unsigned wanted) {
    return v_choose(wanted, v_all(DBL_MIN), v_all(DBL_MAX));
}

/* A key over this is of a greater distance than the tagged one. */
INLINE vec just_past(vec tagged_keys, uint64_t tag_mask) {
    return (vec)((vec_bits)tagged_keys | tag_mask) * (1 + 0x1p-48);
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

/* ---- Nearest neighbours ---------------------------------------------------------------------- */

enum { SLOTS_AT_ONCE = 4 };

/* A lane for each of some points, and a vector for each point that they search. */
typedef struct {
    vec keys[NP_TINY_POINTS];
    vec unranked[NP_TINY_POINTS];
    vec ranked[NP_TINY_POINTS + SLOTS_AT_ONCE];
} neighbor_block;

/* Keeps the least in ascending slots, and returns what falls off their end. */
INLINE vec insert(size_t slot_count, vec *slots, vec keys) {
    for (size_t slot = 0; slot < slot_count; slot++) {
        vec greater = v_max(slots[slot], keys);
        slots[slot] = v_min(slots[slot], keys);
        keys = greater;
    }
    return keys;
}

/* Ranks the least k + 1 keys of each lane: two while they are found, and then a few in each pass.
 */
INLINE void rank_block(size_t axes, const np_tiny_set *set, size_t at, size_t k,
                       neighbor_block *restrict block) {
    size_t others = set->rows[1].count, first_self = set->two_sets ? NP_TINY_POINTS : at;
    unsigned present = lanes_for(set->rows[0].count - at);
    vec least[2] = {v_all(DBL_MAX), v_all(DBL_MAX)};
    vec_bits tags = {0};
    for (size_t j = 0; j < others; j++, tags += 1) {
        vec keys = block->keys[j] = keys_to(axes, set, 1, j, at, present), floors = v_all(DBL_MIN);
        if (__builtin_expect(j - first_self < LANES, 0))
            floors = floors_for(ALL_LANES ^ 1u << (j - first_self));
        vec rest = insert(2, least, tagged(axes, keys, floors, NP_TINY_POINTS - 1, tags));
        if (k > 1)
            block->unranked[j] = rest;
    }
    memcpy(block->ranked, least, sizeof least);
    for (size_t done = 2; done <= k; done += SLOTS_AT_ONCE) {
        vec slots[SLOTS_AT_ONCE];
        for (size_t slot = 0; slot < SLOTS_AT_ONCE; slot++)
            slots[slot] = v_all(DBL_MAX);
        for (size_t j = done; j < others; j++)
            block->unranked[j] = insert(SLOTS_AT_ONCE, slots, block->unranked[j]);
        for (size_t slot = 0; slot < SLOTS_AT_ONCE; slot++)
            block->ranked[done + slot] = slots[slot];
    }
}

/* One lane's row by (distance, index), from the keys up to a bound. */
KERNEL void rank_by_distance(const np_tiny_set *set, const neighbor_block *block, size_t point,
                             double bound, size_t k, double *distance, int64_t *index) {
    bool squares = keys_are_squares(0, set);
    for (size_t j = 0, count = 0; j < set->rows[1].count; j++) {
        double key = block->keys[j][point % LANES];
        if (key > bound || (j == point && !set->two_sets))
            continue;
        double found = squares ? sqrt(key) : key;
        if (count == k && found >= distance[k - 1])
            continue;
        count += count < k;
        size_t place = count - 1;
        for (; place > 0 && found < distance[place - 1]; place--) {
            distance[place] = distance[place - 1];
            index[place] = index[place - 1];
        }
        distance[place] = found;
        index[place] = (int64_t)np_row(set->rows[1], j);
    }
}

INLINE void nearest_in(size_t axes, const np_tiny_set *set, size_t k,
                       const nearpair_neighbors *result) {
    neighbor_block block;
    const np_rows rows = set->rows[0], others = set->rows[1];
    bool squares = keys_are_squares(axes, set);
    for (size_t at = 0; at < rows.count; at += LANES) {
        rank_block(axes, set, at, k, &block);
        unsigned unsure = 0;
        vec bounds = v_all(0);
        for (size_t slot = 0; slot < k; slot++) {
            bounds = just_past(block.ranked[slot], NP_TINY_POINTS - 1);
            unsure |= v_at_most(block.ranked[slot + 1], bounds);
        }
        for (size_t lane = 0; lane < LANES && at + lane < rows.count; lane++) {
            size_t first = np_row(rows, at + lane) * result->k;
            double *distance = result->distance + first;
            int64_t *index = result->index + first;
            if (unsure >> lane & 1) {
                rank_by_distance(set, &block, at + lane, bounds[lane], k, distance, index);
                continue;
            }
            for (size_t slot = 0; slot < k; slot++) {
                size_t j = np_bits(block.ranked[slot][lane]) % NP_TINY_POINTS;
                distance[slot] = squares ? sqrt(block.keys[j][lane]) : block.keys[j][lane];
                index[slot] = (int64_t)np_row(others, j);
            }
        }
    }
}

KERNEL void nearest_tiny(const np_tiny_set *set, size_t k, const nearpair_neighbors *result) {
    IN_ITS_AXES(nearest_in, set, k, result);
}

/* ---- The spanning tree, by Prim's method ----------------------------------------------------- */

/* For each point outside the tree, its least edge into it. Of two edges to one point that tie in
 * weight and length, the one from the lower point ranks first. */
typedef struct {
    double weights[NP_TINY_ROOM], lengths[NP_TINY_ROOM], partners[NP_TINY_ROOM];
    uint32_t points[NP_TINY_ROOM];
} least_edges;

/* The point that joined last is in the place after the `left` outside. Returns the least weight. */
INLINE double relax(size_t axes, const np_tiny_set *set, const double *cores, size_t left,
                    least_edges *restrict edges) {
    vec least = v_all(INFINITY), newest = v_all(edges->points[left]), core = v_all(cores[left]);
    for (size_t at = 0; at < left; at += LANES) {
        unsigned wanted = lanes_for(left - at);
        vec length = keys_to(axes, set, 0, left, at, wanted);
        length = keys_are_squares(axes, set) ? v_sqrt(length) : length;
        vec weight = v_max(length, v_max(core, v_load(cores + at)));
        vec old_weight = v_load(edges->weights + at), old_length = v_load(edges->lengths + at);
        vec partner = v_load(edges->partners + at);
        unsigned better =
            v_less(length, old_length) | (v_at_most(length, old_length) & v_less(newest, partner));
        better = v_less(weight, old_weight) | (v_at_most(weight, old_weight) & better);
        weight = v_min(weight, old_weight);
        v_store(edges->weights + at, weight);
        v_store(edges->lengths + at, v_choose(better, length, old_length));
        v_store(edges->partners + at, v_choose(better, newest, partner));
        least = v_min(least, v_choose(wanted, weight, least));
    }
    return v_least(least);
}

INLINE void swap_values(double *values, size_t a, size_t b) {
    double value = values[a];
    values[a] = values[b];
    values[b] = value;
}

INLINE void span_in(size_t axes, const np_tiny_set *set, double *cores, np_item *tree) {
    least_edges edges;
    size_t stride = set->strides[0], columns = axes ? axes : set->space->columns;
    for (uint32_t at = 0; at < stride; at++) {
        edges.weights[at] = edges.lengths[at] = edges.partners[at] = INFINITY;
        edges.points[at] = at;
    }
    for (size_t left = set->rows[0].count - 1; left > 0; left--) {
        vec least = v_all(relax(axes, set, cores, left, &edges));
        np_item best = {UINT64_MAX, UINT64_MAX};
        size_t chosen = 0, last = left - 1;
        for (size_t base = 0; base < left; base += 64) {
            uint64_t tied = 0;
            for (size_t at = base; at < np_min_size(left, base + 64); at += LANES)
                tied |=
                    (uint64_t)(v_at_most(v_load(edges.weights + at), least) & lanes_for(left - at))
                    << (at - base);
            for (; tied; tied &= tied - 1) {
                size_t at = base + (size_t)__builtin_ctzll(tied);
                np_item edge = {
                    np_bits(edges.lengths[at]),
                    np_pack_pair((uint32_t)edges.partners[at], edges.points[at], false)};
                chosen = np_item_less(edge, best) ? at : chosen;
                best = chosen == at ? edge : best;
            }
        }
        tree[last] = best;
        for (size_t column = 0; column < columns; column++)
            swap_values(set->columns[0] + column * stride, chosen, last);
        swap_values(cores, chosen, last);
        uint32_t joined = edges.points[chosen];
        edges.points[chosen] = edges.points[last];
        edges.points[last] = joined;
        edges.weights[chosen] = edges.weights[last];
        edges.lengths[chosen] = edges.lengths[last];
        edges.partners[chosen] = edges.partners[last];
    }
}

KERNEL void span_tiny(const np_tiny_set *set, double *core_distances, np_item *edges) {
    IN_ITS_AXES(span_in, set, core_distances, edges);
}

#define TINY_KERNEL_TABLE                                                                          \
    { load_tiny, between_tiny, closest_tiny, nearest_tiny, span_tiny }
