/* Kernel body: keys, and bounds on them, a vector at a time.
 *
 * These take the same steps in the same order as space/norm.h and space/bounds.c, so exact keys
 * have the same bits. */
#include "kernels/leaves.h"
#include "space/box.h"

/* What is known at compile time. Callers pass a constant, and the branches on it vanish. */
typedef struct {
    np_norm norm;
    size_t axes;  /* 0: ask the space */
    bool wrapped; /* ask the wrapping */
    bool any_norm;
} kernel_shape;

INLINE size_t axes_of(kernel_shape shape, const np_measuring *how) {
    return shape.axes ? shape.axes : how->space->axes;
}

/* One side of a measurement: a point or box in each lane, or one in all of them. */
typedef enum { POINTS, BOXES, POINT, BOX } side_kind;

typedef struct {
    side_kind kind;
    const double *values;
    size_t stride; /* between columns; for one box, from the low values to the high */
} side;

INLINE vec low_of(side of, size_t axis, size_t point) {
    if (of.kind == POINTS || of.kind == BOXES)
        return v_load(of.values + (of.kind == BOXES ? 2 * axis : axis) * of.stride);
    return v_all(of.kind == BOX ? of.values[axis] : of.values[axis * of.stride + point]);
}

INLINE vec high_of(side of, size_t axis, size_t point) {
    if (of.kind == BOXES)
        return v_load(of.values + (2 * axis + 1) * of.stride);
    return of.kind == BOX ? v_all(of.values[of.stride + axis]) : low_of(of, axis, point);
}

typedef enum { KEY, GAP, MAX_KEY } quantity;

typedef struct {
    kernel_shape shape;
    const np_measuring *how;
    quantity wanted;
    side a, b;
    const double *shift; /* in a cell */
} measurement;

/* The size of the difference along one axis, though one to be squared, or a key's, may have either
 * sign. */
INLINE vec component(measurement of, size_t axis, size_t point) {
    vec a_low = low_of(of.a, axis, point), a_high = high_of(of.a, axis, point);
    vec b_low = low_of(of.b, axis, 0), b_high = high_of(of.b, axis, 0);
    /* One step fewer than the general way, and its square is the same. */
    if (of.wanted == GAP && !of.shape.wrapped && of.shape.norm == NP_L2 && of.a.kind == POINTS)
        return a_low - v_min(v_max(a_low, b_low), b_high);
    if (of.wanted == GAP && !of.shape.wrapped && of.shape.norm == NP_L2 && of.b.kind == POINTS)
        return b_low - v_min(v_max(b_low, a_low), a_high);
    vec from = a_low - b_high, back = b_low - a_high; /* differences span `from` to -`back` */
    if (of.shape.wrapped && of.shift) {
        from -= of.shift[axis];
        back += of.shift[axis];
    }
    vec direct = of.wanted == KEY   ? from
                 : of.wanted == GAP ? v_max(v_max(from, back), v_all(0))
                                    : -v_min(from, back);
    const double *lengths = of.shape.wrapped ? of.how->wrapping.lengths : NULL;
    if (!lengths)
        return direct;
    if (of.wanted == MAX_KEY)
        return v_min(v_min(direct, v_all(np_half_way_round(lengths[axis]))),
                     (v_min(a_high, b_high) + lengths[axis]) - v_max(a_low, b_low));
    return v_min(v_abs(direct), (v_min(a_low, b_low) + lengths[axis]) - v_max(a_high, b_high));
}

INLINE void accumulate(measurement of, np_norm norm, size_t points, vec *totals) {
    size_t axes = axes_of(of.shape, of.how);
    for (size_t point = 0; point < points; point++) {
        vec size = component(of, 0, point);
        totals[point] = norm == NP_L2 ? size * size : v_abs(size);
    }
    for (size_t axis = 1; axis < axes; axis++)
        for (size_t point = 0; point < points; point++) {
            vec size = component(of, axis, point), total = totals[point];
            totals[point] = norm == NP_L2   ? total + size * size
                            : norm == NP_L1 ? total + v_abs(size)
                                            : v_max(total, v_abs(size));
        }
}

/* Scaled by the largest component, so that no power overflows. */
INLINE vec scaled_length(measurement of, size_t point, vec largest) {
    const np_space *space = of.how->space;
    unsigned positive = v_less(v_all(0), largest), whole = np_small_whole(space->p);
    if (!(positive & v_at_most(largest, v_all(of.how->limit))))
        return largest;
    vec divisor = v_choose(positive, v_min(largest, v_all(DBL_MAX)), v_all(1)), sum = v_all(0);
    for (size_t axis = 0; axis < space->axes; axis++) {
        vec share = v_min(v_abs(component(of, axis, point)) / divisor, v_all(1));
        sum += whole ? v_whole_power(share, whole) : v_power(share, space->p);
    }
    return largest * v_power(sum, 1 / space->p);
}

INLINE void measure_image(measurement of, size_t points, vec *keys) {
    np_norm norm = of.shape.any_norm ? of.how->space->key_norm : of.shape.norm;
    accumulate(of, norm, points, keys);
    for (size_t point = 0; norm == NP_LP && point < points; point++)
        keys[point] = scaled_length(of, point, keys[point]);
}

/* Several points of `a` at once hide the latency of a long sum. */
enum { AT_ONCE = 4 };

/* Measures `points` consecutive points of `a`, at most AT_ONCE, against `b`. */
INLINE void measure_several(kernel_shape shape, const np_measuring *how, quantity wanted, side a,
                            side b, size_t points, vec *keys) {
    measurement of = {shape, how, wanted, a, b, NULL};
    if (!shape.wrapped) {
        measure_image(of, points, keys);
        return;
    }
    for (size_t point = 0; point < points; point++)
        keys[point] = v_all(INFINITY);
    size_t shifts = how->wrapping.shift_count, shift = 0;
    do {
        vec image[AT_ONCE];
        of.shift = shifts ? how->wrapping.shifts[shift] : NULL;
        measure_image(of, points, image);
        for (size_t point = 0; point < points; point++)
            keys[point] = v_min(keys[point], image[point]);
    } while (++shift < shifts);
}

INLINE vec measure(kernel_shape shape, const np_measuring *how, quantity wanted, side a, side b) {
    vec keys;
    measure_several(shape, how, wanted, a, b, 1, &keys);
    return keys;
}

/* Measures a vector of one leaf's points against the other's box. The order matters in a cell. */
INLINE vec measure_to_box(kernel_shape shape, const np_measuring *how, quantity wanted,
                          const np_leaf *leaf, size_t at, const double *box, bool leaf_is_first) {
    side points = {POINTS, leaf->values + at, leaf->count};
    side other = {BOX, box, axes_of(shape, how)};
    return leaf_is_first ? measure(shape, how, wanted, points, other)
                         : measure(shape, how, wanted, other, points);
}

/* The points of a leaf whose gap to a box, or reach, is within a limit. */
INLINE uint64_t points_within(kernel_shape shape, const np_measuring *how, quantity wanted,
                              const np_leaf *leaf, const double *box, bool leaf_is_first,
                              double limit) {
    uint64_t found = 0;
    for (size_t at = 0; at < leaf->count; at += LANES) {
        vec bounds = measure_to_box(shape, how, wanted, leaf, at, box, leaf_is_first);
        found |= (uint64_t)v_at_most(bounds, v_all(limit)) << at;
    }
    return found & np_first_rows(leaf->count);
}

INLINE uint64_t near_rows(kernel_shape shape, const np_measuring *how, const np_leaf *leaf,
                          uint64_t rows, const double *box, const double *limits, double *gaps) {
    uint64_t found = 0;
    vec least = v_all(INFINITY);
    for (size_t at = 0; at < leaf->count; at += LANES) {
        if (!shape.axes && !(rows >> at & ALL_LANES))
            continue;
        vec gap = measure_to_box(shape, how, GAP, leaf, at, box, true);
        unsigned near = v_at_most(gap, v_load(limits + at)) & (unsigned)(rows >> at);
        v_store(gaps + at, gap);
        least = v_min(least, v_choose(near, gap, least));
        found |= (uint64_t)near << at;
    }
    gaps[NP_LEAF_SIZE] = v_least(least);
    return found;
}
