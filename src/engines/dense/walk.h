/* The dense walk: takes every pair through the tiles, and hands on those that may be within a
 * limit. Within one set a pair comes once, in either direction, if it may be within either point's
 * limit. */
#ifndef NP_DENSE_WALK_H
#define NP_DENSE_WALK_H

#include "engines/dense/goal.h"

bool np_dense_walk_init(np_dense_walk *walk, const np_dense_search *search, np_dense_goal goal);

/* Runs tasks `first` to end - 1. */
bool np_dense_walk_run(np_dense_walk *walk, size_t first, size_t end);

/* The whole of a walk whose pairs share one limit, and which leaves nothing allocated. The goal's
 * own limits are not used. */
bool np_dense_visit_within(const np_dense_search *search, double radius, np_dense_goal goal);

/* Roughly the share of the rows that each column meets in the first tasks, unless the walk is a
 * triangle. */
double np_first_share(const np_dense_search *search);

/* How many pairs were left out under the floor since this was last asked. */
uint64_t np_dense_take_below(np_dense_walk *walk);

const np_dense_worker *np_dense_worker_of(const np_dense_walk *walk, size_t number);

#endif
