/* The k closest pairs in O(n log n + k), in two phases: approximate the k-th smallest L-infinity
 * distance, then enumerate. Sections 3 and 4 take the same steps, and differ within them. */
#include "base/memory.h"
#include "collect/results.h"
#include "engines/published/lenhof_smid/lenhof_smid.h"
#include "engines/published/published.h"

/* The paper compares all pairs if they number less than 20^D (k + 2n), and accepts any Sigma from k
 * up to that. Correctness needs only Sigma >= k, and with those constants it would compare every
 * pair of a million points in 3-D. These two take their place. */
static bool all_pairs_are_few(uint64_t pairs, uint64_t k, uint64_t count) {
    return pairs / 4 <= k + 2 * count;
}

static uint64_t largest_sigma(uint64_t k, uint64_t count) {
    return 4 * k + count / 16;
}

static bool cover(const np_ls_arrays *arrays, double delta, np_ls_covering *covering) {
    covering->delta = delta = np_min(np_max(delta, DBL_TRUE_MIN), DBL_MAX);
    return arrays->parallel ? np_ls_cover_in_parallel(arrays, delta, covering)
                            : np_ls_cover_sequentially(arrays, delta, covering);
}

/* For a delta past every difference. The points stay in the order of the last covering. */
static bool merge_cubes(const np_point_set *set, np_ls_covering *covering) {
    for (NP_EACH(place, set->count - 1, set->call))
        covering->breaks[place + 1] = NP_LS_SAME_CUBE;
    covering->delta = INFINITY;
    covering->sigma = (uint64_t)set->count * (set->count - 1) / 2;
    return np_ok(set->call);
}

/* Section 3.1, the approximation phase: a binary search over the coordinate differences, for a
 * covering with Sigma >= k but not much more. Leaves its delta and Sigma in the stats. */
static bool approximate(const np_ls_arrays *arrays, uint64_t k, np_ls_covering *covering) {
    np_call *call = arrays->set.call;
    nearpair_stats *stats = &call->stats;
    np_ls_candidates *candidates = np_ls_candidates_open(arrays);
    if (!candidates)
        return false;
    bool accepted = false;
    /* Steps 1 and 2: delta is a weighted median of the candidate differences. */
    for (double delta; !accepted && np_ls_propose(candidates, &delta); stats->rounds++) {
        /* Step 3: construct a delta-covering and compute Sigma. */
        if (!cover(arrays, delta, covering))
            return false;
        if (covering->sigma < k) { /* case 2 */
            np_ls_discard(candidates, NP_LS_TOO_SMALL);
            continue;
        }
        accepted = covering->sigma <= largest_sigma(k, arrays->set.count); /* case 1 */
        if (!accepted)                                                     /* case 3 */
            np_ls_discard(candidates, NP_LS_TOO_LARGE);
        if (accepted || stats->sigma == 0 || delta < stats->delta) {
            stats->delta = covering->delta;
            stats->sigma = covering->sigma;
        }
    }
    np_ls_candidates_close(candidates);
    if (accepted || !np_ok(call))
        return np_ok(call);

    /* Ties can make the candidates run out. Then take the least delta that was too large. */
    return stats->sigma ? cover(arrays, stats->delta, covering)
                        : merge_cubes(&arrays->set, covering);
}

/* Section 3.2, the enumeration phase, given a covering with Sigma >= k. */
static bool enumerate(const np_ls_arrays *arrays, np_ls_covering *covering, np_best *best) {
    const np_point_set *set = &arrays->set;
    np_phase(set->call, "enumerate");
    np_progress_span(set->call, 0, 0);

    /* At least k pairs lie within a radius of D delta, as the paper says, but also within the k-th
     * least distance inside the cubes, which is smaller. If that is 0, nothing can be closer. */
    if (!np_ls_offer_within_cubes(set, covering, best) || !np_best_finish(best))
        return false;
    double radius = np_from_bits(best->kth_best.key);
    if (radius == 0)
        return true;
    np_best_restart(best, best->k, (np_item){np_bits(radius), UINT64_MAX});

    /* Step 1: construct a second covering. Any side is correct. Small cubes fit the radius closely,
     * and do not join the layers of a lattice. */
    if (!cover(arrays, np_min(radius, covering->delta) / 2, covering))
        return false;

    /* Step 2: list the pairs in cubes that lie within the radius of each other. */
    if (!np_ls_enumerate(set, covering, radius, best))
        return false;

    /* Step 3: select the k closest. `best` has also done so on the way, whenever it held 2k. */
    return np_best_finish(best);
}

static bool run_both_phases(const np_point_set *set, np_best *best) {
    np_call *call = set->call;
    np_ls_arrays arrays;
    np_ls_covering covering = {.points = np_allocate(call, set->count, sizeof(uint32_t)),
                               .breaks = np_allocate(call, set->count, sizeof(uint32_t))};
    if (!covering.points || !covering.breaks || !np_ls_build_arrays(set, &arrays))
        return false;
    np_phase(call, "approximate");
    np_progress_span(call, 0, 0);

    /* In the finest covering only duplicates share a cube. With k such pairs, no search is due. */
    if (!cover(&arrays, DBL_TRUE_MIN, &covering))
        return false;
    if (covering.sigma < best->k && !approximate(&arrays, best->k, &covering))
        return false;
    return enumerate(&arrays, &covering, best);
}

static bool compare_all_pairs(const np_point_set *set, np_best *best) {
    np_phase(set->call, "enumerate");
    return np_ls_enumerate(set, NULL, INFINITY, best) && np_best_finish(best);
}

bool np_lenhof_smid_closest(np_problem *problem, np_query *query) {
    uint64_t k = query->k;
    np_call *call = &problem->call;
    np_point_set set;
    np_best best;
    if (problem->pair_count > UINT64_MAX / problem->space.dimension)
        return np_fail(call, NEARPAIR_UNSUPPORTED,
                       "lenhof-smid cannot count the coordinate differences of so many points");
    if (!np_point_set_load(problem, &set) || !np_best_init(call, &best, k) ||
        !np_rearrange(&set, np_order_along(&set, 0)))
        return false;
    bool found = all_pairs_are_few(problem->pair_count, k, set.count)
                     ? compare_all_pairs(&set, &best)
                     : run_both_phases(&set, &best);
    /* Theorem 2's pairs come in no order. Only a caller who asks for one pays for a sort. */
    return found && np_best_to_pairs(&best, NP_NEAREST, query);
}
