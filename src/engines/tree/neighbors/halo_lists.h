/* The last step of a search in a halo. */
#ifndef NP_TREE_NEIGHBORS_HALO_LISTS_H
#define NP_TREE_NEIGHBORS_HALO_LISTS_H

#include "engines/tree/neighbors/lists.h"
#include "kernels/halo.h"

/* The candidates worth measuring for each row: k, with room for a lattice's ties. */
static inline size_t np_candidate_limit(const np_halo *halo) {
    return 2 * halo->k + 8;
}

/* `wrapped` is set if some of the halo came through a wall. Gives up on masses of near ties, which
 * a walk, with its doubles, may well tell apart. */
bool np_read_halo(const np_halo *halo, np_worker *worker, const np_node *leaf, bool wrapped,
                  const np_lists *lists);

#endif
