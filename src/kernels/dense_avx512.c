/* The dense kernels in AVX-512. */
#include "kernels/dense.h"

#if defined(__x86_64__)
#include "kernels/ops/avx512.h"

#include "kernels/ops/codes.h"

#define CODE_ROWS 8
#define CODE_VECTORS 3

INLINE vec_sums c_multiply_pairs(vec_codes a, vec_codes b) {
    return (vec_sums)_mm512_madd_epi16((__m512i)a, (__m512i)b);
}
INLINE vec_codes c_min(vec_codes a, vec_codes b) {
    return (vec_codes)_mm512_min_epi16((__m512i)a, (__m512i)b);
}
INLINE vec_codes c_max(vec_codes a, vec_codes b) {
    return (vec_codes)_mm512_max_epi16((__m512i)a, (__m512i)b);
}
INLINE vec_codes c_abs(vec_codes a) {
    return (vec_codes)_mm512_abs_epi16((__m512i)a);
}

INLINE vec v_load_floats(const void *from) {
    return _mm512_cvtps_pd(_mm256_loadu_ps(from));
}
INLINE vec v_multiply_add(vec a, vec b, vec c) {
    return _mm512_fmadd_pd(a, b, c);
}

#include "kernels/body/dense.h"

const np_dense_kernels np_dense_avx512 = DENSE_KERNELS;
#endif
