/* The operations of vector.h in 64-bit NEON. */
#include <arm_neon.h>

#define LANES 2
#define TILE_ROWS 4
#define TILE_VECTORS 4
#define TARGET
#include "kernels/ops/vector.h"

INLINE unsigned bits_of(uint64x2_t lanes) {
    return (unsigned)vaddvq_u64(vandq_u64(lanes, (uint64x2_t){1, 2}));
}

INLINE vec v_min(vec a, vec b) {
    return vminq_f64(a, b);
}
INLINE vec v_max(vec a, vec b) {
    return vbslq_f64(vcgtq_f64(a, b), a, b);
}
INLINE vec v_sqrt(vec a) {
    return vsqrtq_f64(a);
}
INLINE unsigned v_less(vec a, vec b) {
    return bits_of(vcltq_f64(a, b));
}
INLINE unsigned v_at_most(vec a, vec b) {
    return bits_of(vcleq_f64(a, b));
}

INLINE unsigned v_between(unsigned bits, vec low, vec a, vec high) {
    return bits & bits_of(vandq_u64(vcleq_f64(low, a), vcleq_f64(a, high)));
}

INLINE vec v_choose(unsigned bits, vec a, vec b) {
    return vbslq_f64(vtstq_u64(vdupq_n_u64(bits), (uint64x2_t){1, 2}), a, b);
}

INLINE vec v_coordinates(const double *rows, size_t dimension, size_t axis) {
    return (vec){rows[axis], rows[dimension + axis]};
}

INLINE vec_tags v_low_bits(vec values) {
    return vmovn_u64(vreinterpretq_u64_f64(values));
}

INLINE double v_least(vec a) {
    return vminvq_f64(a);
}
INLINE double v_greatest(vec a) {
    return vmaxvq_f64(a);
}
INLINE double v_sum(vec a) {
    return vaddvq_f64(a);
}

/* All ones to swap the two lanes, which only the second lane on its own asks for. */
typedef uint64x2_t lane_order;

INLINE lane_order order_of(unsigned bits) {
    return vdupq_n_u64(bits == 2 ? UINT64_MAX : 0);
}

INLINE vec v_arrange(vec values, lane_order order) {
    return vbslq_f64(order, vextq_f64(values, values, 1), values);
}

INLINE vec_tags tags_arrange(vec_tags tags, lane_order order) {
    return vbsl_u32(vmovn_u64(order), vrev64_u32(tags), tags);
}

INLINE vec_floats f_min(vec_floats a, vec_floats b) {
    return vminq_f32(a, b);
}
INLINE vec_floats f_max(vec_floats a, vec_floats b) {
    return vmaxq_f32(a, b);
}
INLINE vec_floats f_sqrt(vec_floats a) {
    return vsqrtq_f32(a);
}
INLINE float f_least(vec_floats a) {
    return vminvq_f32(a);
}

INLINE vec_floats f_multiply_add(vec_floats a, vec_floats b, vec_floats c) {
    return vfmaq_f32(c, a, b);
}

INLINE unsigned f_at_most(vec_floats a, vec_floats b) {
    return vaddvq_u32(vandq_u32(vcleq_f32(a, b), (uint32x4_t){1, 2, 4, 8}));
}

INLINE vec_floats f_load_bytes(const uint8_t *from) {
    uint32_t four;
    memcpy(&four, from, sizeof four);
    return vcvtq_f32_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(four)))));
}

INLINE vec_words w_gather(const uint8_t *bytes, vec_words places) {
    return gather_by_lane(bytes, places);
}

/* Each word's lane number is spread over its four bytes, to become their places. */
INLINE vec_words w_compress(vec_words words, unsigned bits) {
    static const uint64_t word_orders[16] = {EACH_16(ORDER, 0)};
    vec_words lanes = vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(word_orders[bits]))));
    vec_words places = lanes * 0x04040404 + 0x03020100;
    return (vec_words)vqtbl1q_u8((uint8x16_t)words, (uint8x16_t)places);
}

INLINE unsigned w_nonzero(vec_words words) {
    return vaddvq_u32(vandq_u32(vtstq_u32(words, words), (uint32x4_t){1, 2, 4, 8}));
}
