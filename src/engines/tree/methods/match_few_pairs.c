/* Lists the pairs into a fixed room, for as long as they seem likely to fit. */
#include "engines/tree/methods/match_few_pairs.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/polling.h"
#include "engines/tree/walks/pair_walk.h"

enum {
    MOST_PER_POINT = 6,
    MOST_PER_POINT_OF_FEW = 1024
}; /* The second spares a pass over a far larger set. */

typedef struct {
    np_limit limit;
    np_item *pairs;
    size_t room;
    atomic_size_t count, points_begun;
    atomic_bool too_many;
} listing_job;

static void list_part(void *context, size_t part, np_worker *worker) {
    listing_job *job = context;
    const np_search *search = worker->search;
    const np_leaf_scratch *scratch = &worker->scratch;
    job->points_begun += np_part(search->trees, part)->count;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (!job->too_many && np_pair_walk_next_within(&walk, job->limit)) {
        if (np_pair_walk_split(&walk))
            continue;
        const double *distances = np_find_within(worker, walk.a, walk.b, job->limit);
        size_t count = scratch->hit_count;
        if (count == 0)
            continue;
        size_t first = atomic_fetch_add(&job->count, count);
        double share = (double)job->points_begun / (double)search->trees[0].count;
        if ((double)(first + count) > (double)job->room * np_min(share + 0.125, 1)) {
            job->too_many = true;
            return;
        }
        for (size_t hit = 0; hit < count; hit++)
            job->pairs[first + hit] =
                (np_item){np_bits(distances[hit]),
                          np_hit_pair(search, walk.a, walk.b, scratch->hit_places[hit])};
    }
}

bool np_match_few_pairs(const np_search *search, double radius, np_matching *matching) {
    np_call *call = search->call;
    if (!np_takes(call, NP_PATH_FEW_PAIRS, true))
        return false;
    size_t most = np_min_size(search->trees[0].count, search->trees[1].count);
    size_t larger = search->trees[0].count + search->trees[1].count - most;
    listing_job job = {.limit = np_limit_at(search->space, radius),
                       .room = MOST_PER_POINT * most +
                               np_min_size(larger / 8, MOST_PER_POINT_OF_FEW * most)};
    job.pairs = np_allocate(call, job.room, sizeof *job.pairs);
    bool are_listed =
        job.pairs && np_search_run(search, search->trees[0].part_count, list_part, &job) &&
        !job.too_many && np_match_in_turn(search->problem, matching, job.pairs, job.count);
    np_free(call, job.pairs);
    return are_listed;
}
