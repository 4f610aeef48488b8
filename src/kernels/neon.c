/* The kernels in NEON. */
#include "kernels/kernels.h"

#if defined(__aarch64__)
#include "kernels/ops/neon.h"

#include "kernels/body/all.h"

const np_kernels np_kernels_neon = KERNEL_TABLE(neon);
#endif
