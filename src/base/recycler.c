/* The system clears each fresh page, which can take half of a call's time. So a large block is kept
 * when it is released, if one of its size was released before it was made. A single call thus
 * leaves next to nothing behind, and from the third on, like calls find their blocks here. */
#include "base/recycler.h"

#include <stdlib.h>
#include <string.h>

#include "base/lock.h"

enum { SMALLEST_KEPT = 64 << 10, MOST_RECORDS = 256, SHARE_OF_BUDGET = 16 };
#define MOST_KEPT ((size_t)1 << 30)
#define BUDGET_STALE_SECONDS 1.0

/* Lies before the memory that is handed out. */
typedef union header {
    struct {
        size_t capacity;
        bool is_repeated;
    };
    max_align_t alignment;
} header;

/* A released block. Without the block, only its size is remembered. */
typedef struct record {
    header *block;
    size_t capacity;
} record;

/* Whoever cannot get the lock does without, so that one held across a fork stops nobody. */
static struct {
    atomic_bool lock;
    record records[MOST_RECORDS]; /* oldest first */
    size_t count, kept_bytes, most_bytes;
    double budget_time;
} store;

static record take_record(size_t place) {
    record taken = store.records[place];
    memmove(&store.records[place], &store.records[place + 1],
            (--store.count - place) * sizeof(record));
    store.kept_bytes -= taken.block ? taken.capacity : 0;
    return taken;
}

/* The newest block that is large enough and wastes little, or else the record of one. */
static record take_fitting(size_t bytes) {
    size_t best = NP_NO_INDEX;
    for (size_t place = 0; place < store.count; place++) {
        record own = store.records[place];
        if (own.capacity >= bytes && own.capacity - bytes <= bytes / 4 &&
            (own.block || best == NP_NO_INDEX || !store.records[best].block))
            best = place;
    }
    return best == NP_NO_INDEX ? (record){0} : take_record(best);
}

static size_t most_bytes(void) {
    double now = np_seconds();
    if (!store.most_bytes || now - store.budget_time > BUDGET_STALE_SECONDS) {
        store.most_bytes =
            np_min_size(MOST_KEPT, nearpair_default_memory_budget() / SHARE_OF_BUDGET);
        store.budget_time = now;
    }
    return store.most_bytes;
}

/* Returns whether the block itself is kept. */
static bool add_record(header *block) {
    size_t capacity = block->capacity;
    bool is_kept = block->is_repeated && capacity <= most_bytes();
    while (store.count == MOST_RECORDS ||
           (is_kept && store.kept_bytes + capacity > store.most_bytes))
        free(take_record(0).block);
    if (is_kept) {
        np_offer_pages(block + 1, capacity);
        store.kept_bytes += capacity;
    }
    store.records[store.count++] = (record){is_kept ? block : NULL, capacity};
    return is_kept;
}

static void *allocate(void *context, size_t bytes) {
    (void)context;
    record found = {0};
    if (bytes >= SMALLEST_KEPT && np_try_lock(&store.lock)) {
        found = take_fitting(bytes);
        np_unlock(&store.lock);
    }
    if (found.block)
        return found.block + 1;
    if (bytes > SIZE_MAX / 2)
        return NULL;

    /* The next frame of a trajectory may have a few more pairs. Untouched pages cost nothing. */
    size_t capacity = found.capacity ? found.capacity : bytes + bytes / 32;
    header *block = malloc(sizeof(header) + capacity);
    if (!block) {
        nearpair_release_memory();
        block = malloc(sizeof(header) + (capacity = bytes));
    }
    if (!block)
        return NULL;
    *block = (header){.capacity = capacity, .is_repeated = found.capacity > 0};
    return block + 1;
}

static void release(void *context, void *memory, size_t bytes) {
    (void)context, (void)bytes;
    header *block = (header *)memory - 1;
    bool is_kept = false;
    if (block->capacity >= SMALLEST_KEPT && np_try_lock(&store.lock)) {
        is_kept = add_record(block);
        np_unlock(&store.lock);
    }
    if (!is_kept)
        free(block);
}

const nearpair_allocator *nearpair_recycler(void) {
    static const nearpair_allocator recycler = {allocate, release, NULL};
    return &recycler;
}

size_t nearpair_release_memory(void) {
    if (!np_try_lock(&store.lock))
        return 0;
    size_t bytes = store.kept_bytes;
    while (store.count > 0)
        free(take_record(store.count - 1).block);
    np_unlock(&store.lock);
    return bytes;
}
