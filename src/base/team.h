/* A call's helper threads. They start with its first parallel loop and end before it returns, so a
 * child forked between calls misses none. */
#ifndef NP_BASE_TEAM_H
#define NP_BASE_TEAM_H

#include "base/call.h"

#define NP_MAX_WORKERS 256

typedef void (*np_team_fn)(void *context, size_t worker);

/* Runs `run` on the calling thread as worker 0, and on any helpers that turn up before that ends,
 * as workers 1 to workers - 1. A helper that cannot start is no failure. */
void np_team_run(np_call *call, size_t workers, np_team_fn run, void *context);

/* Ends the helpers, if there are any. */
void np_team_end(np_call *call);

#endif
