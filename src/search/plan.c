/* The thresholds, all of them measured, at which one way overtakes another. */
#include "search/plan.h"

#include "kernels/halo.h"
#include "kernels/shortlist.h"
#include "sieve/scan.h"
#include "sieve/sieve.h"
#include "space/sieve_coordinates.h"

/* A fuzzer's inputs are small, and must be filtered too. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define FEWEST_TO_FILTER 64
#else
#define FEWEST_TO_FILTER 16384
#endif

enum {
    MOST_TO_SCAN_FOR = 48,
    RATIO_FOR_EACH_POINT = 8, /* of the second set to the first, as is the next */
    RATIO_FOR_POINTS_APART = 512,
    MOST_AXES_FOR_POINTS = 8,
    LEAST_K_TO_GUESS = 1 << 9,
    FEWEST_TO_GUESS = 1 << 14,
    FEWEST_FLOAT_AXES = 6,
    MOST_FLOAT_AXES = 100000, /* past this, the error bound rules nothing out */
    FEWEST_FOR_FLOATS = 256
};

static bool has_index(const np_problem *problem) {
    return problem->indexes[0] || problem->indexes[1];
}

np_filter np_plan_filter(const np_problem *problem, const np_subset subsets[2]) {
    if (np_points_in(problem, subsets) < FEWEST_TO_FILTER || has_index(problem))
        return NP_NO_FILTER;
    if (problem->two_sets && !np_is_periodic(&problem->space) &&
        np_min_size(subsets[0].count, subsets[1].count) <= MOST_TO_SCAN_FOR)
        return NP_SCAN;
    return np_has_sieve_coordinates(&problem->space) && problem->space.geometry != NP_COSINE
               ? NP_SIEVE
               : NP_NO_FILTER;
}

bool np_drop_lone_points(np_problem *problem, double distance, np_subset subsets[2]) {
    np_filter filter = np_plan_filter(problem, subsets);
    if (filter == NP_SCAN)
        return np_scan_points(problem, &distance, 0, subsets);
    return filter == NP_NO_FILTER || np_sieve_points(problem, distance, FEWEST_TO_FILTER, subsets);
}

/* A leaf's points share their work if they lie about as densely as those that they search, if they
 * are duplicates, or if there are so many axes that each meets most of the tree. */
bool np_plan_each_point(const np_tree *trees) {
    size_t axes = trees->axes, ratio = axes <= 3 ? RATIO_FOR_EACH_POINT : 8 * RATIO_FOR_EACH_POINT;
    return trees[0].count <= trees[1].count / ratio && !trees[0].has_sites &&
           (axes <= MOST_AXES_FOR_POINTS || trees[0].count <= NP_MAX_LANES);
}

bool np_plan_points_apart(const np_problem *problem, const np_subset subsets[2]) {
    return subsets[0].count <= subsets[1].count / RATIO_FOR_POINTS_APART &&
           problem->space.axes <= MOST_AXES_FOR_POINTS;
}

/* A filter needs a distance to start from. And tightening a limit from nothing would select among
 * 2k pairs many times over, which for a large k outweighs even restoring an index's points. */
bool np_plan_guess(const np_problem *problem, const np_subset subsets[2], size_t k, bool farthest) {
    size_t larger = np_max_size(subsets[0].count, subsets[1].count);
    size_t least_k = np_max_size(LEAST_K_TO_GUESS, has_index(problem) ? larger / 32 : 0);
    return (!farthest && np_plan_filter(problem, subsets) != NP_NO_FILTER) ||
           (k >= least_k && k < problem->pair_count / 2 && larger >= FEWEST_TO_GUESS);
}

bool np_plan_float_copies(const np_space *space, const np_tree *trees) {
    return !np_is_periodic(space) && space->key_norm == NP_L2 && space->axes >= FEWEST_FLOAT_AXES &&
           space->axes <= MOST_FLOAT_AXES &&
           np_min_size(trees[0].count, trees[1].count) >= FEWEST_FOR_FLOATS;
}

/* Powers are slow, and such a ball fills over half of its cube. */
bool np_plan_cube_prefilter(const np_space *space) {
    return space->key_norm == NP_LP && space->p >= 2 && space->axes <= 3 && !np_is_periodic(space);
}

bool np_plan_halos(const np_space *space, const np_tree *searched, size_t k) {
    return space->key_norm == NP_L2 && (space->axes == 2 || space->axes == 3) &&
           k < NP_MAX_HALO_SLOTS && !np_is_leaf(searched->root);
}

/* Only the exact lists use the floats. */
bool np_plan_shortlists(size_t k, bool has_float_copies) {
    return k < NP_MAX_SLOTS && !has_float_copies;
}
