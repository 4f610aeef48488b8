/* Sorting and selection of 128-bit items. A pair is one: its distance, then its indices. */
#ifndef NP_BASE_SORT_H
#define NP_BASE_SORT_H

#include "base/call.h"

typedef struct np_item {
    uint64_t key, tie;
} np_item;

static inline bool np_item_less(np_item a, np_item b) {
    return (a.key < b.key) | ((a.key == b.key) & (a.tie < b.tie));
}

static inline uint64_t np_pack(uint32_t i, uint32_t j) {
    return (uint64_t)i << 32 | j;
}
static inline uint32_t np_packed_i(uint64_t packed) {
    return (uint32_t)(packed >> 32);
}
static inline uint32_t np_packed_j(uint64_t packed) {
    return (uint32_t)packed;
}

/* Within one set the lower index comes first. */
static inline uint64_t np_pack_pair(uint32_t i, uint32_t j, bool two_sets) {
    uint64_t given = np_pack(i, j), swapped = np_pack(j, i);
    return two_sets || given < swapped ? given : swapped;
}

static inline unsigned np_bit_length(uint64_t value) {
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

/* A key that orders doubles of either sign. It puts -0.0 just before 0.0. */
static inline uint64_t np_signed_key(double value) {
    uint64_t bits = np_bits(value);
    return bits >> 63 ? ~bits : bits | (uint64_t)1 << 63;
}

static inline double np_from_signed_key(uint64_t key) {
    return np_from_bits(key >> 63 ? key << 1 >> 1 : ~key);
}

/* Sorts with the call's threads and a temporary copy. Calling thread only. */
bool np_sort(np_call *call, np_item *items, size_t count);

typedef uint64_t np_word __attribute__((may_alias));

enum { NP_FEWEST_TO_DEAL = 1 << 16 }; /* fewer items are sorted in two copies, on one thread */

/* Items whose halves lie in two arrays. The keys are dealt into their room before the ties, whose
 * room may thus be where the keys were. `write` then gets each sorted stretch, and may overwrite
 * that stretch of all four arrays. */
typedef struct np_sort_task {
    const np_word *keys, *ties;
    size_t stride; /* in those two */
    np_word *room_for_keys, *room_for_ties;
    void (*write)(void *context, size_t begin, size_t count, const np_item *items);
    void *context;
} np_sort_task;

/* np_sort for those. */
bool np_sort_words(np_call *call, np_sort_task task, size_t count);

/* Sorts on this thread. `spare` has room for `count` items. Stops early if the call does. */
void np_sort_serial(np_call *call, np_item *items, np_item *spare, size_t count);

/* Puts at items[rank] what a sort would, with nothing greater before it and nothing less after, in
 * expected linear time. Stops early if the call does. */
void np_select(np_call *call, np_item *items, size_t count, size_t rank);

#endif
