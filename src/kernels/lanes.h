/* The sizes that the kernels and their callers share. */
#ifndef NP_KERNELS_LANES_H
#define NP_KERNELS_LANES_H

#include "base/bit_sets.h"

enum {
    NP_LEAF_SIZE = 64, /* so that a set of a leaf's points is one uint64_t */
    NP_MAX_LANES = 8,  /* the doubles in the widest vector */
    NP_MAX_FLOAT_LANES = 2 * NP_MAX_LANES,
    NP_LEAF_ROOM = NP_LEAF_SIZE + NP_MAX_LANES /* a vector may be stored past the last point */
};

#endif
