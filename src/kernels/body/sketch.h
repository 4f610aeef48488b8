/* Kernel body: a 3-D leaf's sketch, which is its values rounded to a byte each, in steps from the
 * low corner of its box. A search in a large tree waits for each line that it reads. With a sketch
 * it reads an eighth as many, and then only the point or two that may be the nearest. */

enum {
    SKETCH_AXES = 3,
    SKETCH_STEPS = 255,
    MOST_WAITING = 16,
    SKETCH_VECTORS = NP_LEAF_SIZE / FLOAT_LANES
};

/* In steps. A point farther from the corner than this would be rounded too much as a float. */
#define SKETCH_REACH 0x1p12

/* A distance in steps is wrong by half a step's diagonal, and by the floats' rounding. */
#define SKETCH_ERROR 0.88f

KERNEL void sketch_leaf(const double *restrict values, size_t count, const double *box,
                        uint8_t *restrict bytes) {
    double widest = 0;
    for (size_t axis = 0; axis < SKETCH_AXES; axis++)
        widest = np_max(widest, box[SKETCH_AXES + axis] - box[axis]);
    double scale = widest > 0 ? SKETCH_STEPS / widest : 0;
    for (size_t axis = 0; axis < SKETCH_AXES; axis++) {
        uint8_t column[NP_LEAF_ROOM];
        for (size_t row = 0; row < count; row += LANES) {
            typedef uint8_t some_bytes __attribute__((vector_size(LANES)));
            vec steps = (v_load(values + axis * count + row) - box[axis]) * scale + 0.5;
            some_bytes rounded = __builtin_convertvector(
                v_truncate(v_min(v_max(steps, v_all(0)), v_all(SKETCH_STEPS))), some_bytes);
            memcpy(column + row, &rounded, sizeof rounded);
        }
        memcpy(bytes + axis * count, column, count);
    }
}

/* A point in the steps of one leaf. */
typedef struct {
    float steps[SKETCH_AXES];
    double scale, step;
} sketched_point;

/* The box is in columns of `stride`, as in a branch. False if the sketch cannot serve. */
INLINE bool sketch_point(const double *point, const double *box, size_t stride,
                         sketched_point *sketched) {
    double widest = 0, farthest = 0;
    for (size_t axis = 0; axis < SKETCH_AXES; axis++) {
        widest = np_max(box[(2 * axis + 1) * stride] - box[2 * axis * stride], widest);
        farthest = np_max(fabs(point[axis] - box[2 * axis * stride]), farthest);
    }
    if (!(farthest * (SKETCH_STEPS / SKETCH_REACH) < widest))
        return false;
    sketched->scale = SKETCH_STEPS / widest;
    sketched->step = widest * (1.0 / SKETCH_STEPS);
    for (size_t axis = 0; axis < SKETCH_AXES; axis++)
        sketched->steps[axis] = (float)((point[axis] - box[2 * axis * stride]) * sketched->scale);
    return true;
}

/* Sets the squared distances in steps, which past the leaf's end are huge, and returns the least.
 */
INLINE float measure_sketch(const sketched_point *point, const uint8_t *bytes, size_t count,
                            vec_floats keys[SKETCH_VECTORS]) {
    vec_floats least = f_all(INFINITY);
#pragma GCC unroll 16
    for (size_t at = 0; at < SKETCH_VECTORS; at++) {
        vec_words rows = w_load(every_place + at * FLOAT_LANES);
        vec_floats key = (vec_floats)((vec_words)(rows >= (uint32_t)count) & 0x7f000000);
        for (size_t axis = 0; axis < SKETCH_AXES; axis++) {
            vec_floats gap =
                f_load_bytes(bytes + axis * count + at * FLOAT_LANES) - point->steps[axis];
            key = f_multiply_add(gap, gap, key);
        }
        keys[at] = key;
        least = f_min(least, key);
    }
    return f_least(least);
}

/* A point that a sketch could not rule out. It is fetched at once, and measured at the end. */
typedef struct {
    uint32_t first, count, row;
    double least_key; /* of its leaf */
} lone_candidate;

typedef struct {
    size_t count;
    lone_candidate all[MOST_WAITING];
} lone_waiting;

/* False if the leaf itself must be scanned. */
INLINE bool scan_sketch(const np_lone_search *search, np_child leaf, const double *box,
                        size_t stride, lone_best *best, lone_waiting *waiting) {
    sketched_point point;
    if (!sketch_point(search->point, box, stride, &point))
        return false;
    vec_floats keys[SKETCH_VECTORS];
    const float error = SKETCH_ERROR;
    float nearest = sqrtf(measure_sketch(&point, search->sketch + (size_t)leaf.first * SKETCH_AXES,
                                         leaf.count, keys));
    double low = np_max(nearest - error, 0) * point.step, high = (nearest + error) * point.step;
    if (low * low > best->outside)
        return true;
    best->outside = np_min(best->outside, just_over(high * high));
    vec_floats edge = f_all((nearest + 2 * error) * (nearest + 2 * error));
    uint64_t rows = 0;
#pragma GCC unroll 16
    for (size_t at = 0; at < SKETCH_VECTORS; at++)
        rows |= (uint64_t)f_at_most(keys[at], edge) << at * FLOAT_LANES;
    if (waiting->count + np_count_bits(rows) > MOST_WAITING)
        return false;
    do {
        size_t row = np_take_row(&rows);
        for (size_t axis = 0; axis < SKETCH_AXES; axis++)
            __builtin_prefetch(search->values + (size_t)leaf.first * SKETCH_AXES +
                               axis * leaf.count + row);
        __builtin_prefetch(search->indices + leaf.first + row);
        waiting->all[waiting->count++] =
            (lone_candidate){leaf.first, leaf.count, (uint32_t)row, low * low};
    } while (rows);
    return true;
}

INLINE void measure_waiting(const np_lone_search *search, const lone_waiting *waiting,
                            lone_best *best) {
    double limit = best->outside;
    for (const lone_candidate *one = waiting->all; one < waiting->all + waiting->count; one++) {
        if (one->least_key > limit)
            continue;
        np_point_pair pair = {search->point,
                              search->values + (size_t)one->first * SKETCH_AXES + one->row, 1,
                              one->count, NULL};
        settle_tie(search, best, np_accumulate(NP_L2, SKETCH_AXES, np_open_difference, &pair),
                   one->first + one->row);
    }
}
