/* The engine for the nearest of a few centres to each of many points, which builds no tree. */
#ifndef NP_TREE_NEIGHBORS_FEW_CENTRES_H
#define NP_TREE_NEIGHBORS_FEW_CENTRES_H

#include "input/problem.h"

enum { NP_MAX_CENTRES = 4095 };

/* The centres are the second set, in open Euclidean space of at most three axes, and k is 1. False
 * if the call fails, or if the points are not valid or crowd into a few squares: a tree serves
 * then. */
bool np_find_nearest_centres(np_problem *problem, const nearpair_neighbors *result);

#endif
