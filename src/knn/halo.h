/* A leaf's nearest neighbours without a walk, for squared keys on two or three axes. */
#ifndef NP_HALO_H
#define NP_HALO_H

#include "search/search.h"

/* One worker's room. NULL if halos do not serve this search, or if memory runs out. */
np_halo *np_new_halo(const np_search *search, size_t k);

/* Writes the leaf's lists, as tree/nearest.h lays them out. A list needs room for k items and a
 * leaf more, and a spare list follows the last. False if the leaf needs a walk after all. */
bool np_find_in_halo(np_halo *halo, np_searcher *searcher, const np_node *leaf, np_item *lists,
                     size_t stride);

#endif
