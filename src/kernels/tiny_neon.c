/* The kernels for tiny sets in NEON. */
#include "kernels/tiny.h"

#if defined(__aarch64__)
#include "kernels/ops/neon.h"

#include "kernels/body/tiny.h"

const np_tiny_kernels np_tiny_neon = TINY_KERNEL_TABLE;
#endif
