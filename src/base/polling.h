/* Ways for a long loop to notice soon that its call has stopped, at next to no cost. */
#ifndef NP_BASE_POLLING_H
#define NP_BASE_POLLING_H

#include "base/call.h"
#include "base/lock.h"

/* Steps of a loop that take a few milliseconds at most. */
enum { NP_STRETCH = 1 << 16 };

/* Adds work, in coordinates read, to a thread's tally, and polls the call after each stretch of it.
 * Returns false when it finds that the call has stopped. */
static inline bool np_pace(np_call *call, size_t *tally, size_t work) {
    *tally += work;
    if (*tally < NP_STRETCH)
        return true;
    if (!np_keep_going(call))
        return false;
    *tally = 0;
    return true;
}

/* Moves `end` on by a stretch, towards `count`. False once it is there, or the call has stopped. */
static inline bool np_next_stretch(np_call *call, size_t *end, size_t count) {
    if (*end >= count || (*end > 0 && !np_keep_going(call)))
        return false;
    *end = np_min_size(*end + NP_STRETCH, count);
    return true;
}

/* `for (NP_EACH(at, count, call))` counts `at` from 0 up to `count`, and ends early if the call
 * stops. Check np_ok before relying on what the loop wrote. */
#define NP_EACH(at, count, call)                                                                   \
    size_t at = 0, at##_end = 0;                                                                   \
    (at) < at##_end || np_next_stretch(call, &at##_end, count);                                    \
    (at)++

/* For a lock that may be held for long: gives up, and returns false, if the call stops. */
static inline bool np_lock_unless_stopped(np_call *call, atomic_bool *lock) {
    while (!np_try_lock(lock)) {
        if (!np_keep_going(call))
            return false;
        np_yield();
    }
    return true;
}

#endif
