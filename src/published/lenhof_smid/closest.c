/* The two phases: approximate the k-th smallest L-infinity distance, then enumerate. */
#include "base/memory.h"
#include "base/results.h"
#include "base/threads.h"
#include "published/lenhof_smid/lenhof_smid.h"
#include "published/published.h"

/* The paper compares all pairs if they number less than 20^D (k + 2n), and accepts any Sigma from k
 * up to that. Correctness needs only Sigma >= k, and with those constants it would compare every
 * pair of a million points in 3-D. These two take their place. */
static bool all_pairs_are_few(uint64_t pairs, uint64_t k, uint64_t count) {
    return pairs / 4 <= k + 2 * count;
}

static uint64_t largest_sigma(uint64_t k, uint64_t count) {
    return 4 * k + count / 16;
}

typedef struct {
    const np_ls_arrays *arrays;
    const np_item *order; /* NULL for the first axis, along which the points are numbered */
    size_t axis;
} array_job;

static void fill_array(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const array_job *job = context;
    const np_ls_arrays *arrays = job->arrays;
    size_t offset = job->axis * arrays->set.count;
    for (size_t place = begin; place < end; place++) {
        size_t point = job->order ? (size_t)job->order[place].tie : place;
        /* Adding 0 turns -0 into 0. */
        arrays->coordinates[offset + place] = np_row(&arrays->set, point)[job->axis] + 0;
        if (arrays->parallel)
            arrays->links[offset + point] = (uint32_t)place;
        else
            arrays->links[offset + place] = (uint32_t)point;
    }
}

static bool build_arrays(np_ls_arrays *arrays) {
    const np_point_set *set = &arrays->set;
    np_call *call = set->call;
    arrays->parallel = np_workers(call, INFINITY, 1) > 1;
    arrays->workers = np_workers(call, (double)set->count, 4 * NP_LS_BLOCK);
    arrays->blocks = np_divide_up(set->count, NP_LS_BLOCK);
    arrays->coordinates = np_allocate(call, set->count, set->dimension * sizeof(double));
    arrays->links = np_allocate(call, set->count, set->dimension * sizeof(uint32_t));
    for (size_t axis = 0; axis < set->dimension && np_ok(call); axis++) {
        np_item *order = axis ? np_order_along(set, axis) : NULL;
        if (order && arrays->parallel)
            np_touch_pages(call, arrays->links + axis * set->count, set->count * sizeof(uint32_t));
        array_job job = {arrays, order, axis};
        np_parallel_ranges(call, arrays->workers, set->count, NP_LS_BLOCK, fill_array, &job);
        np_free(call, order);
    }
    return np_ok(call);
}

static bool cover(const np_ls_arrays *arrays, double delta, np_ls_covering *covering) {
    delta = np_min(delta, DBL_MAX);
    return arrays->parallel ? np_ls_cover_in_parallel(arrays, delta, covering)
                            : np_ls_cover_sequentially(arrays, delta, covering);
}

/* Section 3.1. Leaves in the stats the least delta seen with Sigma >= k, or 0 if there is none.
 * Ties can make the candidates run out before any is accepted. */
static bool approximate(const np_ls_arrays *arrays, uint64_t k, np_ls_covering *covering) {
    np_call *call = arrays->set.call;
    nearpair_stats *stats = &call->stats;
    np_ls_candidates *candidates = np_ls_candidates_open(arrays);
    if (!candidates)
        return false;
    double delta = 0, at_first = 0;
    for (uint64_t left; (left = np_ls_propose(candidates, &delta)) > 0;) {
        at_first = np_max(at_first, (double)left);
        double done = 1 - log((double)left) / log(at_first);
        np_step(call, done, done);
        stats->rounds++;

        if (delta > 0 && !cover(arrays, delta, covering))
            return false;
        uint64_t sigma = delta > 0 ? covering->sigma : 0;
        if (sigma >= k && (stats->sigma == 0 || delta < stats->delta)) {
            stats->delta = np_min(delta, DBL_MAX);
            stats->sigma = sigma;
        }
        if (sigma >= k && sigma <= largest_sigma(k, arrays->set.count))
            break;
        np_ls_reject(candidates, sigma >= k);
    }
    np_ls_candidates_close(candidates);
    return np_ok(call);
}

/* Offers the first k pairs that share a cube. */
static void offer_duplicates(const np_point_set *set, const np_ls_covering *covering,
                             np_best *best) {
    np_best_buffer feed;
    np_best_open(&feed, best);
    const uint32_t *points = covering->points;
    size_t left = best->k, tally = 0;
    for (size_t a = 0, b = 1; left > 0 && np_pace(set->call, &tally, 1); b++) {
        if (b < set->count && covering->breaks[b] == NP_LS_SAME_CUBE) {
            np_best_offer(&feed, np_pair_item(set, points[a], points[b], 0));
            left--;
        } else {
            b = ++a;
        }
    }
    np_best_flush(&feed);
}

static bool offer_close_pairs(np_ls_arrays *arrays, uint64_t k, np_best *best) {
    const np_point_set *set = &arrays->set;
    np_call *call = set->call;
    np_ls_covering covering = {.points = np_allocate(call, set->count, sizeof(uint32_t)),
                               .breaks = np_allocate(call, set->count, sizeof(uint32_t))};
    if (!covering.points || !covering.breaks || !build_arrays(arrays))
        return false;

    /* Delta must be positive, so the case in which the k-th distance is 0 comes first. In the
     * finest covering, only duplicates share a cube. */
    np_phase(call, "approximate");
    np_step(call, 0, 0);
    if (!cover(arrays, DBL_TRUE_MIN, &covering))
        return false;
    if (covering.sigma >= k) {
        offer_duplicates(set, &covering, best);
        return np_ok(call);
    }
    if (!approximate(arrays, k, &covering))
        return false;

    /* Section 3.2. At least k pairs lie within D^(1/t) delta, and the margin covers rounding. If
     * even the largest difference was too small, Lemmas 2 and 3 say that all pairs are O(k + n). */
    np_phase(call, "enumerate");
    if (call->stats.sigma == 0)
        return np_ls_enumerate(set, NULL, INFINITY, best);
    double side =
        pow((double)set->dimension, 1 / set->space->p) * (1 + 0x1p-20) * call->stats.delta;
    np_step(call, 0, 0);
    return cover(arrays, side, &covering) && np_ls_enumerate(set, &covering, side, best);
}

bool np_lenhof_smid_closest(np_problem *problem, uint64_t k, nearpair_sort sort,
                            nearpair_pairs *result) {
    np_call *call = &problem->call;
    np_ls_arrays arrays;
    np_point_set *set = &arrays.set;
    np_best best;
    if (problem->pair_count > UINT64_MAX / problem->space.dimension)
        return np_fail(call, NEARPAIR_UNSUPPORTED,
                       "lenhof-smid cannot count the coordinate differences of so many points");
    if (!np_point_set_load(problem, set) || !np_best_init(call, &best, k) ||
        !np_rearrange(set, np_order_along(set, 0)))
        return false;
    if (all_pairs_are_few(problem->pair_count, k, set->count)) {
        np_phase(call, "enumerate");
        np_ls_enumerate(set, NULL, INFINITY, &best);
    } else {
        offer_close_pairs(&arrays, k, &best);
    }
    /* Step 3: linear selection, which `best` has been applying whenever it held 2k pairs. */
    return np_ok(call) && np_best_finish(&best) &&
           np_pairs_from_items(call, best.items, best.count, false, sort, result);
}
