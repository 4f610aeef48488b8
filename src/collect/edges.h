/* The edges of a spanning tree, which rank by (weight, length, i, j). */
#ifndef NP_COLLECT_EDGES_H
#define NP_COLLECT_EDGES_H

#include "base/sort.h"

typedef struct np_edge {
    uint64_t weight; /* its bits */
    np_item pair;    /* the bits of its length, and its packed indices */
} np_edge;

#define NP_NO_EDGE ((np_edge){UINT64_MAX, {UINT64_MAX, UINT64_MAX}})

/* `core` is the greater of its ends' core distances. */
static inline np_edge np_edge_of(double core, double length, uint64_t packed_indices) {
    return (np_edge){np_bits(np_max(core, length)), {np_bits(length), packed_indices}};
}

static inline bool np_edge_less(np_edge a, np_edge b) {
    return (a.weight < b.weight) | ((a.weight == b.weight) & np_item_less(a.pair, b.pair));
}

/* Returns the edges in order, as pairs whose distances are the weights. */
bool np_pairs_from_edges(np_call *call, const np_edge *edges, size_t count, nearpair_pairs *pairs);

#endif
