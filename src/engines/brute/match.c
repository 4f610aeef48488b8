/* Matching, without listing the pairs. Two unmatched points that are each other's nearest are a
 * match, since no pair with either comes before theirs. Going from a point to its nearest, and from
 * that to its own, ends at two such. */
#include "base/memory.h"
#include "collect/best.h"
#include "collect/matching.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

typedef struct {
    np_brute_scan scan;
    double radius;
    bool *is_settled[2];
    size_t work;
} match_job;

/* A point's first pair with an unsettled point of the other set, or NP_NO_ITEM. */
static np_item first_pair(match_job *job, size_t set, uint32_t point) {
    np_problem *problem = job->scan.problem;
    np_item first = NP_NO_ITEM;
    uint64_t measured = 0;
    for (uint32_t other = 0; other < problem->sets[!set].count &&
                             np_pace(&problem->call, &job->work, problem->space.columns);
         other++) {
        if (job->is_settled[!set][other])
            continue;
        uint32_t i = set ? other : point, j = set ? point : other;
        double distance = np_brute_distance(&job->scan, i, j);
        measured++;
        if (distance <= job->radius && np_bits(distance) < first.key)
            first = (np_item){np_bits(distance), np_pack(i, j)};
    }
    np_count_distances(&problem->call, measured);
    return first;
}

bool np_brute_match(np_problem *problem, np_query *query) {

    np_call *call = &problem->call;
    match_job job = {.radius = query->radius};
    size_t count = problem->sets[0].count, most = np_min_size(count, problem->sets[1].count);
    for (size_t set = 0; set < 2; set++)
        job.is_settled[set] = np_allocate_zeroed(call, problem->sets[set].count, sizeof(bool));
    uint32_t *chain = np_allocate(call, 2 * most + 1, sizeof *chain); /* from each set in turn */
    if (!np_start_matching(problem, query) || !np_brute_begin(problem, &job.scan))
        return false;
    np_matching *matching = query->matching;
    matching->needs_sorting = true;
    for (uint32_t start = 0; start < count; start++) {
        chain[0] = start;
        for (size_t last = 0; !job.is_settled[0][start];) {
            size_t set = last % 2;
            np_item pair = first_pair(&job, set, chain[last]);
            if (!np_progress(call, (double)start / (double)count))
                return false;
            uint32_t nearest = set ? np_packed_i(pair.tie) : np_packed_j(pair.tie);
            if (pair.key == UINT64_MAX) {
                job.is_settled[0][start] = true;
            } else if (last > 0 && nearest == chain[last - 1]) {
                job.is_settled[set][chain[last]] = job.is_settled[!set][nearest] = true;
                matching->matches[matching->count++] = pair;
                last -= np_min_size(last, 2);
            } else {
                chain[++last] = nearest;
            }
        }
    }
    return np_finish_matching(problem, query);
}
