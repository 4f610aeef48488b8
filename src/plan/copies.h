/* Masses of equal rows, which a search that compares all pairs would take one by one. */
#ifndef NP_PLAN_COPIES_H
#define NP_PLAN_COPIES_H

#include "input/query.h"

/* Has `solve` answer for only as many of each row as the query can tell apart, and extends that
 * answer to the rest. It declines where that would save little. */
np_outcome np_answer_without_copies(np_problem *problem, np_query *query, np_method *solve);

#endif
