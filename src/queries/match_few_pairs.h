/* Matching where few pairs are within the radius: they are listed, sorted and taken in turn. */
#ifndef NP_MATCH_FEW_PAIRS_H
#define NP_MATCH_FEW_PAIRS_H

#include "search/search.h"

/* Sorts the pairs, writes those whose points are in no earlier match, and returns how many. */
size_t np_match_in_turn(np_problem *problem, np_item *pairs, size_t pair_count, np_item *matches);

/* Writes the matches of the search's two trees in order, and returns how many. If there are more
 * than a few pairs for each point, it soon gives up and returns SIZE_MAX, as it does on failure. */
size_t np_match_few_pairs(const np_search *search, double radius, np_item *matches);

#endif
