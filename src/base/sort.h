/* Sorting and selection of 128-bit items. A pair is one: its distance, then its indices. */
#ifndef NP_SORT_H
#define NP_SORT_H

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

/* Sorts with the call's threads and a temporary copy. Calling thread only. */
bool np_sort(np_call *call, np_item *items, size_t count);

/* Items that lie somewhere in another form. `read` returns some, in `buffer` or where they lie. */
typedef struct np_item_store {
    const np_item *(*read)(void *context, size_t begin, size_t count, np_item *buffer);
    void (*write)(void *context, size_t begin, size_t count, const np_item *items);
    void *context;
} np_item_store;

/* np_sort for those. All are read, perhaps twice, before any is written. */
bool np_sort_store(np_call *call, np_item_store store, size_t count);

/* Sorts on this thread. `spare` has room for `count` items. Stops early if the call does. */
void np_sort_serial(np_call *call, np_item *items, np_item *spare, size_t count);

/* Puts at items[rank] what a sort would, with nothing greater before it and nothing less after, in
 * expected linear time. Stops early if the call does. */
void np_select(np_call *call, np_item *items, size_t count, size_t rank);

#endif
