/* Matching where few pairs are within the radius: they are listed, sorted and taken in turn. */
#ifndef NP_TREE_METHODS_MATCH_FEW_PAIRS_H
#define NP_TREE_METHODS_MATCH_FEW_PAIRS_H

#include "collect/matching.h"
#include "engines/tree/walks/search.h"

/* Adds all the matches of the search's two trees. If there are more than a few pairs for each
 * point, it soon gives up and returns false, as it does on failure. */
bool np_match_few_pairs(const np_search *search, double radius, np_matching *matching);

#endif
