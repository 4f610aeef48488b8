/* The last step of a search in a halo. */
#ifndef NP_HALO_LISTS_H
#define NP_HALO_LISTS_H

#include "search/search.h"

/* Ample for a row's k nearest, and for the ties of a lattice. */
static inline size_t np_plenty(const np_halo *halo) {
    return 2 * halo->k + 8;
}

/* `wrapped` is set if some of the halo came through a wall. Gives up on masses of near ties, which
 * a walk, with its doubles, may well tell apart. */
bool np_read_halo(const np_halo *halo, const np_search *search, const np_node *leaf, bool wrapped,
                  np_item *lists, size_t stride);

#endif
