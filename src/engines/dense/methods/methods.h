/* Each query's method, for a dense search that has begun. */
#ifndef NP_DENSE_METHODS_METHODS_H
#define NP_DENSE_METHODS_METHODS_H

#include "engines/dense/search.h"

typedef bool np_dense_method(np_dense_search *search, np_query *query);

np_dense_method np_dense_closest, np_dense_spanning_tree, np_dense_within, np_dense_count,
    np_dense_neighbors, np_dense_groups, np_dense_thin, np_dense_stream, np_dense_farthest,
    np_dense_ranks, np_dense_partners;

/* This one begins its own searches. */
np_outcome np_dense_match(np_problem *problem, np_query *query);

#endif
