/* The k nearest points to each point of the first tree, a leaf at a time. */
#ifndef NP_TREE_NEIGHBORS_NEAREST_H
#define NP_TREE_NEIGHBORS_NEAREST_H

#include "engines/tree/neighbors/lists.h"

/* Receives a leaf's lists. Their stride is 0 if its points all have the same one. */
typedef void (*np_nearest_fn)(void *context, const np_node *leaf, np_lists lists);

/* There must be k to choose from. A list is right as far as max_distance, and past that it holds
 * farther points or NP_NO_NEIGHBOR. */
bool np_find_nearest(const np_search *search, size_t k, double max_distance, np_nearest_fn take,
                     void *context);

#endif
