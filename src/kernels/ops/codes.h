/* The vector types of body/dense.h. Include this after an ops/NAME.h. */
#ifndef NP_KERNELS_OPS_CODES_H
#define NP_KERNELS_OPS_CODES_H

typedef int16_t vec_codes __attribute__((vector_size(8 * LANES)));
typedef int32_t vec_sums __attribute__((vector_size(8 * LANES)));

#endif
