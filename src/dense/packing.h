/* What an index keeps in place of a tree, when a tree would not prune. */
#ifndef NP_PACKING_H
#define NP_PACKING_H

#include "dense/axes.h"

typedef struct np_packing {
    np_coder coder;
    np_codes codes;
    np_axes axes;
    np_codes projected; /* with no axes if no projection pays */
} np_packing;

#endif
