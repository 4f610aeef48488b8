/* The engine for a problem of few points, which it takes as one tiny set. */
#ifndef NP_TINY_WHOLE_H
#define NP_TINY_WHOLE_H

#include "input/query.h"

/* It also declines if a point is not valid, and leaves the message to the next engine. Its lists
 * come sorted. */
np_outcome np_tiny_answer(np_problem *problem, np_query *query);

#endif
