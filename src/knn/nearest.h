/* The k nearest points to each point of the first tree, a leaf at a time. */
#ifndef NP_NEAREST_H
#define NP_NEAREST_H

#include "search/search.h"

/* Row r's neighbours are lists[r * stride] onward, in order. See tree/lists.h for the items. */
typedef void (*np_nearest_fn)(void *context, const np_node *leaf, const np_item *lists,
                              size_t stride);

bool np_find_nearest(const np_search *search, size_t k, np_nearest_fn take, void *context);

#endif
