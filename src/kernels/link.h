/* The kernel that compares two leaves and gives each row's partners as a set. */
#ifndef NP_KERNELS_LINK_H
#define NP_KERNELS_LINK_H

#include "kernels/leaves.h"

/* The kernels for one np_shape. */
typedef struct np_link_kernels {
    /* Returns those of some rows that have a key up to `high` to any of some columns, and sets
     * their links to those columns. In one leaf, each point is compared with itself too. */
    uint64_t (*link)(np_leaf_scratch *, const np_leaf_pair *, uint64_t rows, uint64_t columns,
                     double high, uint64_t *links);
} np_link_kernels;

#endif
