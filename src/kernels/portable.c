/* The kernels in plain C. */
#include "kernels/kernels.h"

#include "kernels/ops/portable.h"

#include "kernels/body/all.h"

const np_kernels np_kernels_portable = KERNEL_TABLE(portable);
