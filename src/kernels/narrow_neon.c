/* The kernels for narrow codes, in NEON with its dot products. */
#include "kernels/narrow.h"

#if defined(__aarch64__)
#include "kernels/ops/neon.h"

#include "kernels/ops/codes.h"

#define NARROW_ROWS 6
#define NARROW_VECTORS 3
#define COLUMN_OFFSET 0

/* Compilers differ on how to allow the intrinsic in one file, and assemblers do not. */
INLINE vec_sums n_add_products(vec_sums sums, vec_sums columns, vec_sums rows) {
    __asm__(".arch armv8.2-a+dotprod\n\tsdot %0.4s, %1.16b, %2.16b"
            : "+w"(sums)
            : "w"(columns), "w"(rows));
    return sums;
}

#include "kernels/body/narrow.h"

const np_narrow_kernels np_narrow_neon = NARROW_KERNELS;
#endif
