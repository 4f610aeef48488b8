/* When the dense search pays, and which of its ways does. No choice changes the answer. */
#ifndef NP_DENSE_COSTS_H
#define NP_DENSE_COSTS_H

#include "engines/dense/packing.h"
#include "engines/dense/survey.h"
#include "input/query.h"

/* A spanning tree starts from lists of so many neighbours, a little past the core distance. */
static inline size_t np_listed_for_tree(size_t min_points) {
    return np_max_size(12, min_points + 2);
}

static inline bool np_wants_far_pairs(np_query_kind kind) {
    return kind == NP_QUERY_FARTHEST || kind == NP_QUERY_RANKS;
}

np_need np_need_of(const np_problem *problem, const np_query *query);

/* Whether it can search such points at all. */
bool np_dense_serves(const np_space *space);

/* Whether a query is worth a survey; whether there are columns enough to pay for one; and whether
 * it shows the dense search to be quicker. Without one, it is. */
bool np_plan_may_be_dense(const np_problem *problem, const np_need *need);
bool np_plan_survey(size_t columns);
bool np_plan_dense(const np_problem *problem, const np_need *need, const np_survey *survey);

/* The same for a new index, which is surveyed for so many neighbours. */
enum { NP_USUAL_PARTNERS = 10 };
bool np_plan_may_pack(const np_problem *problem);
bool np_plan_packing(const np_problem *problem, const np_survey *survey);

/* Says whether that index keeps a tree as well, and for what. */
void np_plan_kept_tree(const np_problem *problem, const np_survey *survey, np_packing *packing);

/* Whether the columns are so few that all fit one block, and the rows are coded as they pass. */
bool np_plan_few_columns(const np_problem *problem, size_t columns);

/* Whether they are so few that the rows are not worth coding at all. */
bool np_plan_direct(const np_problem *problem, size_t columns);

/* Whether to put the points in an order that keeps near ones together. */
bool np_plan_order(const np_problem *problem);

/* The time for each pair, in cycles, if it is screened by `size` codes of `axes`, and this share of
 * the pairs then passes in vain. */
double np_plan_pair_cost(size_t axes, size_t size, double passing);

/* The same with no projection. */
double np_plan_whole_cost(const np_problem *problem);

/* Whether so many narrow codes could serve, and the time for each pair if this share passes them.
 */
bool np_plan_try_narrow(const np_problem *problem, size_t size);
double np_plan_narrow_cost(const np_problem *problem, size_t size, double passing);

/* Whether a projection of this size could beat that cost, and finding out would take little time.
 */
bool np_plan_try_projection(const np_problem *problem, size_t size, double cost);

#endif
