/* The k closest or farthest pairs. For the closest, the walk's first tasks find a limit, by which
 * the rest choose a projection. For the farthest, the floor rises. */
#include "base/lock.h"
#include "base/memory.h"
#include "collect/best.h"
#include "collect/results.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"
#include "space/keys.h"

#define GUESS_MARGIN 4

typedef struct {
    _Alignas(NP_CACHE_LINE) np_best_buffer buffer;
    np_item cutoff; /* the last that it passed on */
} extremes_worker;

typedef struct {
    np_dense_search *search;
    np_dense_walk walk;
    np_best best;
    extremes_worker *workers;
    np_ranking ranking;
    atomic_bool lock; /* of the next four */
    np_item cutoff;
    _Atomic uint64_t limit, floor;
    _Atomic uint32_t last_wanted;
    double above, up_to; /* the distances that this pass offers */
} extremes_job;

static void tighten(extremes_job *job, np_item cutoff) {
    np_lock(&job->lock);
    if (np_item_less(cutoff, job->cutoff)) {
        job->cutoff = cutoff;
        job->last_wanted = np_packed_i(cutoff.tie);
        double distance = np_ranked_distance(job->ranking, cutoff.key);
        if (job->ranking == NP_FARTHEST)
            job->floor = np_bits(np_just_below(distance));
        else
            job->limit = np_bits(distance);
    }
    np_unlock(&job->lock);
}

static void offer_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    extremes_job *job = context;
    extremes_worker *mine = &job->workers[worker->number];
    np_dense_measure(worker, hits, count);
    for (const np_dense_hit *hit = hits; hit < hits + count; hit++)
        if (hit->distance.low > job->above && hit->distance.low <= job->up_to)
            np_best_offer(&mine->buffer,
                          (np_item){np_rank_key(job->ranking, hit->distance.low),
                                    np_pack_pair(hit->i, hit->j, job->search->problem->two_sets)});
    np_best_sync(&mine->buffer);
    if (np_item_less(mine->buffer.kth_best, mine->cutoff))
        tighten(job, mine->cutoff = mine->buffer.kth_best);
}

/* Infinite until there are k. */
static double kth_distance(const extremes_job *job) {
    return job->best.count < job->best.k ? INFINITY
                                         : np_ranked_distance(job->ranking, job->best.kth_best.key);
}

static bool run_pass(extremes_job *job, size_t first, size_t end, double above, double up_to) {
    job->above = above;
    job->up_to = up_to;
    job->limit = np_bits(up_to);
    job->floor = np_bits(-1);
    job->last_wanted = UINT32_MAX;
    job->cutoff = job->ranking == NP_FARTHEST
                      ? NP_NO_ITEM
                      : (np_item){np_rank_key(job->ranking, up_to), UINT64_MAX};
    if (np_item_less(job->best.kth_best, job->cutoff))
        tighten(job, job->best.kth_best);
    for (size_t worker = 0; worker < job->walk.worker_count; worker++) {
        np_best_open(&job->workers[worker].buffer, &job->best);
        job->workers[worker].cutoff = job->cutoff;
    }
    np_dense_walk_run(&job->walk, first, end);
    for (size_t worker = 0; worker < job->walk.worker_count; worker++)
        np_best_flush(&job->workers[worker].buffer);
    return np_best_finish(&job->best);
}

/* If about k pairs are near-duplicates, the first tasks miss some, and their k-th best is far too
 * great. A multiple of a pair that they should have found with ease is then the better limit. */
static double guess_limit(extremes_job *job) {
    const np_dense_walk *walk = &job->walk;
    double share =
        job->search->order.points ? 0.5 : (double)walk->first_tasks / (double)walk->task_count;
    size_t rank = (size_t)((double)job->best.k * share / 2);
    if (rank >= job->best.count || job->search->few_columns)
        return kth_distance(job);
    np_select(job->search->call, job->best.items, job->best.count, rank);
    return np_min(GUESS_MARGIN * np_ranked_distance(job->ranking, job->best.items[rank].key),
                  kth_distance(job));
}

static bool run_the_rest(extremes_job *job, double above, double up_to) {
    return np_dense_project(job->search, up_to) &&
           run_pass(job, job->walk.first_tasks, job->walk.task_count, above, up_to);
}

static bool start_walk(extremes_job *job, const double *radius) {
    np_dense_goal goal = {.limits = &job->limit,
                          .radius = radius,
                          .floor = job->ranking == NP_FARTHEST ? &job->floor : NULL,
                          .last_wanted = &job->last_wanted,
                          .visit = offer_hits,
                          .context = job};
    if (!np_dense_walk_init(&job->walk, job->search, goal))
        return false;
    job->workers = np_allocate(job->search->call, job->walk.worker_count, sizeof *job->workers);
    return job->workers != NULL;
}

/* Tries ever greater radii, for as long as tables of bits serve them. False if none holds k pairs.
 */
static bool find_in_tables(extremes_job *job) {
    np_call *call = job->search->call;
    void *mark = np_mark(call);
    for (size_t bits = 1; mark; bits += 1 + bits / 3) {
        double radius = (double)bits;
        bool has_run = start_walk(job, &radius) && job->walk.tables &&
                       run_pass(job, 0, job->walk.task_count, -INFINITY, radius);
        if (has_run && job->best.count == job->best.k)
            return true;
        np_free_after(call, mark);
        np_best_restart(&job->best, job->best.k, NP_NO_ITEM);
        if (!has_run)
            break;
    }
    return false;
}

static bool find_closest(extremes_job *job) {
    if (job->search->bits && find_in_tables(job))
        return true;
    if (!start_walk(job, NULL) || !run_pass(job, 0, job->walk.first_tasks, -INFINITY, INFINITY))
        return false;
    double guess = job->search->bits ? kth_distance(job) : guess_limit(job);
    return run_the_rest(job, -INFINITY, guess) &&
           (kth_distance(job) <= guess || run_the_rest(job, guess, kth_distance(job)));
}

bool np_dense_closest(np_dense_search *search, np_query *query) {
    extremes_job job = {.search = search, .ranking = np_ranking_of(search->problem, query)};
    return np_best_init(search->call, &job.best, query->k) && find_closest(&job) &&
           np_best_to_pairs(&job.best, job.ranking, query);
}

bool np_dense_farthest(np_dense_search *search, np_query *query) {
    extremes_job job = {.search = search, .ranking = NP_FARTHEST};
    return np_best_init(search->call, &job.best, query->k) && start_walk(&job, NULL) &&
           run_pass(&job, 0, job.walk.task_count, -INFINITY, INFINITY) &&
           np_best_to_pairs(&job.best, job.ranking, query);
}
