/* The operations of vector.h in AVX-512. */
#include <immintrin.h>

#ifndef MORE_FEATURES
#define MORE_FEATURES ""
#endif

#define LANES 8
#define TILE_ROWS 8
#define TILE_VECTORS 3
#define TARGET                                                                                     \
    __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,fma,bmi,bmi2,"                       \
                          "popcnt" MORE_FEATURES)))
#include "kernels/ops/vector.h"

INLINE vec v_min(vec a, vec b) {
    return _mm512_min_pd(a, b);
}
INLINE vec v_max(vec a, vec b) {
    return _mm512_max_pd(a, b);
}
INLINE vec v_sqrt(vec a) {
    return _mm512_sqrt_pd(a);
}
INLINE unsigned v_less(vec a, vec b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}
INLINE unsigned v_at_most(vec a, vec b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
}

INLINE unsigned v_between(unsigned bits, vec low, vec a, vec high) {
    __mmask8 above = _mm512_mask_cmp_pd_mask((__mmask8)bits, low, a, _CMP_LE_OQ);
    return _mm512_mask_cmp_pd_mask(above, a, high, _CMP_LE_OQ);
}

INLINE vec v_choose(unsigned bits, vec a, vec b) {
    return _mm512_mask_blend_pd((__mmask8)bits, b, a);
}

INLINE vec_tags v_low_bits(vec values) {
    return (vec_tags)_mm512_cvtepi64_epi32((__m512i)values);
}

INLINE double v_least(vec a) {
    return _mm512_reduce_min_pd(a);
}
INLINE double v_greatest(vec a) {
    return _mm512_reduce_max_pd(a);
}
INLINE double v_sum(vec a) {
    return _mm512_reduce_add_pd(a);
}

/* The first two vectors hold every index below 16, and the third the rest. */
INLINE vec v_coordinates(const double *rows, size_t dimension, size_t axis) {
    __m512i places = (__m512i)((vec_bits){0, 1, 2, 3, 4, 5, 6, 7} * dimension + axis);
    vec early = _mm512_permutex2var_pd(v_load(rows), places, v_load(rows + 8));
    if (dimension == 2)
        return early;
    return _mm512_mask_permutexvar_pd(early, axis == 0 ? 0xc0 : 0xe0, places, v_load(rows + 16));
}

/* One permutation serves both ends of a partition, where compress would take two. */
static const uint64_t orders[256] = {EACH_64(ORDER, 0), EACH_64(ORDER, 64), EACH_64(ORDER, 128),
                                     EACH_64(ORDER, 192)};

typedef struct {
    __m512i wide;
    __m256i narrow;
} lane_order;

/* A permutation reads only each index's low bits, so shifts are enough to unpack the bytes. */
INLINE lane_order order_of(unsigned bits) {
    __m512i wide = _mm512_srlv_epi64(_mm512_set1_epi64((long long)orders[bits]),
                                     _mm512_setr_epi64(0, 8, 16, 24, 32, 40, 48, 56));
    return (lane_order){wide, _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)&orders[bits]))};
}

INLINE vec v_arrange(vec values, lane_order order) {
    return _mm512_permutexvar_pd(order.wide, values);
}

INLINE vec_tags tags_arrange(vec_tags tags, lane_order order) {
    return (vec_tags)_mm256_permutexvar_epi32(order.narrow, (__m256i)tags);
}

INLINE vec_floats f_min(vec_floats a, vec_floats b) {
    return _mm512_min_ps(a, b);
}
INLINE vec_floats f_max(vec_floats a, vec_floats b) {
    return _mm512_max_ps(a, b);
}
INLINE vec_floats f_sqrt(vec_floats a) {
    return _mm512_sqrt_ps(a);
}
INLINE float f_least(vec_floats a) {
    return _mm512_reduce_min_ps(a);
}

INLINE vec_floats f_multiply_add(vec_floats a, vec_floats b, vec_floats c) {
    return _mm512_fmadd_ps(a, b, c);
}

INLINE unsigned f_at_most(vec_floats a, vec_floats b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

INLINE vec_floats f_load_bytes(const uint8_t *from) {
    return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)from)));
}

INLINE vec_words w_gather(const uint8_t *bytes, vec_words places) {
    return (vec_words)_mm512_i32gather_epi32((__m512i)places, bytes, 1);
}

INLINE vec_words w_compress(vec_words words, unsigned bits) {
    return (vec_words)_mm512_mask_compress_epi32((__m512i)words, (__mmask16)bits, (__m512i)words);
}

INLINE unsigned w_nonzero(vec_words words) {
    return _mm512_test_epi32_mask((__m512i)words, (__m512i)words);
}
