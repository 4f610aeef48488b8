/* The points of a tree that remain, as others are taken away. The tree itself does not change.
 * Several threads may take points at once. */
#ifndef NP_TREE_REMAINING_H
#define NP_TREE_REMAINING_H

#include "base/bit_sets.h"
#include "engines/tree/tree.h"

#include <stdatomic.h>

typedef struct np_remaining {
    _Atomic uint64_t *taken; /* bits, by position */
    /* By node, and optional: at most the lowest index that remains, or NP_NO_INDEX if none does. */
    _Atomic uint32_t *lowest;
    uint32_t *parents;
    bool has_holes; /* whether a walk should look at every node's `lowest`, and not only for ties */
} np_remaining;

/* All remain, and there is no `lowest` yet. */
bool np_start_remaining(np_call *call, const np_tree *tree, np_remaining *remaining);

bool np_track_lowest(np_call *call, const np_tree *tree, np_remaining *remaining);

static inline bool np_has_bit(const _Atomic uint64_t *bits, size_t at) {
    return atomic_load_explicit(&bits[at / 64], memory_order_acquire) >> at % 64 & 1;
}

static inline void np_set_bit(_Atomic uint64_t *bits, size_t at) {
    atomic_fetch_or_explicit(&bits[at / 64], (uint64_t)1 << at % 64, memory_order_release);
}

/* Those of up to 64 positions. */
static inline uint64_t np_remaining_rows(const np_remaining *remaining, size_t begin,
                                         size_t count) {
    uint64_t low = atomic_load_explicit(&remaining->taken[begin / 64], memory_order_acquire);
    uint64_t high = atomic_load_explicit(&remaining->taken[begin / 64 + 1], memory_order_acquire);
    return ~(low >> begin % 64 | high << 1 << (63 - begin % 64)) & np_first_rows(count);
}

/* Takes the point with this position and index out of the leaf with this number. */
void np_take_away(const np_tree *tree, const np_remaining *remaining, uint32_t position,
                  uint32_t index, uint32_t leaf);

/* After bits of a leaf were set in `taken` directly. */
void np_renew_lowest(const np_tree *tree, const np_remaining *remaining, uint32_t leaf);

#endif
