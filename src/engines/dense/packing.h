/* What an index keeps of the dense search, when a tree would not prune. */
#ifndef NP_DENSE_PACKING_H
#define NP_DENSE_PACKING_H

#include "engines/dense/axes.h"

typedef struct np_packing {
    np_coder coder;
    np_codes codes;
    np_axes axes;
    np_codes projected; /* with no axes if no projection pays */
    double tree_reach;  /* up to this distance its tree is quicker; negative if it has none */
} np_packing;

/* Codes serve any query in their own norm. NULL stays NULL. */
static inline const np_packing *np_packing_for(const np_packing *packing, const np_space *space) {
    return packing && packing->coder.space.norm == space->norm ? packing : NULL;
}

#endif
