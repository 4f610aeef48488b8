/* Every choice among the ways to answer a query. No choice changes the answer. */
#ifndef NP_PLAN_H
#define NP_PLAN_H

#include "dense/survey.h"
#include "index/tree.h"

/* What drops the points that have no partner within a distance, before a tree is built. */
typedef enum np_filter { NP_NO_FILTER, NP_SIEVE, NP_SCAN } np_filter;

np_filter np_plan_filter(const np_problem *problem, const np_subset subsets[2]);

/* Whether that is the scan, with the few points in the first set: each can then have its own
 * distance. */
static inline bool np_plan_scan_of_second(const np_problem *problem, const np_subset subsets[2]) {
    return np_plan_filter(problem, subsets) == NP_SCAN && subsets[0].count <= subsets[1].count;
}

/* Narrows the subsets with the planned filter. With one set, the two subsets are the same. */
bool np_drop_lone_points(np_problem *problem, double distance, np_subset subsets[2]);

/* Whether each point of the first set should walk the second's tree on its own, rather than with
 * the rest of its leaf. */
bool np_plan_each_point(const np_tree *trees);

/* Whether the first set is so much the smaller that a leaf of it would span most of the second's
 * tree, and so should have a leaf for each point. */
bool np_plan_points_apart(const np_problem *problem, const np_subset subsets[2]);

/* Whether the search for the k closest or farthest pairs should guess its limit from a sample. */
bool np_plan_guess(const np_problem *problem, const np_subset subsets[2], size_t k, bool farthest);

/* Whether to rule pairs out by dot products of floats, before their keys are computed. */
bool np_plan_float_copies(const np_space *space, const np_tree *trees);

/* Whether to try a grid of the second set, and no tree, for each point's k nearest. */
bool np_plan_few_centres(const np_problem *problem, size_t k);

/* Whether a leaf should seek its k nearest neighbours in a halo first, and whether a walk should
 * keep shortlists before it keeps exact lists. */
bool np_plan_halos(const np_space *space, const np_tree *searched, size_t k);
bool np_plan_shortlists(size_t k, size_t axes, bool has_float_copies);

/* ---- Codes in place of a tree ---- */

/* Whether a query is worth a survey, if there are columns enough to pay for one, and whether it
 * shows the dense search to be quicker. Without one, it is. */
bool np_plan_may_be_dense(const np_problem *problem, const np_need *need);
bool np_plan_survey(size_t columns);
bool np_plan_dense(const np_problem *problem, const np_need *need, const np_survey *survey);

/* The same for a new index, which is surveyed for so many neighbours. */
enum { NP_USUAL_PARTNERS = 10 };
bool np_plan_may_pack(const np_problem *problem);
bool np_plan_packing(const np_problem *problem, const np_survey *survey);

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

/* Whether a projection of this size could beat that cost, and finding out would take little time.
 */
bool np_plan_try_projection(const np_problem *problem, size_t size, double cost);

/* ---- Plain loops in place of a tree ---- */

/* One of many sets takes them if it has fewer pairs than this. `by_vectors` is whether they can
 * measure a vector of pairs at once, and `in_one_kernel` whether a kernel does all of the query. */
uint64_t np_plan_tiny_pairs(bool by_vectors, bool in_one_kernel);

/* Whether a call without labels takes them. */
bool np_plan_tiny_call(const np_problem *problem);

#endif
