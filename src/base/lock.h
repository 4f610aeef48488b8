/* A lock is an atomic_bool that starts false, and needs no clean-up. */
#ifndef NP_BASE_LOCK_H
#define NP_BASE_LOCK_H

#include "base/system.h"

#include <stdatomic.h>

/* Spins for a moment. */
static inline bool np_try_lock(atomic_bool *lock) {
    for (int spin = 0; spin < 1000; spin++)
        if (!atomic_load_explicit(lock, memory_order_relaxed) &&
            !atomic_exchange_explicit(lock, true, memory_order_acquire))
            return true;
    return false;
}

static inline void np_lock(atomic_bool *lock) {
    while (!np_try_lock(lock))
        np_yield();
}

static inline void np_unlock(atomic_bool *lock) {
    atomic_store_explicit(lock, false, memory_order_release);
}

#endif
