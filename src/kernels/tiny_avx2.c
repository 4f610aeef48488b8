/* The kernels for tiny sets in AVX2. */
#include "kernels/tiny.h"

#if defined(__x86_64__)
#include "kernels/ops/avx2.h"

#include "kernels/body/tiny.h"

const np_tiny_kernels np_tiny_avx2 = TINY_KERNEL_TABLE;
#endif
