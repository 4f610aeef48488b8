/* One point against one tier. */
#ifndef NP_PLAN_DYNAMIC_POINT_H
#define NP_PLAN_DYNAMIC_POINT_H

#include "plan/dynamic/tiers.h"

/* As np_nearest_in and np_within_in. */
nearpair_status np_nearest_in_tier(const nearpair_dynamic *dynamic, const np_tier *tier,
                                   const double *point, np_nearest_so_far *so_far, int64_t base);
nearpair_status np_within_in_tier(const nearpair_dynamic *dynamic, const np_tier *tier,
                                  const double *point, double radius, size_t capacity,
                                  int64_t *found, double *distance, size_t *count);

#endif
