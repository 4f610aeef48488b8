/* The kernels in AVX2. */
#include "kernels/kernels.h"

#if defined(__x86_64__)
#include "kernels/ops/avx2.h"

#include "kernels/body/all.h"

const np_kernels np_kernels_avx2 = KERNEL_TABLE(avx2);
#endif
