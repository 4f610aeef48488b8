/* The one way from a checked query to its answer. */
#ifndef NP_PLAN_ANSWER_H
#define NP_PLAN_ANSWER_H

#include "input/query.h"

/* Allocates the query's neighbours, and answers it set by set if there are labels. */
bool np_answer(np_problem *problem, np_query *query);

#endif
