/* What the ways of listing the pairs within a radius share. */
#ifndef NP_WITHIN_H
#define NP_WITHIN_H

#include "search/search.h"

/* Writes two leaves' pairs within a limit at `place` in the arrays. Returns the next place. */
size_t np_write_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit,
                       const nearpair_pairs *pairs, size_t place);

/* For a search that is `by_points`. Point i has radii[i * radius_step]. */
bool np_within_each_point(const np_search *search, const double *radii, size_t radius_step,
                          nearpair_sort sort, nearpair_pairs *result);

#endif
