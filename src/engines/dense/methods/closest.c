/* The k closest pairs. The walk's first tasks find a limit, by which the rest choose a projection.
 */
#include "base/memory.h"
#include "collect/best.h"
#include "collect/results.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"

#define GUESS_MARGIN 4

typedef struct {
    _Alignas(NP_CACHE_LINE) np_best_buffer buffer;
} closest_worker;

typedef struct {
    np_dense_search *search;
    np_dense_walk walk;
    np_best best;
    closest_worker *workers;
    _Atomic uint64_t limit;
    double above, up_to; /* the distances that this pass offers */
} closest_job;

static void offer_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    closest_job *job = context;
    np_best_buffer *buffer = &job->workers[worker->number].buffer;
    np_dense_measure(worker, hits, count);
    for (const np_dense_hit *hit = hits; hit < hits + count; hit++)
        if (hit->distance.low > job->above && hit->distance.low <= job->up_to)
            np_best_offer(buffer,
                          (np_item){np_bits(hit->distance.low),
                                    np_pack_pair(hit->i, hit->j, job->search->problem->two_sets)});
    np_best_sync(buffer);
    np_atomic_min(&job->limit, buffer->kth_best.key);
}

/* Infinite until there are k. */
static double kth_distance(const closest_job *job) {
    return job->best.count < job->best.k ? INFINITY : np_from_bits(job->best.kth_best.key);
}

static bool run_pass(closest_job *job, size_t first, size_t end, double above, double up_to) {
    job->above = above;
    job->up_to = up_to;
    job->limit = np_bits(up_to);
    for (size_t worker = 0; worker < job->walk.worker_count; worker++)
        np_best_open(&job->workers[worker].buffer, &job->best);
    np_dense_walk_run(&job->walk, first, end);
    for (size_t worker = 0; worker < job->walk.worker_count; worker++)
        np_best_flush(&job->workers[worker].buffer);
    return np_best_finish(&job->best);
}

/* If about k pairs are near-duplicates, the first tasks miss some, and their k-th best is far too
 * great. A multiple of a pair that they should have found with ease is then the better limit. */
static double guess_limit(closest_job *job) {
    const np_dense_walk *walk = &job->walk;
    double share =
        job->search->order.points ? 0.5 : (double)walk->first_tasks / (double)walk->task_count;
    size_t rank = (size_t)((double)job->best.k * share / 2);
    if (rank >= job->best.count || job->search->few_columns)
        return kth_distance(job);
    np_select(job->search->call, job->best.items, job->best.count, rank);
    return np_min(GUESS_MARGIN * np_from_bits(job->best.items[rank].key), kth_distance(job));
}

static bool run_the_rest(closest_job *job, double above, double up_to) {
    return np_dense_project(job->search, up_to) &&
           run_pass(job, job->walk.first_tasks, job->walk.task_count, above, up_to);
}

static bool find_closest(closest_job *job) {
    np_dense_goal goal = {.limits = &job->limit, .visit = offer_hits, .context = job};
    if (!np_dense_walk_init(&job->walk, job->search, goal))
        return false;
    job->workers = np_allocate(job->search->call, job->walk.worker_count, sizeof *job->workers);
    if (!job->workers || !run_pass(job, 0, job->walk.first_tasks, -1, INFINITY))
        return false;
    double guess = guess_limit(job);
    return run_the_rest(job, -1, guess) &&
           (kth_distance(job) <= guess || run_the_rest(job, guess, kth_distance(job)));
}

bool np_dense_closest(np_dense_search *search, np_query *query) {
    closest_job job = {.search = search};
    return np_best_init(search->call, &job.best, query->k) && find_closest(&job) &&
           np_best_to_pairs(&job.best, query);
}
