/* How many partners each point has within a radius. */
#include "base/memory.h"
#include "base/polling.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"

typedef struct {
    const np_query *query;
    _Atomic int64_t *counts;
} partners_job;

static void add_partner(const partners_job *job, size_t point, size_t partner) {
    atomic_fetch_add_explicit(&job->counts[point], (int64_t)np_weight_of(job->query, 1, partner),
                              memory_order_relaxed);
}

static void count_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    const partners_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        if (!np_hit_is_within(worker, hit, job->query->radius))
            continue;
        add_partner(job, hit->i, hit->j);
        if (!worker->search->problem->two_sets)
            add_partner(job, hit->j, hit->i);
    }
}

bool np_dense_partners(np_dense_search *search, np_query *query) {
    size_t count = search->problem->sets[0].count;
    partners_job job = {query, np_allocate_zeroed(search->call, count, sizeof *job.counts)};
    if (!job.counts ||
        !np_dense_visit_within(search, query->radius,
                               (np_dense_goal){.visit = count_hits, .context = &job}))
        return false;
    for (NP_EACH(point, count, search->call))
        query->partner_counts[point] =
            atomic_load_explicit(&job.counts[point], memory_order_relaxed);
    return np_ok(search->call);
}
