/* Kernel body: the keys from one point of a tiny set to a vector of others.
 *
 * To rank keys without branches, the lowest bits of each are replaced by a tag: the points that it
 * belongs to. Keys too close for that to be safe are ranked again by their distances. */
#ifndef NP_KERNELS_BODY_TINY_KEYS_H
#define NP_KERNELS_BODY_TINY_KEYS_H

#include "kernels/tiny.h"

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

/* The shifts come in opposite pairs, so it does not matter which point is taken from which. */
INLINE vec keys_in_cell(const np_cell *cell, point_and_lanes of) {
    vec apart[3] = {v_all(0), v_all(0), v_all(0)}, least = v_all(INFINITY);
    for (size_t axis = 0; axis < cell->lattice.dimension; axis++)
        apart[axis] = of.point[axis * of.point_stride] - v_load(of.lanes + axis * of.lane_stride);
    for (size_t shift = 0; shift < cell->shift_count; shift++) {
        vec x = apart[0] - cell->shifts[shift][0], y = apart[1] - cell->shifts[shift][1],
            z = apart[2] - cell->shifts[shift][2];
        least = v_min(least, x * x + y * y + z * z);
    }
    return least;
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
    if (space->geometry->is_cosine) /* np_cosine_of_key */
        return v_min(keys_in(NP_L2, space->axes, NULL, of) / 2, v_all(2));
    if (space->cell)
        return keys_in_cell(space->cell, of);
    if (np_is_periodic(space))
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
                    !set->space->geometry->is_cosine);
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

#endif
