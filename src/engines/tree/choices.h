/* Every choice among the ways to answer a query with a tree. No choice changes the answer. */
#ifndef NP_TREE_CHOICES_H
#define NP_TREE_CHOICES_H

#include "engines/tree/tree.h"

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
 * the rest of its leaf. Adds to a point's effort, in keys, what its set's sparseness costs. */
bool np_plan_each_point(const np_call *call, const np_tree *trees, double *effort);

/* Whether the first set is so much the sparser that a leaf of it would span much of the second's
 * tree, and so should have a leaf for each point. */
bool np_plan_points_apart(const np_call *call, const np_tree *trees);

/* Whether the search for the k closest or farthest pairs should guess its limit from a sample. */
bool np_plan_guess(const np_problem *problem, const np_subset subsets[2], size_t k, bool farthest);

/* Whether to rule pairs out by dot products of floats, before their keys are computed. */
bool np_plan_float_copies(const np_problem *problem, const np_tree *trees);

/* Whether to try a grid of the second set, and no tree, for each point's k nearest. */
bool np_plan_few_centres(const np_problem *problem, size_t k);

/* Whether a leaf should seek its k nearest neighbours in a halo first, and whether a walk should
 * keep shortlists before it keeps exact lists. */
bool np_plan_halos(const np_problem *problem, const np_tree *searched, size_t k);
bool np_plan_shortlists(const np_problem *problem, size_t k, bool has_float_copies);

/* Whether an index's tree is too large for the cache, and can have a sketch. */
bool np_plan_sketch(const np_call *call, const np_space *space, size_t count);

#endif
