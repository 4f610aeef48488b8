/* Allocates from the call's arena, under its lock and within its budget. */
#include "base/memory.h"

#include <stdio.h>

#include "base/lock.h"

/* Below this, a call does not spend the time to look up the default budget. */
#define ALWAYS_AFFORDABLE ((double)(16 << 20))

size_t np_budget(np_call *call) {
    call = np_outermost(call);
    if (!call->options.memory_budget)
        call->options.memory_budget = nearpair_default_memory_budget();
    return call->options.memory_budget;
}

np_size np_size_of(double bytes) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB"};
    size_t unit = 0;
    for (; bytes >= 1000 && unit + 1 < sizeof units / sizeof *units; unit++)
        bytes /= 1000;
    np_size size;
    snprintf(size.text, sizeof size.text, "%.4g %s", bytes, units[unit]);
    return size;
}

/* A nested call's arena changes under the outer call's lock, and counts in that call's bytes too.
 * The first of these returns what the second needs for that. */
static size_t lock_arena(np_call *call) {
    np_lock(&np_outermost(call)->memory_lock);
    return call->arena.bytes;
}

static void unlock_arena(np_call *call, size_t bytes_before) {
    np_call *owner = np_outermost(call);
    if (call->outer)
        owner->arena.bytes += call->arena.bytes - bytes_before;
    owner->stats.peak_bytes = np_max_size(owner->stats.peak_bytes, owner->arena.bytes);
    np_unlock(&owner->memory_lock);
}

static bool fits(np_call *call, double bytes) {
    call = np_outermost(call);
    double total = (double)call->arena.bytes + bytes;
    if (!call->options.memory_budget && total < ALWAYS_AFFORDABLE)
        return true;
    return total <= (double)np_budget(call) && total < (double)(SIZE_MAX / 2);
}

bool np_fits(np_call *call, double bytes) {
    size_t before = lock_arena(call);
    bool answer = fits(call, bytes);
    unlock_arena(call, before);
    return answer;
}

static void *allocate_locked(np_call *call, size_t count, size_t item_size) {
    double wanted = (double)count * (double)item_size;
    if (!fits(call, wanted)) {
        np_fail(call, NEARPAIR_OVER_BUDGET,
                "the query needs at least %s, over the memory budget of %s",
                np_size_of((double)np_outermost(call)->arena.bytes + wanted).text,
                np_size_of((double)np_budget(call)).text);
        return NULL;
    }
    void *memory = np_arena_allocate(&call->arena, count * item_size);
    if (!memory)
        np_fail(call, NEARPAIR_OUT_OF_MEMORY, "out of memory: %s more could not be allocated",
                np_size_of(wanted).text);
    return memory;
}

void *np_allocate(np_call *call, size_t count, size_t item_size) {
    size_t before = lock_arena(call);
    void *memory = np_ok(call) ? allocate_locked(call, count, item_size) : NULL;
    unlock_arena(call, before);
    return memory;
}

void *np_allocate_zeroed(np_call *call, size_t count, size_t item_size) {
    char *memory = np_allocate(call, count, item_size);
    for (size_t at = 0, bytes = count * item_size; memory && at < bytes; at += NP_HUGE_PAGE) {
        if (at > 0 && !np_keep_going(call))
            return NULL;
        memset(memory + at, 0, np_min_size(NP_HUGE_PAGE, bytes - at));
    }
    return memory;
}

void *np_copy_of(np_call *call, const void *values, size_t count, size_t item_size) {
    char *copy = values ? np_allocate(call, count, item_size) : NULL;
    for (size_t at = 0, bytes = count * item_size; copy && at < bytes && np_keep_going(call);
         at += NP_HUGE_PAGE)
        memcpy(copy + at, (const char *)values + at, np_min_size(NP_HUGE_PAGE, bytes - at));
    return copy;
}

void *np_grow(np_call *call, void *array, size_t *capacity, size_t needed, size_t item_size) {
    if (array && needed <= *capacity)
        return array;
    size_t larger = np_max_size(np_max_size(needed, 2 * *capacity), 16);
    void *moved = np_allocate(call, larger, item_size);
    if (!moved)
        return NULL;
    if (array)
        memcpy(moved, array, *capacity * item_size);
    np_free(call, array);
    *capacity = larger;
    return moved;
}

void np_detach(np_call *call, void *memory) {
    if (!memory)
        return;
    size_t before = lock_arena(call);
    np_arena_detach(&call->arena, memory);
    unlock_arena(call, before);
}

void np_free(np_call *call, void *memory) {
    if (!memory)
        return;
    size_t before = lock_arena(call);
    np_arena_detach(&call->arena, memory);
    np_free_detached(memory);
    unlock_arena(call, before);
}

void np_free_after(np_call *call, void *mark) {
    size_t before = lock_arena(call);
    np_arena_free_after(&call->arena, mark, call->team);
    unlock_arena(call, before);
}

void np_give_to_outer(np_call *call, void *memory) {
    size_t before = lock_arena(call);
    np_arena_detach(&call->arena, memory);
    np_arena_attach(&call->outer->arena, memory);
    unlock_arena(call, before);
}
