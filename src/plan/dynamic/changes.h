/* The changes to a set. Each leaves it as it was if the call fails. */
#ifndef NP_PLAN_DYNAMIC_CHANGES_H
#define NP_PLAN_DYNAMIC_CHANGES_H

#include "plan/dynamic/tiers.h"

/* A set with no points, in the problem's space. It takes over all that the call holds. */
nearpair_dynamic *np_new_dynamic(np_problem *problem);

/* Adds the problem's first set. `ids` is NULL for the next ones. */
bool np_add_points(np_problem *problem, nearpair_dynamic *dynamic, const int64_t *ids);

bool np_remove_points(np_problem *problem, nearpair_dynamic *dynamic, const int64_t *ids,
                      size_t count);

void np_free_dynamic(nearpair_dynamic *dynamic);

#endif
