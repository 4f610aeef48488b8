/* The engine that needs no walk: for squared keys on two or three axes, a leaf finds its neighbours
 * in its halo, a copy of the points round it. */
#ifndef NP_TREE_NEIGHBORS_HALO_H
#define NP_TREE_NEIGHBORS_HALO_H

#include "engines/tree/neighbors/lists.h"

/* One worker's state. NULL if memory runs out. */
typedef struct np_halo_engine np_halo_engine;
np_halo_engine *np_new_halo_engine(const np_search *search, size_t k, double max_distance);

/* Writes the leaf's lists, which may go past max_distance. False if the leaf needs a walk. */
bool np_find_in_halo(np_halo_engine *engine, np_worker *worker, const np_node *leaf,
                     const np_lists *lists);

#endif
