/* Each point's nearest neighbours, for that query and for the spanning tree. */
#ifndef NP_DENSE_METHODS_LISTS_H
#define NP_DENSE_METHODS_LISTS_H

#include "engines/dense/walk.h"

/* Writes up to k neighbours within max_distance into each row of the result, and clears the rest of
 * its first k places. Only the goal's members and labels matter. */
bool np_dense_nearest(const np_dense_search *search, size_t k, double max_distance,
                      np_dense_goal goal, const nearpair_neighbors *result);

#endif
