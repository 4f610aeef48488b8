/* Measures pairs that share a cube. The k-th least of them bounds the k-th distance, far more
 * tightly than the paper's D delta. */
#include "base/threads.h"
#include "engines/published/lenhof_smid/lenhof_smid.h"

typedef struct {
    const np_point_set *set;
    const np_ls_covering *covering;
    double share; /* of each cube's pairs, to be measured */
    np_best *best;
} cubes_job;

/* Takes the pairs that are 1 apart in the cube's list, then 2 apart and so on, since the nearer in
 * that order tend to be the nearer in space. Returns how many it took. */
static uint64_t offer_from_cube(const cubes_job *job, const uint32_t *points, size_t count,
                                np_best_buffer *feed, size_t *tally) {
    const np_point_set *set = job->set;
    double wanted = job->share * (double)count * (double)(count - 1) / 2;
    uint64_t taken = 0;
    for (size_t apart = 1; apart < count && (double)taken < wanted; apart++)
        for (size_t at = apart; at < count; at++, taken++) {
            if (!np_pace(set->call, tally, set->dimension))
                return taken;
            np_ls_offer(set, points[at - apart], points[at], feed);
        }
    return taken;
}

/* Takes the cubes that begin in a range of the covering. */
static void offer_from_cubes(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const cubes_job *job = context;
    const uint32_t *breaks = job->covering->breaks;
    np_best_buffer feed;
    np_best_open(&feed, job->best);
    uint64_t taken = 0;
    for (size_t first = begin, tally = 0; first < end; first++) {
        if (breaks[first] == NP_LS_SAME_CUBE)
            continue;
        size_t next = first + 1;
        while (next < job->set->count && breaks[next] == NP_LS_SAME_CUBE)
            next++;
        taken += offer_from_cube(job, job->covering->points + first, next - first, &feed, &tally);
    }
    np_best_flush(&feed);
    np_count_distances(job->set->call, taken);
}

bool np_ls_offer_within_cubes(const np_point_set *set, const np_ls_covering *covering,
                              np_best *best) {
    /* This is more than any Sigma that the search accepts. Only ties make Sigma larger. */
    double enough = 8 * (double)best->k + 4 * (double)set->count;
    cubes_job job = {set, covering, enough / (double)covering->sigma, best};
    size_t workers = np_workers(set->call, (double)set->count, 4 * NP_LS_BLOCK);
    return np_parallel_ranges(set->call, workers, set->count, NP_LS_BLOCK, offer_from_cubes, &job);
}
