/* Queries that are made of other queries, and so need no engine of their own. */
#ifndef NP_PLAN_COMPOSED_H
#define NP_PLAN_COMPOSED_H

#include "input/query.h"

/* Thinning against a second set. */
bool np_thin_against(np_problem *problem, np_query *query, np_method *solve);

/* Farthest-point sampling for wide points, which a tree would not prune. */
bool np_sample_in_batches(np_problem *problem, np_query *query, np_method *solve);

#endif
