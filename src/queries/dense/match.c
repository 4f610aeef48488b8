/* One-to-one matching, from the list of the pairs within the radius, while that is O(n). */
#include "base/memory.h"
#include "base/polling.h"
#include "base/results.h"
#include "queries/dense/dense.h"
#include "search/dense_walk.h"

typedef struct {
    np_dense_search search;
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

static void take_in_order(np_problem *problem, np_item *pairs, size_t count,
                          nearpair_pairs *result) {
    np_call *call = &problem->call;
    bool *matched =
        np_allocate_zeroed(call, problem->sets[0].count + problem->sets[1].count, sizeof *matched);
    if (!matched || !np_sort(call, pairs, count))
        return;
    size_t kept = 0;
    for (NP_EACH(at, count, call)) {
        bool *i = &matched[np_packed_i(pairs[at].tie)];
        bool *j = &matched[problem->sets[0].count + np_packed_j(pairs[at].tie)];
        if (!*i && !*j) {
            *i = *j = true;
            pairs[kept++] = pairs[at];
        }
    }
    np_pairs_from_items(call, pairs, kept, false, NEARPAIR_UNSORTED, result);
}

bool np_dense_match(np_problem *problem, double radius, nearpair_pairs *result) {
    np_call *call = &problem->call;
    match_job job;
    if (!np_dense_begin_within(problem, radius, &job.search))
        return false;
    job.radius = radius;
    /* As many bytes as the codes take. */
    job.capacity = (problem->sets[0].count + problem->sets[1].count) * job.search.coder.padded / 8;
    job.capacity = (size_t)np_min((double)job.capacity, (double)problem->pair_count);
    job.pairs = np_allocate(call, job.capacity, sizeof *job.pairs);
    atomic_init(&job.count, 0);
    atomic_init(&job.limit, np_bits(fabs(radius)));
    np_dense_goal goal = {.limits = &job.limit, .visit = list_hits, .context = &job};
    np_dense_walk walk;
    if (!job.pairs || !np_dense_walk_init(&walk, &job.search, goal) ||
        !np_dense_walk_run(&walk, 0, walk.task_count))
        return true;
    if (job.count <= job.capacity)
        take_in_order(problem, job.pairs, job.count, result);
    else
        np_dense_abandon(&job.search);
    return job.count <= job.capacity;
}
