/* The scan: drops the points of a large set that are far from each of a few, in one pass. */
#ifndef NP_SCAN_H
#define NP_SCAN_H

#include "input/subset.h"

/* Narrows the larger of two subsets, never to nothing, to the points that may be within
 * distances[i * distance_step] of some point i of the smaller. Points that are not valid are kept,
 * for the tree to refuse. It does nothing if a sample shows that most would be kept. The new list
 * of members belongs to the call. Not for periodic spaces. */
bool np_scan_points(np_problem *problem, const double *distances, size_t distance_step,
                    np_subset subsets[2]);

#endif
