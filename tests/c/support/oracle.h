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
} oracle;

oracle make_oracle(const scene *input, double reach);
void free_oracle(oracle *judge);

/* Random arguments that favour the edges: a radius on a reported distance or just below it, k near
 * the number of pairs. Only FARTHEST_PAIRS and QUANTILE need the oracle to list every pair. */
query roll_query(dice *rng, const oracle *judge, query_kind kind);

outcome expected_outcome(const oracle *judge, const query *asked);

/* The part of that which serves the kinds from GROUPS to MATCH. */
outcome expected_graph(const oracle *judge, const query *asked);

size_t count_within(const outcome *ranked, double radius);

/* Sorts an unsorted result, and drops the neighbours and edges that are out of reach. */
void make_comparable(const oracle *judge, query_kind kind, outcome *actual);

#endif
