/* The filter that the stats call "scan": drops the points of a large set that are far from each of
 * a few, in one pass. */
#ifndef NP_TREE_FILTERS_NEAR_FEW_H
#define NP_TREE_FILTERS_NEAR_FEW_H

#include "input/subset.h"

/* Narrows the larger of two subsets, never to nothing, to the points that may be within
 * distances[i * distance_stride] of some point i of the smaller. Points that are not valid are
 * kept, for the tree to refuse. It does nothing if a sample shows that most would be kept. The new
 * list of members belongs to the call. Not for periodic spaces. */
bool np_keep_near_few(np_problem *problem, const double *distances, size_t distance_stride,
                      np_subset subsets[2]);

#endif
