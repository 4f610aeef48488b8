/* A list of allocations that are freed together. A call has one, and so has a kept index. An arena
 * is not thread-safe: memory.h adds the lock and the budget. */
#ifndef NP_BASE_ARENA_H
#define NP_BASE_ARENA_H

#include "base/common.h"

/* All zeros is an empty arena that uses malloc. */
typedef struct np_arena {
    nearpair_allocator allocator;
    struct np_block *blocks; /* the newest first */
    size_t bytes;
} np_arena;

/* Aligned to a cache line, with a spare line after it for vector loads. NULL if the allocator
 * refuses. */
void *np_arena_allocate(np_arena *arena, size_t bytes);

/* Takes memory out of the arena, to live until np_free_detached. */
void np_arena_detach(np_arena *arena, void *memory);

/* The reverse, for any arena. */
void np_arena_attach(np_arena *arena, void *memory);

/* NULL is fine. */
void np_free_detached(void *memory);

/* Frees what is newer than `mark`, or everything if that is NULL, except `spared`. */
void np_arena_free_after(np_arena *arena, const void *mark, const void *spared);

#endif
