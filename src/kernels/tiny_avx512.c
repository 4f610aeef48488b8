/* The kernels for tiny sets in AVX-512. */
#include "kernels/tiny.h"

#if defined(__x86_64__)
#include "kernels/ops/avx512.h"

#include "kernels/body/tiny.h"

const np_tiny_kernels np_tiny_avx512 = TINY_KERNEL_TABLE;
#endif
