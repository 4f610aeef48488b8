/* One point's neighbours, in the caller's own two arrays. A short list is kept in order, and a long
 * one as a heap with its farthest entry first. */
#ifndef NP_COLLECT_NEAREST_LIST_H
#define NP_COLLECT_NEAREST_LIST_H

#include "base/call.h"

enum { NP_LONGEST_SORTED = 256 };

typedef struct {
    double distance;
    int64_t index;
} np_neighbor;

typedef struct {
    size_t k, size;
    int64_t *index;
    double *distance;
} np_nearest_list;

/* A list, and what a neighbour must beat to get in. */
typedef struct {
    np_nearest_list list;
    np_neighbor kth;
} np_nearest_so_far;

static inline bool np_is_nearer(np_neighbor a, np_neighbor b) {
    return a.distance < b.distance || (a.distance == b.distance && a.index < b.index);
}
static inline np_neighbor np_entry_at(const np_nearest_list *list, size_t place) {
    return (np_neighbor){list->distance[place], list->index[place]};
}
static inline void np_put_entry(const np_nearest_list *list, size_t place, np_neighbor entry) {
    list->distance[place] = entry.distance;
    list->index[place] = entry.index;
}

static inline void np_insert_in_order(np_nearest_list *list, np_neighbor added) {
    list->size += list->size < list->k;
    size_t place = list->size - 1;
    for (; place > 0 && np_is_nearer(added, np_entry_at(list, place - 1)); place--)
        np_put_entry(list, place, np_entry_at(list, place - 1));
    np_put_entry(list, place, added);
}

static inline void np_replace_top(const np_nearest_list *list, size_t size, np_neighbor added) {
    size_t place = 0;
    for (size_t child = 1; child < size; place = child, child = 2 * child + 1) {
        child += child + 1 < size &&
                 np_is_nearer(np_entry_at(list, child), np_entry_at(list, child + 1));
        if (!np_is_nearer(added, np_entry_at(list, child)))
            break;
        np_put_entry(list, place, np_entry_at(list, child));
    }
    np_put_entry(list, place, added);
}

static inline void np_insert_in_heap(np_nearest_list *list, np_neighbor added) {
    if (list->size == list->k) {
        np_replace_top(list, list->size, added);
        return;
    }
    size_t place = list->size++;
    for (; place > 0 && np_is_nearer(np_entry_at(list, (place - 1) / 2), added);
         place = (place - 1) / 2)
        np_put_entry(list, place, np_entry_at(list, (place - 1) / 2));
    np_put_entry(list, place, added);
}

/* Puts the list in order. `call` is optional. */
static inline void np_finish_nearest_list(const np_nearest_list *list, np_call *call) {
    if (list->k <= NP_LONGEST_SORTED)
        return;
    for (size_t size = list->size; size-- > 1 && (size % 65536 || !call || np_keep_going(call));) {
        np_neighbor farthest = np_entry_at(list, 0);
        np_replace_top(list, size, np_entry_at(list, size));
        np_put_entry(list, size, farthest);
    }
}

/* Adds a neighbour if it is nearer than *kth, which it then keeps up to date. */
NP_INLINE void np_offer_neighbor(np_nearest_list *list, np_neighbor added, np_neighbor *kth) {
    if (!np_is_nearer(added, *kth))
        return;
    bool is_heap = list->k > NP_LONGEST_SORTED;
    if (is_heap)
        np_insert_in_heap(list, added);
    else
        np_insert_in_order(list, added);
    if (list->size == list->k)
        *kth = np_entry_at(list, is_heap ? 0 : list->k - 1);
}

#endif
