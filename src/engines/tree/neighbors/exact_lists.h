/* The engine that serves every case: it walks with lists of exact distances. */
#ifndef NP_TREE_NEIGHBORS_EXACT_LISTS_H
#define NP_TREE_NEIGHBORS_EXACT_LISTS_H

#include "engines/tree/neighbors/lists.h"
#include "engines/tree/walks/row_walk.h"

/* Writes the lists of some rows of the walk's leaf, starting from the walk's limits. `farthest` is
 * the cutoff at the greatest distance of interest. */
void np_find_by_exact_lists(np_row_walk *walk, uint64_t rows, const np_cutoff *farthest,
                            const np_lists *lists);

#endif
