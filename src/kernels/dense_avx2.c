/* The dense kernels in AVX2. */
#include "kernels/dense.h"

#if defined(__x86_64__)
#include "kernels/ops/avx2.h"

#include "kernels/ops/codes.h"

#define CODE_ROWS 6
#define CODE_VECTORS 2

INLINE vec_sums c_multiply_pairs(vec_codes a, vec_codes b) {
    return (vec_sums)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}
INLINE vec_codes c_min(vec_codes a, vec_codes b) {
    return (vec_codes)_mm256_min_epi16((__m256i)a, (__m256i)b);
}
INLINE vec_codes c_max(vec_codes a, vec_codes b) {
    return (vec_codes)_mm256_max_epi16((__m256i)a, (__m256i)b);
}
INLINE vec_codes c_abs(vec_codes a) {
    return (vec_codes)_mm256_abs_epi16((__m256i)a);
}

INLINE vec v_load_floats(const void *from) {
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
}
INLINE vec v_multiply_add(vec a, vec b, vec c) {
    return _mm256_fmadd_pd(a, b, c);
}

#include "kernels/body/dense.h"

const np_dense_kernels np_dense_avx2 = DENSE_KERNELS;
#endif
