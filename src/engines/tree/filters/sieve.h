/* The sieve: drops points that surely have no partner within a distance, before any tree is built.
 *
 * Where pairs are rare, as the closest ones and near duplicates are, that is almost every point,
 * for a fraction of what the tree would spend on it. It keeps some that have no partner too. */
#ifndef NP_TREE_FILTERS_SIEVE_H
#define NP_TREE_FILTERS_SIEVE_H

#include "input/subset.h"

/* Narrows the subsets, never to nothing, or leaves them alone where a sample shows that it would
 * not pay, or fewer than `fewest` points are left. Points that are not valid are kept, for the tree
 * to refuse. With one set, the two subsets are the same. New lists of members belong to the call.
 */
bool np_sieve_points(np_problem *problem, double distance, size_t fewest, np_subset subsets[2]);

#endif
