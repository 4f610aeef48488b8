/* What every kernel that computes keys is told, and the shapes that they are compiled for. */
#ifndef NP_KERNELS_MEASURE_H
#define NP_KERNELS_MEASURE_H

#include "kernels/lanes.h"
#include "space/bounds.h"

typedef struct np_measuring {
    const np_space *space;
    double limit; /* keys over this need only come out over it */
    np_wrapping wrapping;
} np_measuring;

/* A norm, a number of axes, and whether keys may wrap round a periodic space. */
typedef enum np_shape {
    NP_SHAPE_L2_2D,
    NP_SHAPE_L2_3D,
    NP_SHAPE_L2,
    NP_SHAPE_L1,
    NP_SHAPE_LINF,
    NP_SHAPE_L2_WRAPPED,
    NP_SHAPE_ANY,
    NP_SHAPE_COUNT
} np_shape;

static inline np_shape np_shape_of(const np_space *space, bool wrapped) {
    if (space->key_norm == NP_L2 && wrapped)
        return NP_SHAPE_L2_WRAPPED;
    if (space->key_norm == NP_L2)
        return space->axes == 2 ? NP_SHAPE_L2_2D : space->axes == 3 ? NP_SHAPE_L2_3D : NP_SHAPE_L2;
    if (space->key_norm == NP_LP || wrapped)
        return NP_SHAPE_ANY;
    return space->key_norm == NP_L1 ? NP_SHAPE_L1 : NP_SHAPE_LINF;
}

#endif
