/* Keeps allocations on a list, so that no failure can leak one. */
#include "base/arena.h"

#include <stdlib.h>

#include "base/recycler.h"
#include "base/system.h"

/* Lies just before the memory that it describes. */
typedef struct np_block {
    struct np_block *previous, *next;
    nearpair_allocator allocator;
    void *start;
    size_t bytes;
} np_block;

static np_block *block_of(void *memory) {
    return (np_block *)memory - 1;
}

void np_arena_attach(np_arena *arena, void *memory) {
    np_block *block = block_of(memory);
    block->previous = NULL;
    block->next = arena->blocks;
    if (block->next)
        block->next->previous = block;
    arena->blocks = block;
    arena->bytes += block->bytes;
}

void *np_arena_allocate(np_arena *arena, size_t bytes) {
    /* Faulting in small pages would cost more than most of the work done in them. */
    nearpair_allocator allocator = arena->allocator;
    bool huge = bytes >= NP_HUGE_PAGE / 2 && np_is_own_allocator(allocator);
    size_t alignment = huge ? NP_HUGE_PAGE : NP_CACHE_LINE;
    size_t usable = np_divide_up(bytes + NP_CACHE_LINE, alignment) * alignment;
    size_t total = sizeof(np_block) + alignment + usable;
    char *start = allocator.allocate ? allocator.allocate(allocator.context, total) : malloc(total);
    if (!start)
        return NULL;
    char *memory = start + sizeof(np_block);
    memory += -(uintptr_t)memory & (alignment - 1);
    if (huge)
        np_prefer_huge_pages(memory, usable);

    *block_of(memory) = (np_block){NULL, NULL, allocator, start, huge ? bytes : total};
    np_arena_attach(arena, memory);
    return memory;
}

void np_arena_detach(np_arena *arena, void *memory) {
    const np_block *block = block_of(memory);
    NP_ASSERT(block->previous || arena->blocks == block);
    *(block->previous ? &block->previous->next : &arena->blocks) = block->next;
    if (block->next)
        block->next->previous = block->previous;
    arena->bytes -= block->bytes;
}

void np_free_detached(void *memory) {
    if (!memory)
        return;
    np_block block = *block_of(memory);
    if (block.allocator.release)
        block.allocator.release(block.allocator.context, block.start, block.bytes);
    else
        free(block.start);
}

void np_arena_free_after(np_arena *arena, const void *mark, const void *spared) {
    for (np_block *block = arena->blocks, *next; block && block + 1 != mark; block = next) {
        next = block->next;
        if (block + 1 == spared)
            continue;
        np_arena_detach(arena, block + 1);
        np_free_detached(block + 1);
    }
}
