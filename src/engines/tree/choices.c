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
    POINT_EFFORT =
        1000, /* a point on its own waits for memory about as long as so many keys take */
    LEAST_K_TO_GUESS = 1 << 9,
    FEWEST_TO_GUESS = 1 << 14,
    FEWEST_FLOAT_AXES = 4,
    MOST_FLOAT_AXES = 100000, /* past this, the error bound rules nothing out */
    MOST_AXES_FOR_SHORT_LISTS = 64,
    MOST_AXES_FOR_LONG_LISTS = 8,
    MOST_CENTRES = 4095, /* what engines/tree/neighbors/few_centres.h allows */
    POINTS_PER_CENTRE = 128,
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

static double squared_diagonal(const np_node *node, size_t axes) {
    double square = DBL_MIN;
    for (const double *low = node->box; low < node->box + axes; low++)
        square += (low[axes] - *low) * (low[axes] - *low);
    return square;
}

/* The geometric mean of some leaves' squared diagonals. */
static double usual_spread(const np_tree *tree) {
    enum { SAMPLED = 16 };
    double logarithms = 0;
    for (size_t at = 0; at < SAMPLED; at++) {
        const np_node *part = np_part(tree, at * tree->part_count / SAMPLED);
        logarithms += log(squared_diagonal(np_first_leaf(tree, part), tree->axes));
    }
    return exp(logarithms / SAMPLED);
}

/* A leaf that lies near a leaf's first point. */
static const np_node *leaf_beside(const np_tree *tree, np_leaf from) {
    const np_node *node = tree->root;
    while (!np_is_leaf(node)) {
        const np_node *children[2] = {np_left(tree, node), np_right(tree, node)};
        double gaps[2] = {0, 0};
        for (size_t axis = 0; axis < tree->axes; axis++)
            for (size_t side = 0; side < 2; side++) {
                const double *low = children[side]->box + axis;
                double value = from.values[axis * from.count];
                gaps[side] += np_max(np_max(*low - value, value - low[tree->axes]), 0);
            }
        node = children[gaps[1] < gaps[0]];
    }
    return node;
}

/* How many times as densely the second tree's points lie as the first's, where those are; or
 * infinity if that is over `most`. Every leaf counts, since one stray can stretch a leaf across the
 * whole second tree. */
static double relative_density(const np_tree *trees, double most) {
    double density = 0;
    for (const np_node *leaf = np_first_leaf(trees, trees->root); leaf;
         leaf = np_next_leaf(trees, trees->root, leaf)) {
        const np_node *beside = leaf_beside(&trees[1], np_leaf_of(trees, leaf));
        double ratio = squared_diagonal(leaf, trees->axes) / squared_diagonal(beside, trees->axes);
        density += pow(ratio, (double)trees->axes / 2) * beside->count / (double)trees->count;
        if (!(density <= most))
            return INFINITY;
    }
    return density;
}

/* A leaf's points share their work if they lie about as densely as those that they search, if they
 * are duplicates, or if they spread in so many directions that each meets most of the tree. */
static bool are_sparse(const np_tree *trees, double *effort) {
    const double LEAST_SPREAD = 3, LEAST_DENSITY = 16, EFFORT_PER_DENSITY = 128;
    size_t axes = trees->axes, count = trees[0].count, most = trees[1].count / RATIO_FOR_EACH_POINT;
    if (count > most || trees[0].has_sites)
        return false;
    if (axes > 3)
        return count <= NP_LEAF_SIZE / 2 || (axes <= MOST_AXES_FOR_POINTS && count <= most / 8) ||
               usual_spread(&trees[0]) > LEAST_SPREAD * usual_spread(&trees[1]);
    if (count <= NP_LEAF_SIZE)
        return true;
    /* Long lists gain most by sharing. */
    double density =
        relative_density(trees, np_max(pow(*effort / EFFORT_PER_DENSITY, 2), LEAST_DENSITY));
    *effort += isinf(density) ? 0 : density * EFFORT_PER_DENSITY;
    return isinf(density);
}

bool np_plan_each_point(const np_call *call, const np_tree *trees, double *effort) {
    bool each = np_takes(call, NP_PATH_POINTS, are_sparse(trees, effort));
    *effort += each ? POINT_EFFORT : 0;
    return each;
}

bool np_plan_points_apart(const np_call *call, const np_tree *trees) {
    return np_takes(call, NP_PATH_APART,
                    trees[0].count <= trees[1].count / RATIO_FOR_POINTS_APART &&
                        trees->axes <= MOST_AXES_FOR_POINTS &&
                        isinf(relative_density(trees, RATIO_FOR_POINTS_APART / 2.0)));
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
           np_takes(call, NP_PATH_SKETCH, count >= NP_LARGE_TREE);
}
