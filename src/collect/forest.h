/* Disjoint sets that several threads can search and unite at once. A root is its own parent. */
#ifndef NP_COLLECT_FOREST_H
#define NP_COLLECT_FOREST_H

#include "base/common.h"

typedef _Atomic uint32_t np_parent;

static inline uint32_t np_parent_of(const np_parent *parents, uint32_t member) {
    return atomic_load_explicit(&parents[member], memory_order_relaxed);
}

static inline void np_set_parent(np_parent *parents, uint32_t member, uint32_t parent) {
    atomic_store_explicit(&parents[member], parent, memory_order_relaxed);
}

/* Halves the path. A race only ever replaces one ancestor with another. */
static inline uint32_t np_find_root(np_parent *parents, uint32_t member) {
    for (;;) {
        uint32_t parent = np_parent_of(parents, member), above = np_parent_of(parents, parent);
        if (parent == above)
            return parent;
        np_set_parent(parents, member, above);
        member = above;
    }
}

/* The root of the higher rank goes under the other, so that no race can make a cycle. The members'
 * `ranks` all differ; if it is NULL, they are their own. */
static inline void np_unite_by_rank(np_parent *parents, const uint32_t *ranks, uint32_t a,
                                    uint32_t b) {
    for (;;) {
        a = np_find_root(parents, a);
        b = np_find_root(parents, b);
        if (a == b)
            return;
        bool a_is_lower = ranks ? ranks[a] < ranks[b] : a < b;
        uint32_t lower = a_is_lower ? a : b, higher = a_is_lower ? b : a;
        if (atomic_compare_exchange_weak_explicit(&parents[higher], &higher, lower,
                                                  memory_order_relaxed, memory_order_relaxed))
            return;
    }
}

static inline void np_unite(np_parent *parents, uint32_t a, uint32_t b) {
    np_unite_by_rank(parents, NULL, a, b);
}

#endif
