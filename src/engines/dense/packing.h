/* What an index keeps of the dense search, when a tree would not prune. */
#ifndef NP_DENSE_PACKING_H
#define NP_DENSE_PACKING_H

#include "engines/dense/axes.h"
#include "engines/dense/narrow.h"

typedef struct np_packing {
    np_coder coder;
    np_codes codes;
    np_axes axes;
    np_codes projected;     /* with no axes if no projection pays */
    np_narrow_codes narrow; /* of that, or else of the codes, if they pay */
    double narrow_share;

    /* In few dimensions the index has a tree too, which is quicker up to this distance, and for
     * fewer queries than this. */
    bool has_tree;
    double tree_reach, fewest_queries;
} np_packing;

static inline bool np_tree_is_quicker(const np_packing *packing, size_t queries, double distance) {
    return packing->has_tree &&
           (distance <= packing->tree_reach || (double)queries < packing->fewest_queries);
}

/* Codes serve any query in their own norm. NULL stays NULL. */
static inline const np_packing *np_packing_for(const np_packing *packing, const np_space *space) {
    return packing && packing->coder.space.norm == space->norm ? packing : NULL;
}

#endif
