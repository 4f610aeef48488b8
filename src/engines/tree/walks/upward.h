/* A pass over the nodes of a search's first tree, for summing them up: children come before their
 * parent. Each part is a task, so only the few nodes above the parts are left to one thread. */
#ifndef NP_TREE_WALKS_UPWARD_H
#define NP_TREE_WALKS_UPWARD_H

#include "engines/tree/walks/search.h"

/* A part's leaves come in order, on one worker. */
bool np_search_upward(const np_search *search, np_leaf_fn for_leaf, np_leaf_fn for_parent,
                      void *context);

#endif
