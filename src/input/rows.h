/* A copy of the caller's points, for what outlives the call that was given them. */
#ifndef NP_INPUT_ROWS_H
#define NP_INPUT_ROWS_H

#include "input/problem.h"

/* Makes a checked set a packed copy of itself, in the same type. Given `members`, it is of only
 * those, and the set has their count. */
bool np_copy_rows(np_call *call, nearpair_points *set, const uint32_t *members);

/* The same for each of the problem's sets that is not an index. */
bool np_copy_input(np_problem *problem);

#endif
