/* How a call into the library begins and ends. */
#ifndef NP_API_ENTRY_H
#define NP_API_ENTRY_H
#include "collect/results.h"
#include "input/query.h"

/* For a caller's struct that begins with its size. */
bool np_check_size(np_call *call, size_t size, size_t own, const char *name);

/* Checks the options. The call must be ended even if this fails. */
bool np_call_begin(np_call *call, const nearpair_options *options);

/* For a call that has begun: checks the sets and the space, which is everything but the
 * coordinates. */
bool np_take_problem(np_problem *problem, const nearpair_points *points,
                     const nearpair_points *other);

static inline bool np_problem_begin(np_problem *problem, const nearpair_points *points,
                                    const nearpair_points *other, const nearpair_options *options) {
    return np_call_begin(&problem->call, options) && np_take_problem(problem, points, other);
}

/* Before returning to the caller: ends the threads, returns the status so far and copies out its
 * cause. */
nearpair_status np_call_pause(np_call *call, nearpair_error *error);

/* Makes this thread the calling thread of a paused call. */
void np_call_resume(np_call *call);

/* Frees the call's memory, writes the caller's stats and returns np_call_pause. */
nearpair_status np_call_end(np_call *call, nearpair_error *error);

/* The same, after giving the caller the query's list, or after a failure an empty one. */
static inline nearpair_status np_return_pairs(np_problem *problem, const np_query *query,
                                              nearpair_pairs *result, nearpair_error *error) {
    np_pairs_hand_over(&problem->call, &query->pairs, result);
    return np_call_end(&problem->call, error);
}

#endif
