/* Wide points in groups that lie far apart, as when a column marks missing values with a huge
 * number. Codes about one centre are too coarse for them, so each group is solved as a set of its
 * own. */
#ifndef NP_PLAN_FAR_GROUPS_H
#define NP_PLAN_FAR_GROUPS_H

#include "input/query.h"

/* It declines unless no wanted pair joins two groups. It allocates any neighbours itself. */
np_outcome np_answer_by_far_groups(np_problem *problem, np_query *query);

#endif
