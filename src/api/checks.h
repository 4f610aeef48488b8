/* The checks on arguments that queries share. Each fails the call with a message. */
#ifndef NP_API_CHECKS_H
#define NP_API_CHECKS_H
#include "plan/answer.h"
#include "plan/engines.h"

/* `name` is like "the radius". */
bool np_check_distance(np_problem *problem, double distance, const char *name);

bool np_check_radius(np_problem *problem, double radius);
bool np_check_k(np_problem *problem, uint64_t k);
bool np_check_sort(np_problem *problem, nearpair_sort sort);

/* One for each point of the first set. */
bool np_check_row_radii(np_problem *problem, const double *radii);

/* Each is NULL, or has a weight for each point of its set. */
bool np_check_weights(np_problem *problem, const double *weights, const double *other_weights);

/* For what cannot be done set by set. `query` is like "the closest pair". */
bool np_check_no_labels(np_problem *problem, const char *query, const char *advice);

bool np_check_two_sets(np_problem *problem, const char *query);

/* `place` is where the caller wants the result. */
bool np_check_result(np_problem *problem, const void *place);

/* For a query that has no answer without a pair. `question` is like "a closest pair". */
bool np_check_has_pairs(np_problem *problem, const char *question);

/* The last check, which is of the algorithm, and then the answer. `description` is like "counting
 * pairs". */
static inline bool np_ask(np_problem *problem, np_query *query, const char *description) {
    return np_check_algorithm(problem, query, description) && np_answer(problem, query);
}

#endif
