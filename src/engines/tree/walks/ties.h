/* The one rule that lets a search pass over a mass of tied pairs, which it would otherwise visit
 * one by one: a node cannot improve on the k-th best pair if it can at best tie with it, and its
 * indices would lose the tie. */
#ifndef NP_TREE_WALKS_TIES_H
#define NP_TREE_WALKS_TIES_H

#include "space/keys.h"

/* The k-th best pair so far, in the terms of keys. */
typedef struct np_cutoff {
    np_limit at, closer; /* the distances up to its own, and those less than it */
    uint64_t tie;        /* its packed indices, or UINT64_MAX if any pair at its distance will do */
} np_cutoff;

static inline np_cutoff np_cutoff_at(const np_space *space, double distance, uint64_t tie) {
    return (np_cutoff){np_limit_at(space, distance), np_limit_below(space, distance), tie};
}

/* Whether every pair of some node, or two, ranks after the cutoff. Of those pairs:
 *
 *   key         bounds their keys: it is the least, or if the farthest are wanted, the greatest
 *   distance    bounds their distances likewise, where keys are too coarse to tell; or it is NaN
 *   lowest_tie  is at most their packed indices */
static inline bool np_cannot_improve(const np_cutoff *cutoff, bool farthest, double key,
                                     double distance, uint64_t lowest_tie) {
    double kth = cutoff->at.distance;
    bool is_worse = farthest ? distance < kth : distance > kth;
    bool is_no_better = farthest ? key <= cutoff->at.inside : key > cutoff->closer.outside;
    return is_worse || ((is_no_better || distance == kth) && lowest_tie > cutoff->tie);
}

#endif
