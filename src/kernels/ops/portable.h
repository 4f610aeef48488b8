/* The operations of vector.h in plain C, two lanes at a time. */
#define LANES 2
#define TILE_ROWS 4
#define TILE_VECTORS 3
#define TARGET
#include "kernels/ops/vector.h"

INLINE vec v_min(vec a, vec b) {
    return (vec){np_min(a[0], b[0]), np_min(a[1], b[1])};
}
INLINE vec v_max(vec a, vec b) {
    return (vec){np_max(a[0], b[0]), np_max(a[1], b[1])};
}
INLINE vec v_sqrt(vec a) {
    return (vec){sqrt(a[0]), sqrt(a[1])};
}
INLINE unsigned v_less(vec a, vec b) {
    return (a[0] < b[0]) | (unsigned)(a[1] < b[1]) << 1;
}
INLINE unsigned v_at_most(vec a, vec b) {
    return (a[0] <= b[0]) | (unsigned)(a[1] <= b[1]) << 1;
}

INLINE unsigned v_between(unsigned bits, vec low, vec a, vec high) {
    return bits & v_at_most(low, a) & v_at_most(a, high);
}

INLINE vec v_choose(unsigned bits, vec a, vec b) {
    vec_bits chosen = {-(uint64_t)(bits & 1), -(uint64_t)(bits >> 1 & 1)};
    return (vec)(((vec_bits)a & chosen) | ((vec_bits)b & ~chosen));
}

INLINE vec v_coordinates(const double *rows, size_t dimension, size_t axis) {
    return (vec){rows[axis], rows[dimension + axis]};
}

INLINE vec_tags v_low_bits(vec values) {
    return __builtin_convertvector((vec_bits)values, vec_tags);
}

INLINE double v_least(vec a) {
    return np_min(a[0], a[1]);
}
INLINE double v_greatest(vec a) {
    return np_max(a[0], a[1]);
}
INLINE double v_sum(vec a) {
    return a[0] + a[1];
}

/* The lane that comes first. */
typedef unsigned lane_order;

INLINE lane_order order_of(unsigned bits) {
    return bits == 2;
}

INLINE vec v_arrange(vec values, lane_order first) {
    return (vec){values[first], values[1 - first]};
}

INLINE vec_tags tags_arrange(vec_tags tags, lane_order first) {
    return (vec_tags){tags[first], tags[1 - first]};
}

INLINE vec_floats f_choose(vec_words chosen, vec_floats a, vec_floats b) {
    return (vec_floats)(((vec_words)a & chosen) | ((vec_words)b & ~chosen));
}
INLINE vec_floats f_min(vec_floats a, vec_floats b) {
    return f_choose((vec_words)(a < b), a, b);
}
INLINE vec_floats f_max(vec_floats a, vec_floats b) {
    return f_choose((vec_words)(a < b), b, a);
}
INLINE vec_floats f_sqrt(vec_floats a) {
    return (vec_floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}
INLINE float f_least(vec_floats a) {
    return (float)np_min(np_min(a[0], a[1]), np_min(a[2], a[3]));
}

INLINE vec_floats f_multiply_add(vec_floats a, vec_floats b, vec_floats c) {
    return a * b + c;
}

INLINE unsigned f_at_most(vec_floats a, vec_floats b) {
    unsigned bits = 0;
    for (int lane = 0; lane < FLOAT_LANES; lane++)
        bits |= (unsigned)(a[lane] <= b[lane]) << lane;
    return bits;
}

INLINE vec_floats f_load_bytes(const uint8_t *from) {
    return (vec_floats){from[0], from[1], from[2], from[3]};
}

INLINE vec_words w_gather(const uint8_t *bytes, vec_words places) {
    return gather_by_lane(bytes, places);
}

INLINE vec_words w_compress(vec_words words, unsigned bits) {
    static const uint64_t word_orders[16] = {EACH_16(ORDER, 0)};
    uint64_t order = word_orders[bits];
    return (vec_words){words[order & 3], words[order >> 8 & 3], words[order >> 16 & 3], words[3]};
}

INLINE unsigned w_nonzero(vec_words words) {
    vec_words bits = (vec_words)(words != 0) & (vec_words){1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
}
