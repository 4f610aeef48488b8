/* Counts at several radii. A shell is the pairs within one radius but not the one before, and one
 * more shell after the last radius holds the rest. */
#ifndef NP_COLLECT_SHELLS_H
#define NP_COLLECT_SHELLS_H

#include "input/query.h"

/* The first of some ascending values, from `low` on, that is at least `value`; or else `high`. */
static inline size_t np_first_at_least(const double *values, size_t low, size_t high,
                                       double value) {
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        bool after = values[middle] < value;
        low = after ? middle + 1 : low;
        high = after ? high : middle;
    }
    return low;
}

static inline size_t np_shell_of(const np_query *query, double distance) {
    return np_first_at_least(query->radii, 0, query->radius_count, distance);
}

static inline double np_pair_weight(const np_query *query, size_t i, size_t j) {
    return np_weight_of(query, 0, i) * np_weight_of(query, 1, j);
}

/* `amount` is a weight, or a number of pairs below 2^53. */
static inline void np_add_to_shell(const np_query *query, size_t shell, double amount) {
    if (query->counts)
        query->counts[shell] += (uint64_t)amount;
    else
        query->sums[shell] += amount;
}

/* The order of a sum decides its bits, so with weights each task needs shells of its own, whichever
 * thread takes it. Sets of shells lie this far apart, so that no two share a cache line. */
static inline size_t np_shell_stride(const np_query *query) {
    return query->radius_count + 1 + NP_CACHE_LINE / sizeof(double);
}

/* How many sets of shells memory can spare. */
static inline size_t np_most_shell_sets(const np_query *query) {
    return np_max_size(((size_t)1 << 20) / np_shell_stride(query), 16);
}

static inline void np_add_shell_sets(const np_query *query, const double *shells, size_t count) {
    for (size_t set = 0; set < count; set++)
        for (size_t shell = 0; shell < query->radius_count; shell++)
            np_add_to_shell(query, shell, shells[set * np_shell_stride(query) + shell]);
}

#endif
