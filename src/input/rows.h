/* A copy of the caller's points, for what outlives the call that was given them. */
#ifndef NP_ROWS_H
#define NP_ROWS_H

#include "input/problem.h"

/* Makes a checked set a packed copy of itself, in the same type. */
bool np_copy_rows(np_call *call, nearpair_points *set);

#endif
