/* The k least of the items that several threads offer, in O(k) memory and linear time. */
#ifndef NP_COLLECT_BEST_H
#define NP_COLLECT_BEST_H

#include "base/sort.h"
#include "collect/results.h"
#include "input/query.h"

typedef struct np_best {
    np_call *call;
    size_t k, count, capacity;
    np_item *items;
    np_item kth_best; /* only an item less than this can be among the k least */
    atomic_bool lock;
    atomic_uint version; /* counts the changes of kth_best */
} np_best;

enum { NP_BEST_BATCH = 512 };

/* One thread's items, on their way in. It keeps its own copy of kth_best between flushes. */
typedef struct np_best_buffer {
    np_best *best;
    np_item kth_best;
    unsigned version;
    size_t count;
    np_item batch[NP_BEST_BATCH];
} np_best_buffer;

#define NP_NO_ITEM ((np_item){UINT64_MAX, UINT64_MAX})

/* Refuses a k whose pairs could not be returned within the budget. */
bool np_best_init(np_call *call, np_best *best, uint64_t k);

/* Forgets the items, and takes only those less than `kth_best`. Buffers must be reopened. */
void np_best_restart(np_best *best, size_t k, np_item kth_best);

void np_best_open(np_best_buffer *buffer, np_best *best);

/* Hands in the batch and renews the buffer's kth_best. Call it once more after the last offer. */
void np_best_flush(np_best_buffer *buffer);

static inline void np_best_offer(np_best_buffer *buffer, np_item item) {
    buffer->batch[buffer->count] = item;
    bool taken = np_item_less(item, buffer->kth_best);
    buffer->count += taken;
    if (buffer->best->k == 1 && taken)
        buffer->kth_best = item;
    if (buffer->count == NP_BEST_BATCH)
        np_best_flush(buffer);
}

/* Flushes if that would lower kth_best. Cheap enough to call after every few dozen offers. */
static inline void np_best_sync(np_best_buffer *buffer) {
    np_best *best = buffer->best;
    if (buffer->count > best->k / 8 ||
        buffer->version != atomic_load_explicit(&best->version, memory_order_relaxed))
        np_best_flush(buffer);
}

/* Once all buffers are flushed: leaves the least items, at most k and in no order, in best->items.
 * If there are k, kth_best is the greatest of them. */
bool np_best_finish(np_best *best);

/* Makes the items the list of a query for the closest or the farthest pairs. */
static inline bool np_best_to_pairs(const np_best *best, np_ranking ranking, np_query *query) {
    return np_pairs_from_items(best->call, best->items, best->count, ranking, query->sort,
                               &query->pairs);
}

#endif
