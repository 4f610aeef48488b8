/* A query as a value, for code that serves them all. queries.h says what each one means. */
#ifndef NP_ANY_QUERY_H
#define NP_ANY_QUERY_H

#include "base/common.h"

typedef enum np_query_kind {
    NP_QUERY_CLOSEST,
    NP_QUERY_FARTHEST,
    NP_QUERY_SPANNING_TREE,
    NP_QUERY_WITHIN,
    NP_QUERY_MATCH, /* the last that lists pairs */
    NP_QUERY_COUNT,
    NP_QUERY_NEIGHBORS,
    NP_QUERY_GROUPS,
    NP_QUERY_THIN
} np_query_kind;

/* What a kind does not use is zero. */
typedef struct np_query {
    np_query_kind kind;
    nearpair_sort sort;
    uint64_t k;
    bool needs_k;  /* too few neighbours to choose from are an error */
    double radius; /* or the greatest distance of a neighbour */
    size_t min_points;
    const double *radii; /* those to count within */
    size_t radius_count;
    const double *row_radii, *weights[2]; /* these have an entry for each point */

    nearpair_pairs pairs;
    nearpair_neighbors neighbors;
    uint64_t *counts;
    double *sums; /* in place of the counts */
    int64_t *labels;
    unsigned char *is_core;
} np_query;

static inline bool np_lists_pairs(const np_query *query) {
    return query->kind <= NP_QUERY_MATCH;
}

/* Whether only a search can tell how long the list is. */
static inline bool np_length_varies(const np_query *query) {
    return query->kind == NP_QUERY_WITHIN || query->kind == NP_QUERY_MATCH;
}

#endif
