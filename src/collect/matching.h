/* A one-to-one matching, as it grows. */
#ifndef NP_COLLECT_MATCHING_H
#define NP_COLLECT_MATCHING_H

#include "base/sort.h"
#include "input/query.h"

typedef struct np_matching {
    np_item *matches; /* room for all that there can be */
    atomic_size_t count;
    bool needs_sorting;
} np_matching;

/* Gives the query an empty matching, unless it has one. */
bool np_start_matching(np_problem *problem, np_query *query);

/* Sorts some pairs of unmatched points, which must be the closest of all such, and adds each whose
 * points are in no earlier one. */
bool np_match_in_turn(np_problem *problem, np_matching *matching, np_item *pairs, size_t count);

/* Makes the matches the query's list. */
bool np_finish_matching(np_problem *problem, np_query *query);

#endif
