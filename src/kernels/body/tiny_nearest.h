/* Kernel body: the nearest neighbours in a tiny set. */
#include "kernels/body/tiny_keys.h"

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
