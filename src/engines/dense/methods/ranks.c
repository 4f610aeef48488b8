/* Distances by their ranks. The pairs under the bracket are only counted. */
#include "collect/selection.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"
#include "space/keys.h"

typedef struct {
    np_dense_walk walk;
    np_selection selection;
    _Atomic uint64_t floor, limit;
} ranks_job;

static void record_hits(void *context, np_dense_hit *hits, size_t count,
                        const np_dense_worker *worker) {
    ranks_job *job = context;
    double distances[NP_MAX_DENSE_HITS];
    np_dense_measure(worker, hits, count);
    for (size_t at = 0; at < count; at++)
        distances[at] = hits[at].distance.low;
    np_record_distances(&job->selection, worker->number, distances, count);
}

static bool search_bracket(void *context) {
    ranks_job *job = context;
    job->floor = np_bits(np_just_below(np_from_bits(job->selection.low)));
    job->limit = job->selection.high;
    bool ok = np_dense_walk_run(&job->walk, 0, job->walk.task_count);
    job->selection.tallies->below += np_dense_take_below(&job->walk);
    return ok;
}

bool np_dense_ranks(np_dense_search *search, np_query *query) {
    ranks_job job;
    np_dense_goal goal = {
        .limits = &job.limit, .floor = &job.floor, .visit = record_hits, .context = &job};
    return np_dense_walk_init(&job.walk, search, goal) &&
           np_select_ranks(search->problem, query, &job.selection, job.walk.worker_count,
                           search_bracket, &job);
}
