/* The published algorithms, for one set in open space. Pairs have i < j.
 *
 * The arguments have been checked, but not the coordinates: each of these starts with
 * np_load_points. There is at least one pair, and k is in range. Results come from base/results.h
 * and still belong to the call. */
#ifndef NP_PUBLISHED_H
#define NP_PUBLISHED_H

#include "input/problem.h"

bool np_sweep_closest(np_problem *problem, nearpair_pair *result);
bool np_sweep_adjacent_closest(np_problem *problem, nearpair_pair *result);
bool np_signature_closest(np_problem *problem, nearpair_pair *result);

/* The lists come unsorted: `sort` only says how much room the caller will need to sort them. */
bool np_divide_and_conquer_closest(np_problem *problem, nearpair_pair *result);
bool np_divide_and_conquer_within(np_problem *problem, double radius, nearpair_sort sort,
                                  nearpair_pairs *result);
bool np_bentley_shamos_closest(np_problem *problem, nearpair_pair *result);
bool np_bentley_shamos_within(np_problem *problem, double radius, nearpair_sort sort,
                              nearpair_pairs *result);
bool np_bentley_shamos_neighbors(np_problem *problem, const nearpair_neighbors *result);

bool np_lenhof_smid_closest(np_problem *problem, uint64_t k, nearpair_sort sort,
                            nearpair_pairs *result);

#endif
