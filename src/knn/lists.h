/* A point's list of neighbours, as the ways of finding them all make it. */
#ifndef NP_LISTS_H
#define NP_LISTS_H

#include "search/search.h"

/* An item's key is the bits of the distance. Its tie is this: the neighbour's index, and its
 * position in the second tree. */
static inline uint64_t np_neighbor_at(const np_search *search, uint32_t position) {
    return np_pack(search->trees[1].indices[position], position);
}

/* Moves the k nearest to the front, the k-th last. */
static inline void np_keep_least(np_call *call, np_item *list, size_t size, size_t k) {
    if (k > 1)
        np_select(call, list, size, k - 1);
    for (size_t at = 1; k == 1 && at < size; at++)
        list[0] = np_item_less(list[at], list[0]) ? list[at] : list[0];
}

/* Gives a shortlist its distances, which rounding may have left out of order. */
static inline void np_order_list(np_call *call, np_item *list, const double *distances, size_t k,
                                 np_item *spare) {
    bool ascending = true;
    list[0].key = np_bits(distances[0]);
    for (size_t slot = 1; slot < k; slot++) {
        list[slot].key = np_bits(distances[slot]);
        ascending &= distances[slot - 1] < distances[slot];
    }
    if (!ascending)
        np_sort_serial(call, list, spare, k);
}

#endif
