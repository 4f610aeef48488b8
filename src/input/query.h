/* A query as one value: what is asked, and where its answer goes. Every engine takes this. */
#ifndef NP_INPUT_QUERY_H
#define NP_INPUT_QUERY_H

#include "input/problem.h"

typedef enum np_query_kind {
    NP_QUERY_CLOSEST,
    NP_QUERY_FARTHEST,
    NP_QUERY_SPANNING_TREE,
    NP_QUERY_WITHIN,
    NP_QUERY_MATCH, /* the last that lists pairs */
    NP_QUERY_COUNT,
    NP_QUERY_NEIGHBORS,
    NP_QUERY_GROUPS,
    NP_QUERY_THIN,
    NP_QUERY_PARTNERS, /* how many each point has */
    NP_QUERY_RANKS,
    NP_QUERY_SAMPLE,
    NP_QUERY_STREAM,
    NP_QUERY_CONTACTS,
    NP_QUERY_KINDS
} np_query_kind;

/* The pairs within a radius, a chunk at a time. An empty chunk marks the end. An engine's own state
 * begins with this, and holds a copy of the caller's points. */
typedef struct np_stream {
    bool (*next)(struct np_stream *stream, nearpair_pairs *chunk);
} np_stream;

/* What a kind does not use is zero. */
typedef struct np_query {
    np_query_kind kind;
    nearpair_sort sort;
    uint64_t k;
    double radius; /* or the greatest distance of a neighbour */
    size_t min_points;
    size_t start;        /* of a sample, whose size is k */
    const double *radii; /* ascending: those to count within */
    size_t radius_count;
    const double *row_radii;  /* one for each point of the first set, in place of `radius` */
    const double *weights[2]; /* finite, or NULL for all ones; one set is both */
    uint64_t ranks[2];        /* from 0, and equal or consecutive */
    const struct np_crystals *crystals;
    bool both_ways; /* of contacts */
    bool needs_k;   /* too few neighbours to choose from are an error */

    /* An engine allocates these, from the call. A list within a radius is sorted afterwards. */
    nearpair_pairs pairs;
    np_stream *stream;
    struct np_matching *matching; /* the matches so far: one engine may leave the rest to another */

    /* These have their room already. */
    nearpair_pair *only_pair; /* optional: may take the closest pair, in place of `pairs` */
    /* A place with no neighbour within the radius may be left, or be given a greater distance. */
    nearpair_neighbors neighbors;
    uint64_t *counts;        /* an engine adds each pair to the first radius that reaches it */
    double *sums;            /* in place of the counts, if there are weights */
    int64_t *partner_counts; /* all 0 at first. With weights, which are whole, they are those of the
                                partners */
    int64_t *chosen;         /* a sample */
    int64_t *labels;
    unsigned char *is_core; /* optional */
    double *ranked;         /* the two ranks' distances */
    nearpair_contacts *contacts;
} np_query;

/* How an engine answers one kind. The arguments have been checked, but not the coordinates. There
 * is at least one pair, and k and the ranks are in range. */
typedef bool np_method(np_problem *problem, np_query *query);

/* From an engine that serves only what it is good at. */
typedef enum np_outcome { NP_FAILED, NP_ANSWERED, NP_DECLINED } np_outcome;

static inline bool np_lists_pairs(const np_query *query) {
    return query->kind <= NP_QUERY_MATCH;
}

/* Whether only a search can tell how long the list is. */
static inline bool np_length_varies(const np_problem *problem, const np_query *query) {
    return query->kind == NP_QUERY_WITHIN || query->kind == NP_QUERY_MATCH ||
           (query->kind == NP_QUERY_CLOSEST && problem->condition.colors[0]);
}

static inline double np_radius_of(const np_query *query, size_t point) {
    return query->row_radii ? query->row_radii[point] : query->radius;
}

static inline double np_widest_radius(const np_query *query, size_t point_count) {
    double widest = query->radius;
    for (size_t point = 0; query->row_radii && point < point_count; point++)
        widest = np_max(widest, query->row_radii[point]);
    return widest;
}

static inline double np_weight_of(const np_query *query, size_t side, size_t point) {
    return query->weights[side] ? query->weights[side][point] : 1;
}

/* Labels a point that has no other within the radius. */
static inline void np_label_alone(const np_query *query, size_t point) {
    bool is_core = np_weight_of(query, 0, point) >= (double)query->min_points;
    query->labels[point] = is_core ? (int64_t)point : -1;
    if (query->is_core)
        query->is_core[point] = is_core;
}

#endif
