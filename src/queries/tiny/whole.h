/* A problem without labels as one tiny set. It has at least one pair.
 *
 * These return false, having done nothing, if it is not tiny or a point is not valid: the chosen
 * algorithm must then take it. Otherwise the call's status tells whether there is an answer. */
#ifndef NP_TINY_WHOLE_H
#define NP_TINY_WHOLE_H

#include "input/problem.h"
#include "queries/any_query.h"

/* Allocates the query's list. Its other results must have room already. */
bool np_answer_if_tiny(np_problem *problem, np_query *query);

/* Allocates nothing, unless there are many ties. */
bool np_closest_pair_if_tiny(np_problem *problem, nearpair_pair *result);

#endif
