/* What an index should keep: a tree, codes, packed bits, or several of them. */
#ifndef NP_PLAN_NEW_INDEX_H
#define NP_PLAN_NEW_INDEX_H

#include "engines/index.h"

/* Builds an index of the problem's one set, in the call's arena. */
nearpair_index *np_new_index(np_problem *problem);

/* Gives it all that the call holds, which np_index_free then releases. False if the call has
 * failed. */
bool np_hand_over_index(np_call *call, nearpair_index *index);

#endif
