/* The thresholds, all of them measured, at which one way overtakes another. */
#include "search/plan.h"

#include "kernels/halo.h"
#include "kernels/shortlist.h"
#include "sieve/sieve.h"
#include "space/sieve_coordinates.h"

/* A fuzzer's inputs are small, and must be filtered too. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define FEWEST_TO_FILTER 64
#else
#define FEWEST_TO_FILTER 16384
#endif

enum {
    LEAST_K_TO_GUESS = 1 << 9,
    FEWEST_TO_GUESS = 1 << 14,
    FEWEST_FLOAT_AXES = 6,
    MOST_FLOAT_AXES = 100000, /* past this, the error bound rules nothing out */
    FEWEST_FOR_FLOATS = 256
};

np_filter np_plan_filter(const np_problem *problem, const np_subset subsets[2]) {
    if (np_points_in(problem, subsets) < FEWEST_TO_FILTER)
        return NP_NO_FILTER;
    return np_has_sieve_coordinates(&problem->space) ? NP_SIEVE : NP_NO_FILTER;
}

bool np_drop_lone_points(np_problem *problem, double distance, np_subset subsets[2]) {
    return np_plan_filter(problem, subsets) == NP_NO_FILTER ||
           np_sieve_points(problem, distance, FEWEST_TO_FILTER, subsets);
}

/* A filter needs a distance to start from. And tightening a limit from nothing would select among
 * 2k pairs many times over. */
bool np_plan_guess(const np_problem *problem, const np_subset subsets[2], size_t k, bool farthest) {
    return (!farthest && np_plan_filter(problem, subsets) != NP_NO_FILTER) ||
           (k >= LEAST_K_TO_GUESS && k < problem->pair_count / 2 &&
            np_max_size(subsets[0].count, subsets[1].count) >= FEWEST_TO_GUESS);
}

bool np_plan_float_copies(const np_space *space, const np_tree trees[2]) {
    return space->geometry == NP_OPEN && space->key_norm == NP_L2 &&
           space->axes >= FEWEST_FLOAT_AXES && space->axes <= MOST_FLOAT_AXES &&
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
