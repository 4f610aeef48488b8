/* The groups that pairs within a radius link. If a core point needs more than itself, one walk
 * counts partners before the links are made, and one after finds the groups of the points at their
 * borders. A pair is measured only if that could change something. */
#include "base/forest.h"
#include "base/memory.h"
#include "base/polling.h"
#include "queries/dense/dense.h"
#include "search/dense_walk.h"

typedef struct {
    np_dense_search search;
    double radius;
    size_t min_points;
    _Atomic uint32_t *partners; /* no longer counted once there are enough */
    np_parent *parents;         /* a root is its group's lowest index */
    _Atomic uint64_t *lowest;   /* for a border point, the lowest root in reach */
} groups_job;

static bool is_core_point(const groups_job *job, size_t point) {
    return atomic_load_explicit(&job->partners[point], memory_order_relaxed) >= job->min_points - 1;
}

static void count_partners(void *context, np_dense_hit *hits, size_t count,
                           const np_dense_worker *worker) {
    const groups_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++)
        if (!(is_core_point(job, hit->i) && is_core_point(job, hit->j)) &&
            np_hit_is_within(worker, hit, job->radius)) {
            atomic_fetch_add_explicit(&job->partners[hit->i], 1, memory_order_relaxed);
            atomic_fetch_add_explicit(&job->partners[hit->j], 1, memory_order_relaxed);
        }
}

static void link_cores(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    const groups_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++)
        if (is_core_point(job, hit->i) && is_core_point(job, hit->j) &&
            np_find_root(job->parents, hit->i) != np_find_root(job->parents, hit->j) &&
            np_hit_is_within(worker, hit, job->radius))
            np_unite(job->parents, hit->i, hit->j);
}

static void join_borders(void *context, np_dense_hit *hits, size_t count,
                         const np_dense_worker *worker) {
    const groups_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++)
        if (is_core_point(job, hit->j) && np_hit_is_within(worker, hit, job->radius))
            np_atomic_min(&job->lowest[hit->i], np_find_root(job->parents, hit->j));
}

static bool find_groups(groups_job *job, size_t count) {
    const np_dense_search *search = &job->search;
    np_call *call = search->call;
    uint32_t *borders = np_allocate(call, count, sizeof *borders);
    job->partners = np_allocate_zeroed(call, count, sizeof *job->partners);
    job->parents = np_allocate(call, count, sizeof *job->parents);
    job->lowest = np_allocate(call, count, sizeof *job->lowest);
    if (!np_ok(call))
        return false;
    for (NP_EACH(point, count, call)) {
        atomic_init(&job->parents[point], (uint32_t)point);
        atomic_init(&job->lowest[point], UINT64_MAX);
    }
    if ((job->min_points > 1 &&
         !np_dense_visit_within(search, job->radius,
                                (np_dense_goal){.visit = count_partners, .context = job})) ||
        !np_dense_visit_within(search, job->radius,
                               (np_dense_goal){.visit = link_cores, .context = job}))
        return false;
    np_dense_goal goal = {.visit = join_borders, .context = job, .members = borders};
    for (NP_EACH(point, count, call))
        if (job->partners[point] > 0 && !is_core_point(job, point))
            borders[goal.member_count++] = (uint32_t)point;
    return np_dense_visit_within(search, job->radius, goal);
}

bool np_dense_groups(np_problem *problem, double radius, size_t min_points, int64_t *labels,
                     unsigned char *is_core) {
    groups_job job;
    if (!np_dense_begin_within(problem, radius, &job.search))
        return false;
    job.radius = radius;
    job.min_points = min_points;
    size_t count = problem->sets[0].count;
    if (!find_groups(&job, count))
        return true;
    for (NP_EACH(point, count, &problem->call)) {
        bool core = is_core_point(&job, point);
        labels[point] =
            core ? np_find_root(job.parents, (uint32_t)point) : (int64_t)job.lowest[point];
        if (is_core)
            is_core[point] = core;
    }
    return true;
}
