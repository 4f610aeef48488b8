/* A call for one part of another's work. It has its own failure, phases and list of allocations, so
 * that several can run side by side. It shares the outer call's budget, allocator and threads, and
 * stops when that does. */
#ifndef NP_BASE_NESTED_CALL_H
#define NP_BASE_NESTED_CALL_H

#include "base/call.h"

/* One that runs `alone` is on the calling thread and outside any parallel loop. It may use all
 * threads, and its search is the outer call's current step. Any other keeps to its own thread. */
void np_nested_call_begin(np_call *call, np_call *outer, bool alone);

/* Frees its memory, and adds its counters to the outer call's. Its failure is not passed on. */
void np_nested_call_end(np_call *call);

#endif
