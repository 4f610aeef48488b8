/* The thresholds, all of them measured, at which one way overtakes another. */
#include "search/plan.h"

#include "index/index.h"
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
    FEWEST_FLOAT_AXES = 4,
    MOST_FLOAT_AXES = 100000, /* past this, the error bound rules nothing out */
    MOST_AXES_FOR_SHORT_LISTS = 64,
    MOST_AXES_FOR_LONG_LISTS = 8,
    MOST_CENTRES = 4095, /* what knn/few_centres.h allows */
    POINTS_PER_CENTRE = 128,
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
    return np_has_sieve_coordinates(&problem->space) ? NP_SIEVE : NP_NO_FILTER;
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

bool np_plan_few_centres(const np_problem *problem, size_t k) {
    const np_space *space = &problem->space;
    size_t points = problem->sets[0].count, centres = problem->sets[1].count;
    return problem->two_sets && k == 1 && space->geometry == NP_OPEN && space->norm == NP_L2 &&
           space->axes <= 3 && !problem->indexes[0] && points >= FEWEST_TO_FILTER &&
           centres <= np_min_size(MOST_CENTRES, points / POINTS_PER_CENTRE);
}

bool np_plan_halos(const np_space *space, const np_tree *searched, size_t k) {
    return space->key_norm == NP_L2 && (space->axes == 2 || space->axes == 3) &&
           k < NP_MAX_HALO_SLOTS && !np_is_leaf(searched->root);
}

/* The exact lists multiply floats in larger tiles, and long shortlists use none. */
bool np_plan_shortlists(size_t k, size_t axes, bool has_float_copies) {
    size_t most_axes = np_keeps_order(k) ? MOST_AXES_FOR_SHORT_LISTS : MOST_AXES_FOR_LONG_LISTS;
    return k < NP_MAX_SLOTS && (!has_float_copies || axes <= most_axes);
}

/* ---- Codes in place of a tree. Times are in cycles, on AVX-512; their ratios hold on AVX2. ----
 */

#define SETUP_SHARE 0.1  /* of a search's time, for what may or may not shorten it */
#define MOST_UNSURE 0.03 /* a tree's kernels measure a pair 30 times as fast as a dense search */
#define HIT_COST 100.0

enum {
    FEWEST_DENSE_AXES = 8,
    WIDE = 32, /* from this many axes, building a tree costs far more than coding its points */
    FEWEST_PAIRS_IF_WIDE = 1 << 8,
    FEWEST_PAIRS_IF_NARROW = 1 << 21,
    MOST_DIRECT_COLUMNS = 4,
    MOST_WITHOUT_SURVEY = 16,
    MOST_FEW_COLUMNS = NP_IS_CHECKED ? 2 * NP_PANEL : 22 * NP_PANEL,
    LONGEST_DENSE_LIST = 2048 /* their candidates take nearly twice the result's memory */
};

/* Tests and fuzzers have small inputs, and must reach every part of the dense search with those
 * that it handles worst too. So in checked builds half of the small problems take it whatever it
 * costs, and half of those a projection. */
static bool is_forced(const np_problem *problem, size_t one_in) {
    return NP_IS_CHECKED && problem->pair_count < 1 << 21 && problem->sets[1].count % one_in == 1;
}

bool np_plan_few_columns(const np_problem *problem, size_t columns) {
    return problem->two_sets && columns <= MOST_FEW_COLUMNS;
}

bool np_plan_direct(const np_problem *problem, size_t columns) {
    return problem->two_sets && columns <= MOST_DIRECT_COLUMNS && problem->space.norm == NP_L2;
}

bool np_plan_survey(size_t columns) {
    return columns > MOST_WITHOUT_SURVEY;
}

/* A tree that is already built serves a few points sooner than its own points could be restored. */
bool np_plan_may_be_dense(const np_problem *problem, const np_need *need) {
    size_t axes = problem->space.axes, larger = problem->sets[1].count >= problem->sets[0].count;
    if (axes < FEWEST_DENSE_AXES || !np_can_code(&problem->space) ||
        (isfinite(need->partners) && need->own_limits && need->partners > LONGEST_DENSE_LIST))
        return false;
    size_t fewer = problem->sets[!larger].count;
    if (problem->indexes[larger] && !problem->indexes[larger]->packing &&
        np_plan_few_columns(problem, fewer))
        return false;
    return is_forced(problem, 2) ||
           (axes >= WIDE ? problem->pair_count >= FEWEST_PAIRS_IF_WIDE
                         : problem->pair_count >= FEWEST_PAIRS_IF_NARROW && np_plan_survey(fewer));
}

double np_plan_pair_cost(size_t axes, size_t size, double passing) {
    return (double)(size + 8) / 32 + np_max(passing, 0) * (HIT_COST + (double)axes / 8);
}

bool np_plan_dense(const np_problem *problem, const np_need *need, const np_survey *survey) {
    double axes = (double)problem->space.axes, pairs = (double)problem->pair_count;
    double points = (double)(problem->sets[0].count + problem->two_sets * problem->sets[1].count);
    bool is_l2 = problem->space.norm == NP_L2;
    /* Boxes fit a ball ever more loosely as the axes grow in number. */
    double compared = np_min(survey->near * (2 + axes / 4), 1);
    double tree = points * axes * 25 +
                  pairs * compared * (2 + axes / (is_l2 ? 20 : 8)) * (need->own_limits ? 1.7 : 1);
    if (need->own_limits && isfinite(need->partners)) /* a tree's lists are dear when wide */
        tree = tree * (axes > MOST_AXES_FOR_SHORT_LISTS ? 2 : 1) +
               (double)problem->sets[0].count * need->partners * 120 * sqrt(axes);
    /* Where a tree prunes, so does a small projection. */
    size_t size =
        is_l2 && axes >= WIDE && compared < 0.5 ? NP_LEAST_PROJECTION : problem->space.axes;
    double hits = pairs * survey->passing;
    if (isfinite(need->partners)) /* limits start infinite, and take a while to fall */
        hits = (double)problem->sets[0].count *
               (need->own_limits ? NP_PANEL + 20 * need->partners : 8 * need->partners);
    double dense =
        points * (100 + 2 * axes) + pairs * np_plan_pair_cost(size, size, 0) + hits * HIT_COST;
    return is_forced(problem, 2) ||
           (survey->unsure <= MOST_UNSURE && dense < (axes < WIDE ? 0.7 : 1) * tree &&
            survey->passing < 0.5);
}

bool np_plan_may_pack(const np_problem *problem) {
    return problem->space.axes >= WIDE && np_can_code(&problem->space) &&
           np_plan_survey(problem->sets[0].count);
}

bool np_plan_packing(const np_problem *problem, const np_survey *survey) {
    return is_forced(problem, 2) || (survey->unsure <= MOST_UNSURE && survey->near > 0.02);
}

double np_plan_whole_cost(const np_problem *problem) {
    size_t axes = problem->space.axes;
    return is_forced(problem, 4) ? INFINITY : np_plan_pair_cost(axes, axes, 0);
}

bool np_plan_try_projection(const np_problem *problem, size_t size, double cost) {
    const np_space *space = &problem->space;
    double points = (double)np_max_size(problem->sets[0].count, problem->sets[1].count);
    double pairs = (double)problem->pair_count;
    double finding = (double)size * (double)space->axes * np_min(points, NP_AXES_SAMPLE) / 2;
    double projecting = points * (double)size * (16 + (double)space->axes / 24);
    return space->norm == NP_L2 && size <= NP_MAX_PROJECTION && 2 * size <= space->axes &&
           np_plan_pair_cost(space->axes, size, 0) + projecting / pairs < 0.9 * cost &&
           finding < SETUP_SHARE * cost * pairs;
}

bool np_plan_order(const np_problem *problem) {
    return !problem->two_sets &&
           np_plan_try_projection(problem, NP_LEAST_PROJECTION, np_plan_whole_cost(problem));
}

/* ---- Plain loops in place of a tree ---- */

uint64_t np_plan_tiny_pairs(bool by_vectors, bool in_one_kernel) {
    return !by_vectors ? 256 : in_one_kernel ? 1 << 16 : 1 << 13;
}

/* Small tests must still reach the tree, so checked builds take fewer. */
bool np_plan_tiny_call(const np_problem *problem) {
    size_t points = problem->sets[0].count + (problem->two_sets ? problem->sets[1].count : 0);
    return !has_index(problem) && points <= (NP_IS_CHECKED ? 4 : 32);
}
