/* The vector types, and the operations that the compiler can derive for any instruction set.
 *
 * An ops/NAME.h defines LANES, TARGET, and the TILE_ROWS by TILE_VECTORS sums that fit in
 * registers. It then includes this, and adds the rest:
 *
 *   v_min, v_max, v_sqrt         lane by lane; v_max(NaN, b) is b
 *   v_least, v_greatest, v_sum   across the lanes
 *   v_less, v_at_most            a bit for each lane
 *   v_between(bits, low, a, high)  those of the lanes where low <= a <= high
 *   v_choose(bits, a, b)         a in those lanes, and b in the others
 *   v_low_bits                   the low half of each lane
 *   v_coordinates(rows, d, axis) one coordinate of LANES packed points, in 2-D or 3-D
 *   order_of(bits)               the order that puts those lanes first, and then the others
 *   v_arrange, tags_arrange      apply it
 *   f_multiply_add, f_at_most    for floats, of which a vector holds 2 * LANES
 *   f_min, f_max, f_sqrt, f_least  for floats, as v_min and the rest are for doubles
 *   f_load_bytes                 as many bytes, as floats
 *   w_gather(bytes, places)      for as many words: at least two bytes from each place, low first
 *   w_compress(words, bits)      the words in those lanes, and then anything
 *   w_nonzero                    a bit for each small word that is not zero */
#ifndef NP_KERNELS_OPS_VECTOR_H
#define NP_KERNELS_OPS_VECTOR_H

#include "kernels/lanes.h"

#define KERNEL static TARGET
#define INLINE NP_INLINE TARGET

enum { ALL_LANES = (1 << LANES) - 1, FLOAT_LANES = 2 * LANES };

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES)));
typedef uint32_t vec_tags __attribute__((vector_size(4 * LANES)));
typedef int32_t vec_ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t vec_words __attribute__((vector_size(8 * LANES)));
typedef float vec_floats __attribute__((vector_size(8 * LANES)));

typedef vec_words unaligned_words __attribute__((aligned(4)));
typedef vec_floats unaligned_floats __attribute__((aligned(4)));
typedef vec unaligned_vec __attribute__((aligned(8)));
typedef vec_tags unaligned_tags __attribute__((aligned(4)));

INLINE vec v_load(const double *from) {
    return *(const unaligned_vec *)from;
}
INLINE void v_store(double *to, vec values) {
    *(unaligned_vec *)to = values;
}
INLINE vec v_all(double value) {
    return value - (vec){0};
}
INLINE vec v_abs(vec values) {
    return (vec)((vec_bits)values & (UINT64_MAX >> 1));
}

/* For values from 0 to 2^31. */
INLINE vec_tags v_truncate(vec values) {
    return (vec_tags) __builtin_convertvector(values, vec_ints);
}

INLINE vec_tags tags_load(const uint32_t *from) {
    return *(const unaligned_tags *)from;
}
INLINE void tags_store(uint32_t *to, vec_tags tags) {
    *(unaligned_tags *)to = tags;
}

INLINE vec_floats f_load(const float *from) {
    return *(const unaligned_floats *)from;
}
INLINE void f_store(float *to, vec_floats values) {
    *(unaligned_floats *)to = values;
}
INLINE void f_store_rounded(float *to, vec values) {
    typedef float half_vector __attribute__((vector_size(4 * LANES), aligned(4)));
    *(half_vector *)to = __builtin_convertvector(values, half_vector);
}
INLINE vec_floats f_all(float value) {
    return value - (vec_floats){0};
}

INLINE vec_words w_load(const uint32_t *from) {
    return *(const unaligned_words *)from;
}

/* w_gather, where there is no such instruction. */
INLINE vec_words gather_by_lane(const uint8_t *bytes, vec_words places) {
    vec_words words = {0};
    for (size_t lane = 0; lane < FLOAT_LANES; lane++) {
        const uint8_t *two = bytes + places[lane];
        words[lane] = two[0] | (uint32_t)two[1] << 8;
    }
    return words;
}

/* The lanes that hold values when `left` remain. */
INLINE unsigned lanes_for(size_t left) {
    return left >= LANES ? ALL_LANES : (1u << left) - 1;
}

/* For tables of orders: byte n of ORDER(bits) is the lane, of eight, that moves to place n. */
#define BELOW(bits, lane) __builtin_popcount((bits) & ((1 << (lane)) - 1))
#define PLACE(bits, lane)                                                                          \
    ((bits) >> (lane)&1 ? BELOW(bits, lane) : BELOW(bits, 8) + BELOW(~(bits), lane))
#define MOVE(bits, lane) ((uint64_t)(lane) << 8 * PLACE(bits, lane))
#define ORDER(bits)                                                                                \
    (MOVE(bits, 1) | MOVE(bits, 2) | MOVE(bits, 3) | MOVE(bits, 4) | MOVE(bits, 5) |               \
     MOVE(bits, 6) | MOVE(bits, 7))
#define EACH_4(entry, first)                                                                       \
    entry(first), entry((first) + 1), entry((first) + 2), entry((first) + 3)
#define EACH_16(entry, first)                                                                      \
    EACH_4(entry, first), EACH_4(entry, (first) + 4), EACH_4(entry, (first) + 8),                  \
        EACH_4(entry, (first) + 12)
#define EACH_64(entry, first)                                                                      \
    EACH_16(entry, first), EACH_16(entry, (first) + 16), EACH_16(entry, (first) + 32),             \
        EACH_16(entry, (first) + 48)

#endif
