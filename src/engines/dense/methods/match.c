/* One-to-one matching, from the list of the pairs within the radius, while that is O(n). Of more,
 * the closest still give the first matches, which are usually most. */
#include "engines/dense/bits/match.h"
#include "base/memory.h"
#include "base/polling.h"
#include "collect/matching.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"

enum { CLOSEST_PER_POINT = 16 };

typedef struct {
    double radius;
    np_item *pairs;
    size_t capacity;
    atomic_size_t count; /* past the capacity if the list is too long */
    _Atomic uint64_t limit;
} match_job;

static void list_hits(void *context, np_dense_hit *hits, size_t count,
                      const np_dense_worker *worker) {
    match_job *job = context;
    np_dense_measure(worker, hits, count);
    for (const np_dense_hit *hit = hits; hit < hits + count; hit++) {
        if (hit->distance.low > job->radius)
            continue;
        size_t place = atomic_fetch_add_explicit(&job->count, 1, memory_order_relaxed);
        if (place < job->capacity)
            job->pairs[place] = (np_item){np_bits(hit->distance.low), np_pack(hit->i, hit->j)};
        else
            np_atomic_min(&job->limit, 0); /* so that the walk ends soon */
    }
}

/* Returns whether that completed the matching, as the next function does. */
static bool match_all_within(np_problem *problem, np_query *query) {
    np_dense_search search;
    if (!np_dense_begin(problem, query, &search))
        return false;
    double bytes_of_codes = (double)(search.counts[0] + search.counts[1]) *
                            (double)search.coder.padded * sizeof(int16_t);
    match_job job = {
        .radius = query->radius,
        .capacity = (size_t)np_min(bytes_of_codes / sizeof(np_item), (double)problem->pair_count),
        .limit = np_bits(query->radius)};
    job.pairs = np_allocate(search.call, job.capacity, sizeof *job.pairs);
    np_dense_walk walk;
    if (job.pairs &&
        np_dense_walk_init(&walk, &search,
                           (np_dense_goal){.limits = &job.limit,
                                           .radius = &job.radius,
                                           .visit = list_hits,
                                           .context = &job}) &&
        np_dense_walk_run(&walk, 0, walk.task_count) && job.count <= job.capacity)
        return np_match_in_turn(problem, query->matching, job.pairs, job.count);
    np_dense_abandon(&search);
    return false;
}

static bool match_closest(np_problem *problem, np_query *query) {
    size_t most = np_min_size(problem->sets[0].count, problem->sets[1].count), count = 0;
    np_query closest = {
        .kind = NP_QUERY_CLOSEST,
        .k = (uint64_t)np_min(CLOSEST_PER_POINT * (double)most, (double)problem->pair_count)};
    np_dense_search search;
    if (!np_dense_begin(problem, &closest, &search) || !np_dense_closest(&search, &closest))
        return false;
    nearpair_pairs found = closest.pairs;
    np_item *pairs = np_allocate(search.call, found.count, sizeof *pairs);
    if (!pairs)
        return false;
    for (NP_EACH(at, found.count, search.call))
        if (found.distance[at] <= query->radius)
            pairs[count++] = (np_item){np_bits(found.distance[at]),
                                       np_pack((uint32_t)found.i[at], (uint32_t)found.j[at])};
    if (np_match_in_turn(problem, query->matching, pairs, count) &&
        (count < found.count || count == problem->pair_count || query->matching->count == most))
        return true;
    np_dense_abandon(&search);
    return false;
}

np_outcome np_dense_match(np_problem *problem, np_query *query) {
    if (np_start_matching(problem, query) &&
        (match_all_within(problem, query) ||
         (np_ok(&problem->call) && match_closest(problem, query))))
        return np_finish_matching(problem, query) ? NP_ANSWERED : NP_FAILED;
    if (np_ok(&problem->call) && problem->space.geometry->counts_bits)
        return np_match_rest_of_bits(problem, query) ? NP_ANSWERED : NP_FAILED;
    return np_ok(&problem->call) ? NP_DECLINED : NP_FAILED;
}
