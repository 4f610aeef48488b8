/* The engine that walks with shortlists of rounded keys. It settles a row unless more candidates
 * than it keeps come too close to the k-th to tell apart. */
#ifndef NP_TREE_NEIGHBORS_SHORTLISTS_H
#define NP_TREE_NEIGHBORS_SHORTLISTS_H

#include "engines/tree/neighbors/lists.h"
#include "engines/tree/walks/row_walk.h"

/* One worker's state. NULL if memory runs out. */
typedef struct np_shortlist_engine np_shortlist_engine;
np_shortlist_engine *np_new_shortlist_engine(const np_search *search, size_t k,
                                             double max_distance);

/* Writes the lists of the walk's leaf, which may go past max_distance. Returns the rows that it
 * could not settle, and leaves the walk with limits that hold all their neighbours. */
uint64_t np_find_by_shortlists(np_shortlist_engine *engine, np_row_walk *walk,
                               const np_lists *lists);

#endif
