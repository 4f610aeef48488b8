/* What the ways of listing the pairs within a radius share. */
#ifndef NP_TREE_METHODS_WITHIN_H
#define NP_TREE_METHODS_WITHIN_H

#include "engines/tree/walks/search.h"
#include "input/query.h"

/* Writes two leaves' pairs within a limit at `place` in the arrays. Returns the next place. */
size_t np_write_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit,
                       const nearpair_pairs *pairs, size_t place);

/* For a search that is `by_points`, or a query with a radius for each point. */
bool np_within_each_radius(const np_search *search, np_query *query);

#endif
