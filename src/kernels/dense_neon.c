/* The dense kernels in NEON. */
#include "kernels/dense.h"

#if defined(__aarch64__)
#include "kernels/ops/neon.h"

#include "kernels/ops/codes.h"

#define CODE_ROWS 6
#define CODE_VECTORS 3

INLINE vec_sums c_multiply_pairs(vec_codes a, vec_codes b) {
    return vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b));
}
INLINE vec_codes c_min(vec_codes a, vec_codes b) {
    return vminq_s16(a, b);
}
INLINE vec_codes c_max(vec_codes a, vec_codes b) {
    return vmaxq_s16(a, b);
}
INLINE vec_codes c_abs(vec_codes a) {
    return vabsq_s16(a);
}

INLINE vec v_load_floats(const void *from) {
    return vcvt_f64_f32(vreinterpret_f32_u8(vld1_u8(from)));
}
INLINE vec v_multiply_add(vec a, vec b, vec c) {
    return vfmaq_f64(c, a, b);
}

#include "kernels/body/dense.h"

const np_dense_kernels np_dense_neon = DENSE_KERNELS;
#endif
