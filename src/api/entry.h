/* How a call into the library begins and ends. */
#ifndef NP_ENTRY_H
#define NP_ENTRY_H

#include "api/algorithms.h"

/* Copies a caller's struct that begins with its size over `own`, which has `known` bytes of zeros.
 * `name` is the argument's, and `type` the struct's. */
bool np_copy_sized(np_call *call, void *own, size_t known, const void *given, const char *name,
                   const char *type);

/* Checks the options. The call must be ended even if this fails. */
bool np_call_begin(np_call *call, const nearpair_options *options);

/* np_call_begin, and then checks the sets and the space: everything but the coordinates. */
bool np_problem_begin(np_problem *problem, const nearpair_points *points,
                      const nearpair_points *other, const nearpair_options *options);

/* The chosen algorithm's methods, once it has been checked, or those that go set by set. */
const np_methods *np_methods_of(const np_problem *problem);

/* Before returning to the caller: ends the threads, returns the status so far and copies out its
 * cause. */
nearpair_status np_call_pause(np_call *call, nearpair_error *error);

/* Makes this thread the calling thread of a paused call. */
void np_call_resume(np_call *call);

/* Frees the call's memory, writes the caller's stats and returns np_call_pause. */
nearpair_status np_call_end(np_call *call, nearpair_error *error);

#endif
