/* The queries on a set that changes: each tier is asked in turn. */
#ifndef NP_PLAN_DYNAMIC_QUERIES_H
#define NP_PLAN_DYNAMIC_QUERIES_H

#include "input/query.h"
#include "plan/dynamic/tiers.h"

/* For one point, with no call. The first starts from an empty list, and leaves it in order, with
 * ids. */
nearpair_status np_nearest_live(const nearpair_dynamic *dynamic, const double *point,
                                np_nearest_so_far *so_far);
nearpair_status np_live_within(const nearpair_dynamic *dynamic, const double *point, double radius,
                               size_t capacity, int64_t *found, double *distance, size_t *count);

/* Whether a call is quicker for one point than those are. */
bool np_is_wide(const nearpair_dynamic *dynamic);

/* The neighbours, or the pairs within a radius, of the problem's first set. */
bool np_ask_tiers(np_problem *problem, const nearpair_dynamic *dynamic, np_query *query);

#endif
