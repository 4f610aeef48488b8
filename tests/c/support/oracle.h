/* The right answer to every query, worked out from a list of pairs by the definitions alone.
 *
 * The list is the library's, but only after each entry, and the absence of each other pair, has
 * been checked against metric.h. Its distances then have the library's last bits even where those
 * are not specified, so every query can be compared bit for bit, ties included. */
#ifndef TESTS_ORACLE_H
#define TESTS_ORACLE_H

#include "query.h"

typedef struct {
    const scene *input;
    double reach;    /* the list holds the pairs up to this distance; infinite for them all */
    outcome indexed; /* by (i, j) */
    outcome ranked;  /* by (distance, i, j) */
    const int64_t
        *by; /* optional: the first set's labels, if the lists have no pairs between sets */
} oracle;

oracle make_oracle(const scene *input, double reach);
void free_oracle(oracle *judge);

/* Random arguments that favour the edges: a radius on a reported distance or just below it, k near
 * the number of pairs. Only FARTHEST_PAIRS, QUANTILE and SAMPLE need the oracle to list every pair.
 */
query roll_query(dice *rng, const oracle *judge, query_kind kind);

outcome expected_outcome(const oracle *judge, const query *asked);

/* The part of that which serves the kinds from GROUPS to MATCH. */
outcome expected_graph(const oracle *judge, const query *asked);

/* In one set, whose every pair is listed. */
static inline double listed_distance(const oracle *judge, size_t a, size_t b) {
    size_t i = a < b ? a : b, j = a ^ b ^ i, count = judge->input->views[0].count;
    return i == j ? 0 : judge->indexed.rows[i * count - i * (i + 1) / 2 + (j - i - 1)].distance;
}

size_t count_within(const outcome *ranked, double radius);

/* Sorts an unsorted result, and drops the neighbours and edges that are out of reach. */
void make_comparable(const oracle *judge, query_kind kind, outcome *actual);

#endif
