/* The kernels for tiny sets in plain C. */
#include "kernels/tiny.h"

#include "kernels/ops/portable.h"

#include "kernels/body/tiny.h"

const np_tiny_kernels np_tiny_portable = TINY_KERNEL_TABLE;
