/* The engine that compares all pairs as codes, for when a tree would not prune. */
#ifndef NP_DENSE_DENSE_H
#define NP_DENSE_DENSE_H

#include "input/query.h"

/* It declines where a tree would be quicker. A matching may by then have its first matches. */
np_outcome np_dense_answer(np_problem *problem, np_query *query);

/* For packed bits, or a space that can be coded. It searches on one thread. */
bool np_sample_lazily(np_problem *problem, np_query *query);

#endif
