/* The state of one call into the library: its options, first failure, progress and counters.
 *
 * Internal functions return false (or NULL) once the call has failed or been cancelled. They need
 * not clean up: whatever the call still holds is freed when it ends. */
#ifndef NP_BASE_CALL_H
#define NP_BASE_CALL_H

#include "base/arena.h"

typedef struct np_call {
    nearpair_options options;
    uint64_t paths_off, paths_forced; /* see base/paths.h */
    atomic_int status;
    nearpair_error error;

    atomic_bool memory_lock;
    np_arena arena;

    struct np_call *outer; /* this and the next: see base/nested_call.h */
    bool moves_progress;
    struct np_call *paused_nested; /* a nested call that must end when this one does */

    struct np_team *team;
    const void *calling_thread;
    const char *phase;
    double phase_started, last_report;
    double fraction, span_from, span_to;

    _Atomic uint64_t distances;
    nearpair_stats stats; /* an algorithm sets its own counters, on the calling thread */
} np_call;

/* The call that has the budget and the threads. */
static inline np_call *np_outermost(np_call *call) {
    return call->outer ? call->outer : call;
}

/* Records the call's first failure, from any thread. Always returns false. */
bool np_fail(np_call *call, nearpair_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline bool np_ok(np_call *call) {
    return atomic_load_explicit(&call->status, memory_order_relaxed) == NEARPAIR_OK;
}

/* np_ok, after running the progress callback if it is due and this is the calling thread. Every
 * loop that can last must call this at least every few milliseconds. It costs a clock reading. */
bool np_keep_going(np_call *call);

/* Starts a named phase, for the progress callback and the stats. Calling thread only. */
void np_phase(np_call *call, const char *name);

/* Adds the time since the phase began to the stats. */
void np_close_phase(np_call *call);

/* Says that the next step covers this part of the phase. A phase starts as one step, 0 to 1. */
void np_progress_span(np_call *call, double from, double to);

/* np_keep_going, after noting how much of the step is done. Calling thread only. */
bool np_progress(np_call *call, double done);

static inline void np_count_distances(np_call *call, uint64_t count) {
    atomic_fetch_add_explicit(&call->distances, count, memory_order_relaxed);
}

#endif
