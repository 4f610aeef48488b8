/* The vector loops, as a table of functions for each instruction set.
 *
 * Each table is body/all.h compiled against one header of operations, ops/NAME.h. Each job's types
 * and functions are in a header of its own, beside this one. Kernels work on columns: `count`
 * values of one coordinate, then the next. They may read a vector past the end. */
#ifndef NP_KERNELS_KERNELS_H
#define NP_KERNELS_KERNELS_H

#include "space/space.h"

typedef struct np_kernels {
    const char *name;
    const struct np_dense_kernels *dense;
    const struct np_tiny_kernels *tiny;
    const struct np_sieve_kernels *sieve;
    const struct np_build_kernels *build;
    const struct np_leaf_kernels *leaves; /* one for each np_shape */
    const struct np_link_kernels *links;  /* likewise */
    const struct np_halo_kernels *halo;
    const struct np_point_kernels *point; /* one for each np_shape */
    const struct np_image_kernels *images;

    np_normalizer *normalize;

    /* The least and greatest of at least one value. */
    void (*extent)(const double *values, size_t count, double *low, double *high);

    void (*take_roots)(double *values, size_t count);
    size_t (*count_up_to)(const double *values, size_t count, double limit);
} np_kernels;

/* The best table that the CPU, the OS and NEARPAIR_SIMD allow. Fails the call if that variable
 * names no instruction set. */
const np_kernels *np_choose_kernels(np_call *call);

/* Those for packed bits that go with a table. */
const struct np_bit_kernels *np_bit_kernels_for(const np_kernels *kernels);

/* Likewise for narrow codes. NULL where they would be no quicker than wide ones. */
const struct np_narrow_kernels *np_narrow_kernels_for(const np_kernels *kernels);

/* The table that was last chosen in this process, or else np_choose_kernels. It is for work so
 * brief that reading the environment would be much of it. */
const np_kernels *np_recall_kernels(np_call *call);

#endif
