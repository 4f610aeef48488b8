/* Which engine answers a query on one problem. */
#ifndef NP_PLAN_ENGINES_H
#define NP_PLAN_ENGINES_H

#include "input/query.h"

/* Whether the query takes its condition, and the chosen algorithm serves it on these points. If
 * not, fails the call with a message that names those that do. `description` is like "counting
 * pairs". */
bool np_check_algorithm(np_problem *problem, const np_query *query, const char *description);

/* Answers as if there were no labels, and sorts a list as it asks. There need be no pair, and k may
 * be over their number. */
bool np_run_engines(np_problem *problem, np_query *query);

#endif
