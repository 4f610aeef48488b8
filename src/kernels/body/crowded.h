/* Kernel body: finds the few points of a leaf that have another very near, a byte to a coordinate.
 *
 * Each point is rounded to a step at least as wide as the limit. Two points within the limit then
 * differ by -1, 0 or 1 steps along each axis, so that the differences plus 1 have only two bits. */

enum { BYTE_LANES = 8 * LANES, STEPS = 250, FEWEST_STEPS = 24 };

typedef uint8_t vec_bytes __attribute__((vector_size(BYTE_LANES), may_alias));

/* A superset of the points with another within `radius` along each of at most three axes. */
INLINE uint64_t with_near_partner(const np_leaf *leaf, size_t axes, double radius) {
    size_t count = leaf->count;
    double widest = 0;
    for (size_t axis = 0; axis < axes; axis++)
        widest = np_max(widest, leaf->box[axes + axis] - leaf->box[axis]);
    if (!(radius * FEWEST_STEPS < widest && np_sum_is_safe(widest * widest)))
        return np_first_rows(count);
    double scale = 1 / np_max(radius * (1 + 1e-6), widest / STEPS);

    uint32_t repeated[3][NP_LEAF_SIZE]; /* each step four times over, ready to broadcast */
    _Alignas(NP_CACHE_LINE) uint8_t steps[3][NP_LEAF_SIZE], has_another[NP_LEAF_SIZE];
    for (size_t axis = 0; axis < axes; axis++) {
        for (size_t at = 0; at < NP_LEAF_SIZE; at += LANES) {
            vec place =
                (v_load(leaf->values + axis * count + np_min_size(at, count)) - leaf->box[axis]) *
                scale;
            vec_tags step = v_truncate(v_min(v_max(place, v_all(0)), v_all(STEPS)));
            tags_store(repeated[axis] + at, step * 0x01010101);
        }
        for (size_t at = 0; at < NP_LEAF_SIZE; at++)
            steps[axis][at] = (uint8_t)(repeated[axis][at] + 1);
    }

    for (size_t first = 0; first < NP_LEAF_SIZE; first += BYTE_LANES) {
        vec_bytes near = {0};
        for (size_t row = 0; first < count && row < count; row++) {
            vec_bytes bits = {0};
            for (size_t axis = 0; axis < axes; axis++)
                bits |= *(const vec_bytes *)&steps[axis][first] -
                        (vec_bytes)(repeated[axis][row] + (vec_words){0});
            near -= (vec_bytes)((bits & 0xfc) == 0);
        }
        *(vec_bytes *)&has_another[first] = (vec_bytes)(near > 1) & 1; /* each is near itself */
    }

    return np_pack_flags(has_another) & np_first_rows(count);
}
