/* Matching where few pairs are within the radius: they are listed, sorted and taken in turn. */
#ifndef NP_MATCH_FEW_PAIRS_H
#define NP_MATCH_FEW_PAIRS_H

#include "search/search.h"

/* Writes the matches of the search's two trees in order, and returns how many. If there are more
 * than a few pairs for each point, it soon gives up and returns SIZE_MAX, as it does on failure. */
size_t np_match_few_pairs(const np_search *search, double radius, np_item *matches);

#endif
