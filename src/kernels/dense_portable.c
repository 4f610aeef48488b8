/* The dense kernels in plain C. */
#include "kernels/dense.h"

#include "kernels/ops/portable.h"

#include "kernels/ops/codes.h"

#define CODE_ROWS 4
#define CODE_VECTORS 2

INLINE vec_sums c_multiply_pairs(vec_codes a, vec_codes b) {
    vec_sums a_low = (vec_sums)((vec_words)a << 16) >> 16,
             b_low = (vec_sums)((vec_words)b << 16) >> 16;
    return a_low * b_low + ((vec_sums)a >> 16) * ((vec_sums)b >> 16);
}
INLINE vec_codes c_min(vec_codes a, vec_codes b) {
    return b ^ ((a ^ b) & (a < b));
}
INLINE vec_codes c_max(vec_codes a, vec_codes b) {
    return a ^ ((a ^ b) & (a < b));
}
INLINE vec_codes c_abs(vec_codes a) {
    return c_max(a, -a);
}

INLINE vec v_load_floats(const void *from) {
    float floats[LANES];
    memcpy(floats, from, sizeof floats);
    return (vec){floats[0], floats[1]};
}
INLINE vec v_multiply_add(vec a, vec b, vec c) {
    return a * b + c;
}

#include "kernels/body/dense.h"

const np_dense_kernels np_dense_portable = DENSE_KERNELS;
