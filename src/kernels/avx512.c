/* The kernels in AVX-512. */
#include "kernels/kernels.h"

#if defined(__x86_64__)
#include "kernels/ops/avx512.h"

#include "kernels/body/all.h"

const np_kernels np_kernels_avx512 = KERNEL_TABLE(avx512);
#endif
