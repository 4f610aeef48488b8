/* The leaves that overlap a small box, on two or three axes. */
#ifndef NP_TREE_NEIGHBORS_OVERLAP_H
#define NP_TREE_NEIGHBORS_OVERLAP_H

#include "engines/tree/tree.h"

enum { NP_MAX_OVERLAP = 384 };

typedef struct np_overlap {
    size_t count;
    const np_node *leaves[NP_MAX_OVERLAP + 2];
} np_overlap;

/* Passes over the nodes that follow more than `most_duplicates` duplicates. False if the box meets
 * too many nodes. The tree has more than one leaf. */
bool np_find_overlap(const np_tree *tree, size_t axes, const double *box, size_t most_duplicates,
                     np_overlap *found);

#endif
