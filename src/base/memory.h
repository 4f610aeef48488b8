/* Memory that belongs to a call, counts against its budget and is freed when it ends. */
#ifndef NP_BASE_MEMORY_H
#define NP_BASE_MEMORY_H

#include "base/call.h"

/* Room for `count` items, aligned to a cache line, with a spare line after it for vector loads.
 * NULL if this fails, which fails the call, or if the call has stopped. Any thread may call these
 * three. */
void *np_allocate(np_call *call, size_t count, size_t item_size);
void *np_allocate_zeroed(np_call *call, size_t count, size_t item_size);
void np_free(np_call *call, void *memory);

/* NULL stays NULL. */
void *np_copy_of(np_call *call, const void *values, size_t count, size_t item_size);

/* Makes room in a growing array for `needed` items, keeping its contents. Returns the array, which
 * may have moved, or NULL. Start with NULL and a capacity of 0. */
void *np_grow(np_call *call, void *array, size_t *capacity, size_t needed, size_t item_size);

/* Whether this many more bytes would stay within the budget. */
bool np_fits(np_call *call, double bytes);

/* The budget in bytes. Finding the default takes a few system calls. */
size_t np_budget(np_call *call);

/* For messages, as in "1.5 GB". */
typedef struct np_size {
    char text[24];
} np_size;
np_size np_size_of(double bytes);

/* Takes memory out of the call, to live until np_free_detached. NULL is fine. */
void np_detach(np_call *call, void *memory);

/* A place in the call's list of allocations, for np_free_after. NULL if the call has failed. */
static inline void *np_mark(np_call *call) {
    return np_allocate(call, 1, 1);
}

/* Frees all that was allocated after `mark`, which may be any allocation, except the call's team.
 * Not while other threads are at work. */
void np_free_after(np_call *call, void *mark);

/* Passes a nested call's memory to the outer call. */
void np_give_to_outer(np_call *call, void *memory);

#endif
