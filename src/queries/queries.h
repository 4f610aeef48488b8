/* The default method of each query.
 *
 * The arguments have been checked, but not the coordinates. There is at least one pair, and k and
 * the ranks are in range. Results come from base/results.h and still belong to the call. */
#ifndef NP_QUERIES_H
#define NP_QUERIES_H

#include "input/problem.h"

bool np_closest_pairs(np_problem *problem, uint64_t k, nearpair_sort sort, nearpair_pairs *result);
bool np_farthest_pairs(np_problem *problem, uint64_t k, nearpair_pairs *result);

/* Unsorted. `sort` is what will be done with the list, for which the budget must have room too. */
bool np_within(np_problem *problem, double radius, nearpair_sort sort, nearpair_pairs *result);

/* The same for two sets, with a radius for each point of the first. */
bool np_within_radii(np_problem *problem, const double *radii, nearpair_sort sort,
                     nearpair_pairs *result);

/* The same pairs in bounded chunks, from a copy of the points. An empty chunk marks the end. */
void *np_open_stream(np_problem *problem, double radius);
bool np_next_chunk(void *stream, nearpair_pairs *chunk);

/* The radii ascend, and the counts are cumulative. */
bool np_count(np_problem *problem, const double *radii, size_t radius_count, uint64_t *counts);

/* The same with weights for each set, which are finite, or NULL for all ones. One set is both. */
bool np_count_weighted(np_problem *problem, const double *const weights[2], const double *radii,
                       size_t radius_count, double *sums);

/* Fills a result that is already allocated. A place with no neighbour within max_distance may be
 * left as it is, or be given a greater distance. */
bool np_neighbors(np_problem *problem, double max_distance, const nearpair_neighbors *result);

bool np_groups(np_problem *problem, double radius, int64_t *labels);

/* `weights`, which are finite, and `is_core` may be NULL. */
bool np_core_groups(np_problem *problem, double radius, size_t min_points, const double *weights,
                    int64_t *labels, unsigned char *is_core);

bool np_spanning_tree(np_problem *problem, nearpair_pairs *result);

/* There are at least min_points. */
bool np_reachability_tree(np_problem *problem, size_t min_points, nearpair_pairs *result);

bool np_thin(np_problem *problem, double radius, int64_t *labels);

/* For two sets. Sorted by (distance, i, j). */
bool np_match(np_problem *problem, double radius, nearpair_pairs *result);

/* The distances of two ranks, counted from 0, that are equal or consecutive. */
bool np_select_distances(np_problem *problem, const uint64_t ranks[2], double distances[2]);

#endif
