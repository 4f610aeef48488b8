/* The one nearest point of an index to each of some points, too few to repay a tree of their own.
 */
#ifndef NP_PLAN_EACH_NEAREST_H
#define NP_PLAN_EACH_NEAREST_H

#include "input/query.h"

/* It serves open Euclidean space in 2-D and 3-D, and declines if many of the points meet ties. */
np_outcome np_answer_each_nearest(np_problem *problem, const np_query *query);

#endif
