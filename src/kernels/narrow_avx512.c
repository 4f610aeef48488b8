/* The kernels for narrow codes, in AVX-512 with VNNI. */
#include "kernels/narrow.h"

#if defined(__x86_64__)
#define MORE_FEATURES ",avx512vnni"
#include "kernels/ops/avx512.h"

#include "kernels/ops/codes.h"

#define NARROW_ROWS 8
#define NARROW_VECTORS 3
#define COLUMN_OFFSET 128

/* With the intrinsic, GCC 12 copies every sum at every step. */
INLINE vec_sums n_add_products(vec_sums sums, vec_sums columns, vec_sums rows) {
    __asm__("vpdpbusd %2, %1, %0" : "+v"(sums) : "v"(columns), "v"(rows));
    return sums;
}

#include "kernels/body/narrow.h"

const np_narrow_kernels np_narrow_avx512 = NARROW_KERNELS;
#endif
