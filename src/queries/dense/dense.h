/* Each query's method for a dense search. queries/queries.h says what they do.
 *
 * Each returns whether it has taken the query, and then np_ok says how it went. Otherwise the
 * query is for a tree, or the call has failed already. */
#ifndef NP_QUERIES_DENSE_H
#define NP_QUERIES_DENSE_H

#include "base/sort.h"
#include "input/problem.h"

bool np_dense_closest_pairs(np_problem *problem, uint64_t k, nearpair_sort sort,
                            nearpair_pairs *result);

/* Point i has radii[i * radius_step]. */
bool np_dense_within(np_problem *problem, const double *radii, size_t radius_step,
                     nearpair_pairs *result);

/* NULL unless it has taken the query. */
struct np_dense_stream *np_open_dense_stream(np_problem *problem, double radius);
bool np_next_dense_chunk(struct np_dense_stream *stream, nearpair_pairs *chunk);

/* Fills `sums` if there are weights, and else `counts`. */
bool np_dense_count(np_problem *problem, const double *const weights[2], const double *radii,
                    size_t radius_count, uint64_t *counts, double *sums);

bool np_dense_neighbors(np_problem *problem, double max_distance, const nearpair_neighbors *result);

/* Plain groups have a min_points of 1. `weights` and `is_core` may be NULL. */
bool np_dense_groups(np_problem *problem, double radius, size_t min_points, const double *weights,
                     int64_t *labels, unsigned char *is_core);

bool np_dense_thin(np_problem *problem, double radius, int64_t *labels);
bool np_dense_spanning_tree(np_problem *problem, size_t min_points, nearpair_pairs *result);

/* This one may do only a part. It writes the first matches in order, if it can find any sooner than
 * a tree, and returns whether there are no more. It leaves nothing allocated. */
bool np_dense_match(np_problem *problem, double radius, np_item *matches, size_t *match_count);

#endif
