/* The checks on arguments that queries share. Each fails the call with a message. */
#ifndef NP_CHECKS_H
#define NP_CHECKS_H

#include "input/problem.h"

/* `name` is like "the radius". */
bool np_check_distance(np_problem *problem, double distance, const char *name);

bool np_check_radius(np_problem *problem, double radius);
bool np_check_k(np_problem *problem, uint64_t k);
bool np_check_sort(np_problem *problem, nearpair_sort sort);

/* Each is NULL, or has a weight for each point of its set. */
bool np_check_weights(np_problem *problem, const double *weights, const double *other_weights);

/* For what cannot be done set by set. `query` is like "the closest pair". */
bool np_check_no_labels(np_problem *problem, const char *query, const char *advice);

/* Says that `count` points, which are the other set's if there are two, have no k neighbours. */
void np_describe_too_few(char *message, size_t size, size_t k, size_t count, bool two_sets);

/* `place` is where the caller wants the result. */
bool np_check_result(np_problem *problem, const void *place);

/* For a query whose answer is empty without a pair. False if there is none, after checking the
 * coordinates, which the query's method would have done. Always true with labels. */
bool np_has_pairs(np_problem *problem);

/* For a query that has no answer without a pair. `question` is like "a closest pair". */
bool np_check_has_pairs(np_problem *problem, const char *question);

#endif
