/* One-to-one matching, from the list of the pairs within the radius, while that is O(n). Of more,
 * the closest still give the first matches, which are usually most. */
#include "base/memory.h"
#include "base/polling.h"
#include "index/index.h"
#include "queries/dense/dense.h"
#include "queries/match_few_pairs.h"
#include "search/dense_walk.h"
#include "search/plan.h"

enum { CLOSEST_PER_POINT = 16 };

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

/* Whether the list holds all the pairs within the radius. */
static bool list_within(np_problem *problem, match_job *job) {
    if (!np_dense_begin_within(problem, job->radius, &job->search))
        return false;
    /* As many bytes as the codes take. */
    job->capacity =
        (problem->sets[0].count + problem->sets[1].count) * job->search.coder.padded / 8;
    job->capacity = (size_t)np_min((double)job->capacity, (double)problem->pair_count);
    job->pairs = np_allocate(&problem->call, job->capacity, sizeof *job->pairs);
    atomic_init(&job->limit, np_bits(job->radius));
    np_dense_goal goal = {.limits = &job->limit, .visit = list_hits, .context = job};
    np_dense_walk walk;
    if (job->pairs && np_dense_walk_init(&walk, &job->search, goal) &&
        np_dense_walk_run(&walk, 0, walk.task_count) && job->count <= job->capacity)
        return true;
    np_dense_abandon(&job->search);
    job->count = 0;
    return false;
}

/* The same, but a list that does not hold them all may hold the closest. */
static bool list_closest(np_problem *problem, match_job *job) {
    size_t most = CLOSEST_PER_POINT * np_min_size(problem->sets[0].count, problem->sets[1].count);
    size_t k = (size_t)np_min((double)most, (double)problem->pair_count), count = 0;
    nearpair_pairs closest;
    if (!np_ok(&problem->call) ||
        !np_dense_closest_pairs(problem, k, NEARPAIR_UNSORTED, &closest) ||
        !np_ok(&problem->call) ||
        !(job->pairs = np_allocate(&problem->call, k, sizeof *job->pairs)))
        return false;
    for (NP_EACH(at, k, &problem->call))
        if (closest.distance[at] <= job->radius)
            job->pairs[count++] =
                (np_item){np_bits(closest.distance[at]),
                          np_pack((uint32_t)closest.i[at], (uint32_t)closest.j[at])};
    job->count = count;
    return count < k || k == problem->pair_count;
}

bool np_dense_match(np_problem *problem, double radius, np_item *matches, size_t *match_count) {
    np_call *call = &problem->call;
    *match_count = 0;
    /* Points that are restored later would be freed with the rest. */
    if (!np_plan_may_be_dense(problem, &(np_need){&radius, 0, INFINITY, false}) ||
        !np_restore_points(problem))
        return false;
    void *mark = np_allocate(call, 1, 1);
    if (!mark)
        return false;
    match_job job = {.radius = radius};
    bool has_all = list_within(problem, &job) || list_closest(problem, &job);
    *match_count = job.count ? np_match_in_turn(problem, job.pairs, job.count, matches) : 0;
    np_free_after(call, mark);
    return has_all || *match_count == np_min_size(problem->sets[0].count, problem->sets[1].count);
}
