/* The closest pair of a set that changes. */
#ifndef NP_PLAN_DYNAMIC_CLOSEST_H
#define NP_PLAN_DYNAMIC_CLOSEST_H

#include "plan/dynamic/tiers.h"

/* For a problem in the set's space. There are at least two live points. */
bool np_closest_live_pair(np_problem *problem, nearpair_dynamic *dynamic, nearpair_pair *pair);

/* After a change: forgets all that is known of the pairs, if that takes far more room than the
 * points. */
void np_limit_heap(nearpair_dynamic *dynamic);

#endif
