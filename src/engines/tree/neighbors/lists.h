/* The lists of neighbours of one leaf's points, which every engine fills, and the one way in which
 * an engine's candidates become a list. */
#ifndef NP_TREE_NEIGHBORS_LISTS_H
#define NP_TREE_NEIGHBORS_LISTS_H

#include "engines/tree/walks/hits.h"

/* An item's key is the bits of the distance, and its tie is np_neighbor_at. A list ends as k items
 * in order, but has room for half as many again and a whole leaf more. */
typedef struct np_lists {
    size_t k, stride;
    np_item *items; /* a list for each row */
    np_item *spare; /* one more, to sort in */
} np_lists;

/* What fills a list that has fewer than k neighbours to choose from. */
#define NP_NO_NEIGHBOR ((np_item){np_bits(INFINITY), UINT64_MAX})

static inline np_item *np_list(const np_lists *lists, size_t row) {
    return lists->items + row * lists->stride;
}

/* A neighbour's index, and its position in the second tree. */
static inline uint64_t np_neighbor_at(const np_search *search, uint32_t position) {
    return np_pack(search->trees[1].indices[position], position);
}

/* Moves the k nearest to the front, the k-th last. */
static inline void np_keep_least(np_call *call, np_item *list, size_t size, size_t k) {
    NP_ASSERT(size >= k);
    if (k > 1)
        np_select(call, list, size, k - 1);
    for (size_t at = 1; k == 1 && at < size; at++)
        list[0] = np_item_less(list[at], list[0]) ? list[at] : list[0];
}

/* Where a point that an engine has chosen lies. */
typedef struct np_candidate {
    const double *values; /* NULL if there is none */
    size_t step;          /* from one column to the next */
    uint32_t position;    /* in the second tree */
} np_candidate;

typedef np_candidate np_candidate_fn(const void *engine, size_t row, size_t slot);

/* Given `plain_axes`, this is the sum of squares on so many axes. Given 0, it is the distance. */
NP_INLINE double np_measure_candidate(const np_search *search, size_t plain_axes, np_leaf rows,
                                      size_t row, np_candidate other) {
    np_point_pair points = {rows.values + row, other.values, rows.count, other.step, search->space};
    return plain_axes ? np_accumulate(NP_L2, plain_axes, np_open_difference, &points)
                      : np_distance_between(&points);
}

/* The axes of a space whose distances are the roots of plain sums of squares, and else 0. */
static inline size_t np_plain_axes(const np_space *space, bool wrapped) {
    return space->keys_are_exact && space->key_norm == NP_L2 && !wrapped ? space->axes : 0;
}

/* Makes a row's list of its candidates' distances, which are nearly always in order. */
static inline void np_finish_list(np_call *call, np_lists lists, size_t row, const double *found) {
    np_item *list = np_list(&lists, row);
    bool ascending = true;
    list[0].key = np_bits(found[0]);
    for (size_t slot = 1; slot < lists.k; slot++) {
        list[slot].key = np_bits(found[slot]);
        ascending &= found[slot - 1] < found[slot];
    }
    if (!ascending)
        np_sort_serial(call, list, lists.spare, lists.k);
}

/* Measures the k candidates of each of some rows, which an engine ranked by rounded keys, and makes
 * them the rows' lists. Inline, so that `plain_axes` and `candidate` can be constants. */
NP_INLINE void np_read_back(np_lists lists, np_worker *worker, const np_node *leaf, uint64_t rows,
                            size_t plain_axes, np_candidate_fn candidate, const void *engine) {
    enum { BATCH = 1024 }; /* distances that wait for their roots */
    const np_search *search = worker->search;
    const np_leaf points = np_leaf_of(&search->trees[0], leaf);
    NP_ASSERT(BATCH + lists.k <= NP_LEAF_SIZE * NP_LEAF_SIZE);
    for (uint64_t left = rows; left && !np_scan_stopped(&worker->scratch);) {
        double *found = worker->scratch.hit_keys;
        size_t count = 0;
        while (left && count < BATCH) {
            size_t row = np_take_row(&left);
            np_item *list = np_list(&lists, row);
            for (size_t slot = 0; slot < lists.k; slot++) {
                np_candidate other = candidate(engine, row, slot);
                found[count++] = other.values
                                     ? np_measure_candidate(search, plain_axes, points, row, other)
                                     : INFINITY;
                list[slot].tie = other.values ? np_neighbor_at(search, other.position) : UINT64_MAX;
            }
        }
        memset(found + count, 0, NP_MAX_LANES * sizeof *found);
        if (plain_axes)
            search->kernels->take_roots(found, count);
        for (; rows != left; found += lists.k)
            np_finish_list(search->call, lists, np_take_row(&rows), found);
    }
}

#endif
