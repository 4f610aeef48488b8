/* The operations of vector.h in AVX2. */
#include <immintrin.h>

#define LANES 4
#define TILE_ROWS 4
#define TILE_VECTORS 3
#define TARGET __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#include "kernels/ops/vector.h"

INLINE vec v_min(vec a, vec b) {
    return _mm256_min_pd(a, b);
}
INLINE vec v_max(vec a, vec b) {
    return _mm256_max_pd(a, b);
}
INLINE vec v_sqrt(vec a) {
    return _mm256_sqrt_pd(a);
}

INLINE unsigned v_less(vec a, vec b) {
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ));
}

INLINE unsigned v_at_most(vec a, vec b) {
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ));
}

INLINE unsigned v_between(unsigned bits, vec low, vec a, vec high) {
    return bits & (unsigned)_mm256_movemask_pd((vec)((low <= a) & (a <= high)));
}

INLINE vec v_choose(unsigned bits, vec a, vec b) {
    return _mm256_blendv_pd(b, a, (vec)((bits + (vec_bits){0}) << (vec_bits){63, 62, 61, 60}));
}

INLINE vec_tags v_low_bits(vec values) {
    return (vec_tags)_mm256_castsi256_si128(
        _mm256_permutevar8x32_epi32((__m256i)values, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0)));
}

INLINE vec swap_halves(vec a) {
    return _mm256_permute2f128_pd(a, a, 1);
}
INLINE vec swap_neighbors(vec a) {
    return _mm256_permute_pd(a, 5);
}

INLINE double v_least(vec a) {
    a = v_min(a, swap_halves(a));
    return v_min(a, swap_neighbors(a))[0];
}

INLINE double v_greatest(vec a) {
    a = v_max(a, swap_halves(a));
    return v_max(a, swap_neighbors(a))[0];
}

INLINE double v_sum(vec a) {
    a += swap_halves(a);
    return a[0] + a[1];
}

/* Each half of the result comes from two points. */
INLINE vec v_coordinates(const double *rows, size_t dimension, size_t axis) {
    const double *first = rows + axis / 2 * 2, *second = rows + (dimension + axis) / 2 * 2;
    vec a = _mm256_loadu2_m128d(first + 2 * dimension, first);
    vec b = _mm256_loadu2_m128d(second + 2 * dimension, second);
    if (dimension == 2)
        return axis == 0 ? _mm256_unpacklo_pd(a, b) : _mm256_unpackhi_pd(a, b);
    return axis == 1 ? _mm256_shuffle_pd(a, b, 5) : _mm256_shuffle_pd(a, b, 10);
}

/* Doubles move as pairs of 32-bit lanes. */
#define DOUBLED(bits) (((bits)&1) * 3 | ((bits)&2) * 6 | ((bits)&4) * 12 | ((bits)&8) * 24)
#define WIDE_ORDER(bits) ORDER(DOUBLED(bits))
static const uint64_t wide_orders[16] = {EACH_16(WIDE_ORDER, 0)};
static const uint64_t narrow_orders[256] = {EACH_64(ORDER, 0), EACH_64(ORDER, 64),
                                            EACH_64(ORDER, 128), EACH_64(ORDER, 192)};

typedef struct {
    __m256i wide;
    __m128i narrow;
} lane_order;

INLINE lane_order order_of(unsigned bits) {
    return (lane_order){_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)&wide_orders[bits])),
                        _mm_cvtepu8_epi32(_mm_loadl_epi64((const void *)&narrow_orders[bits]))};
}

INLINE vec v_arrange(vec values, lane_order order) {
    return (vec)_mm256_permutevar8x32_ps((__m256)values, order.wide);
}

INLINE vec_tags tags_arrange(vec_tags tags, lane_order order) {
    return (vec_tags)_mm_permutevar_ps((__m128)tags, order.narrow);
}

INLINE vec_floats f_min(vec_floats a, vec_floats b) {
    return _mm256_min_ps(a, b);
}
INLINE vec_floats f_max(vec_floats a, vec_floats b) {
    return _mm256_max_ps(a, b);
}
INLINE vec_floats f_sqrt(vec_floats a) {
    return _mm256_sqrt_ps(a);
}
INLINE float f_least(vec_floats a) {
    a = f_min(a, (vec_floats)swap_halves((vec)a));
    a = f_min(a, (vec_floats)swap_neighbors((vec)a));
    return a[0] < a[1] ? a[0] : a[1];
}

INLINE vec_floats f_multiply_add(vec_floats a, vec_floats b, vec_floats c) {
    return _mm256_fmadd_ps(a, b, c);
}

INLINE unsigned f_at_most(vec_floats a, vec_floats b) {
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ));
}

INLINE vec_floats f_load_bytes(const uint8_t *from) {
    return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)from)));
}

INLINE vec_words w_gather(const uint8_t *bytes, vec_words places) {
    return (vec_words)_mm256_i32gather_epi32((const void *)bytes, (__m256i)places, 1);
}

INLINE vec_words w_compress(vec_words words, unsigned bits) {
    __m256i order = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)&narrow_orders[bits]));
    return (vec_words)_mm256_permutevar8x32_epi32((__m256i)words, order);
}

INLINE unsigned w_nonzero(vec_words words) {
    return (unsigned)_mm256_movemask_ps((__m256)-words);
}
