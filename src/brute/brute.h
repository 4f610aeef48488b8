/* Each query by its definition. These mirror queries/queries.h, which says what they
 * do.
 */
#ifndef NP_BRUTE_H
#define NP_BRUTE_H

#include "input/problem.h"

bool np_brute_closest_pairs(np_problem *problem, uint64_t k, nearpair_sort sort,
                            nearpair_pairs *result);
bool np_brute_farthest_pairs(np_problem *problem, uint64_t k, nearpair_pairs *result);
bool np_brute_within(np_problem *problem, double radius, nearpair_sort sort,
                     nearpair_pairs *result);
bool np_brute_within_radii(np_problem *problem, const double *radii, nearpair_sort sort,
                           nearpair_pairs *result);
void *np_brute_open_stream(np_problem *problem, double radius);
bool np_brute_next_chunk(void *stream, nearpair_pairs *chunk);
bool np_brute_count(np_problem *problem, const double *radii, size_t radius_count,
                    uint64_t *counts);
bool np_brute_count_weighted(np_problem *problem, const double *const weights[2],
                             const double *radii, size_t radius_count, double *sums);
bool np_brute_neighbors(np_problem *problem, double max_distance, const nearpair_neighbors *result);
bool np_brute_groups(np_problem *problem, double radius, int64_t *labels);
bool np_brute_core_groups(np_problem *problem, double radius, size_t min_points,
                          const double *weights, int64_t *labels, unsigned char *is_core);
bool np_brute_spanning_tree(np_problem *problem, nearpair_pairs *result);
bool np_brute_reachability_tree(np_problem *problem, size_t min_points, nearpair_pairs *result);
bool np_brute_thin(np_problem *problem, double radius, int64_t *labels);
bool np_brute_match(np_problem *problem, double radius, nearpair_pairs *result);
bool np_brute_select(np_problem *problem, const uint64_t ranks[2], double distances[2]);

#endif
