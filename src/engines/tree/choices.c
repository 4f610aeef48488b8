/* The thresholds, all of them measured, at which one way overtakes another. */
#include "engines/tree/choices.h"

#include "base/paths.h"
#include "engines/tree/filters/near_few.h"
#include "engines/tree/filters/sieve.h"
#include "kernels/halo.h"
#include "kernels/shortlist.h"
#include "space/sieve_coordinates.h"

enum {
    FEWEST_TO_FILTER = 1 << 14,
    FEWEST_TO_SIEVE = 64, /* even if it is forced */
    MOST_TO_SCAN_FOR = 48,
    RATIO_FOR_EACH_POINT = 8, /* of the second set to the first, as is the next */
    RATIO_FOR_POINTS_APART = 512,
    MOST_AXES_FOR_POINTS = 8,
    LEAST_K_TO_GUESS = 1 << 9,
    FEWEST_TO_GUESS = 1 << 14,
    FEWEST_FLOAT_AXES = 4,
    MOST_FLOAT_AXES = 100000, /* past this, the error bound rules nothing out */
    MOST_AXES_FOR_SHORT_LISTS = 64,
    MOST_AXES_FOR_LONG_LISTS = 8,
    MOST_CENTRES = 4095, /* what engines/tree/neighbors/few_centres.h allows */
    POINTS_PER_CENTRE = 128,
    FEWEST_TO_SKETCH = 1 << 17,
    FEWEST_FOR_FLOATS = 256
};

static bool has_index(const np_problem *problem) {
    return problem->indexes[0] || problem->indexes[1];
}

np_filter np_plan_filter(const np_problem *problem, const np_subset subsets[2]) {
    const np_call *call = &problem->call;
    bool are_many = np_points_in(problem, subsets) >= FEWEST_TO_FILTER;
    size_t fewer = np_min_size(subsets[0].count, subsets[1].count);
    if (has_index(problem))
        return NP_NO_FILTER;
    if (problem->two_sets && !np_is_periodic(&problem->space) && fewer <= MOST_TO_SCAN_FOR &&
        np_takes(call, NP_PATH_SCAN,
                 are_many || np_points_in(problem, subsets) >= POINTS_PER_CENTRE * (fewer + 8)))
        return NP_SCAN;
    return np_has_sieve_coordinates(&problem->space) &&
                   np_points_in(problem, subsets) >= FEWEST_TO_SIEVE &&
                   np_takes(call, NP_PATH_SIEVE, are_many)
               ? NP_SIEVE
               : NP_NO_FILTER;
}

bool np_drop_lone_points(np_problem *problem, double distance, np_subset subsets[2]) {
    np_filter filter = np_plan_filter(problem, subsets);
    distance = np_widest_reach(&problem->condition, distance);
    if (filter == NP_SCAN)
        return np_keep_near_few(problem, &distance, 0, subsets);
    return filter == NP_NO_FILTER ||
           np_sieve_points(problem, distance,
                           np_takes(&problem->call, NP_PATH_SIEVE, false) ? FEWEST_TO_SIEVE
                                                                          : FEWEST_TO_FILTER,
                           subsets);
}

/* The geometric mean of some leaves' squared diagonals. */
static double usual_spread(const np_tree *tree) {
    enum { SAMPLED = 16 };
    double logarithms = 0;
    for (size_t at = 0; at < SAMPLED; at++) {
        const double *box =
            np_first_leaf(tree, np_part(tree, at * tree->part_count / SAMPLED))->box;
        double square = DBL_MIN;
        for (size_t axis = 0; axis < tree->axes; axis++)
            square += (box[tree->axes + axis] - box[axis]) * (box[tree->axes + axis] - box[axis]);
        logarithms += log(square);
    }
    return exp(logarithms / SAMPLED);
}

/* A leaf's points share their work if they lie about as densely as those that they search, if they
 * are duplicates, or if they spread in so many directions that each meets most of the tree. */
static bool are_sparse(const np_tree *trees) {
    const double LEAST_SPREAD = 3;
    size_t axes = trees->axes, count = trees[0].count, most = trees[1].count / RATIO_FOR_EACH_POINT;
    if (count > most || trees[0].has_sites)
        return false;
    return axes <= 3 || count <= NP_LEAF_SIZE / 2 ||
           (axes <= MOST_AXES_FOR_POINTS && count <= most / 8) ||
           usual_spread(&trees[0]) > LEAST_SPREAD * usual_spread(&trees[1]);
}

bool np_plan_each_point(const np_call *call, const np_tree *trees) {
    return np_takes(call, NP_PATH_POINTS, are_sparse(trees));
}

bool np_plan_points_apart(const np_problem *problem, const np_subset subsets[2]) {
    return problem->two_sets &&
           np_takes(&problem->call, NP_PATH_APART,
                    subsets[0].count <= subsets[1].count / RATIO_FOR_POINTS_APART &&
                        problem->space.axes <= MOST_AXES_FOR_POINTS);
}

/* A filter needs a distance to start from. And tightening a limit from nothing would select among
 * 2k pairs many times over, which for a large k outweighs even restoring an index's points. */
bool np_plan_guess(const np_problem *problem, const np_subset subsets[2], size_t k, bool farthest) {
    size_t larger = np_max_size(subsets[0].count, subsets[1].count);
    size_t least_k = np_max_size(LEAST_K_TO_GUESS, has_index(problem) ? larger / 32 : 0);
    bool pays = (!farthest && np_plan_filter(problem, subsets) != NP_NO_FILTER) ||
                (k >= least_k && k < problem->pair_count / 2 && larger >= FEWEST_TO_GUESS);
    return larger >= FEWEST_TO_SIEVE && np_takes(&problem->call, NP_PATH_GUESS, pays);
}

bool np_plan_float_copies(const np_problem *problem, const np_tree *trees) {
    const np_space *space = &problem->space;
    size_t larger = trees[1].count >= trees[0].count, fewer = trees[!larger].count;
    bool outweighs_the_query =
        problem->indexes[larger] && fewer < trees[larger].count / RATIO_FOR_EACH_POINT;
    return !np_is_periodic(space) && space->key_norm == NP_L2 && space->axes >= FEWEST_FLOAT_AXES &&
           space->axes <= MOST_FLOAT_AXES &&
           np_takes(&problem->call, NP_PATH_FLOATS,
                    fewer >= FEWEST_FOR_FLOATS && !outweighs_the_query);
}

bool np_plan_few_centres(const np_problem *problem, size_t k) {
    const np_space *space = &problem->space;
    size_t points = problem->sets[0].count, centres = problem->sets[1].count;
    return problem->two_sets && !np_has_condition(&problem->condition) && k == 1 &&
           np_is_open(space) && space->norm == NP_L2 && space->axes <= 3 && !problem->indexes[0] &&
           centres <= MOST_CENTRES &&
           np_takes(&problem->call, NP_PATH_GRID,
                    points >= FEWEST_TO_FILTER && centres <= points / POINTS_PER_CENTRE);
}

bool np_plan_halos(const np_problem *problem, const np_tree *searched, size_t k) {
    const np_space *space = &problem->space;
    return !np_has_condition(&problem->condition) && space->key_norm == NP_L2 &&
           (space->axes == 2 || space->axes == 3) && k < NP_MAX_HALO_SLOTS &&
           !np_is_leaf(searched->root) && np_takes(&problem->call, NP_PATH_HALO, true);
}

/* The exact lists multiply floats in larger tiles, and long shortlists use none. */
bool np_plan_shortlists(const np_problem *problem, size_t k, bool has_float_copies) {
    size_t most_axes = np_keeps_order(k) ? MOST_AXES_FOR_SHORT_LISTS : MOST_AXES_FOR_LONG_LISTS;
    return k < NP_MAX_SLOTS &&
           np_takes(&problem->call,
                    np_keeps_order(k) ? NP_PATH_SHORTLISTS : NP_PATH_LONG_SHORTLISTS,
                    !has_float_copies || problem->space.axes <= most_axes);
}

/* In 2-D it would take an index past one and a half times its points' memory. */
bool np_plan_sketch(const np_call *call, const np_space *space, size_t count) {
    return np_is_open(space) && space->norm == NP_L2 && space->keys_are_exact && space->axes == 3 &&
           np_takes(call, NP_PATH_SKETCH, count >= FEWEST_TO_SKETCH);
}
