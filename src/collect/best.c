/* Collects up to 2k items, then keeps the least k, the greatest of which is the new k-th best. */
#include "collect/best.h"

#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"

bool np_best_init(np_call *call, np_best *best, uint64_t k) {
    if (!np_afford_pairs(call, k, 2 * sizeof(np_item) + NP_PAIR_BYTES))
        return false;
    *best = (np_best){.call = call, .capacity = 2 * (size_t)k + NP_BEST_BATCH};
    np_best_restart(best, (size_t)k, NP_NO_ITEM);
    best->items = np_allocate(call, best->capacity, sizeof *best->items);
    return best->items != NULL;
}

void np_best_restart(np_best *best, size_t k, np_item kth_best) {
    best->k = k;
    best->count = 0;
    best->kth_best = kth_best;
}

void np_best_open(np_best_buffer *buffer, np_best *best) {
    buffer->best = best;
    buffer->count = 0;
    np_best_flush(buffer);
}

static void keep_least(np_best *best) {
    np_select(best->call, best->items, best->count, best->k - 1);
    best->count = best->k;
    best->kth_best = best->items[best->k - 1];
    atomic_fetch_add_explicit(&best->version, 1, memory_order_relaxed);
}

void np_best_flush(np_best_buffer *buffer) {
    np_best *best = buffer->best;
    size_t count = buffer->count;
    buffer->count = 0;
    if (!np_lock_unless_stopped(best->call, &best->lock))
        return;
    for (size_t at = 0; at < count; at++) {
        best->items[best->count] = buffer->batch[at];
        best->count += np_item_less(buffer->batch[at], best->kth_best);
    }
    bool first_k = best->count >= best->k && !np_item_less(best->kth_best, NP_NO_ITEM);
    if (best->count >= 2 * best->k || first_k)
        keep_least(best);
    buffer->kth_best = best->kth_best;
    buffer->version = atomic_load_explicit(&best->version, memory_order_relaxed);
    np_unlock(&best->lock);
}

bool np_best_finish(np_best *best) {
    if (best->count >= best->k)
        keep_least(best);
    return np_ok(best->call);
}
