/* The groups that pairs within a radius link. If a core point needs more than itself, one walk
 * tallies partners before the links are made, and one after finds the groups of the points at their
 * borders. A pair is measured only if that could change something. */
#include "base/lock.h"
#include "base/memory.h"
#include "base/polling.h"
#include "collect/forest.h"
#include "collect/tally.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"

typedef struct {
    atomic_bool lock, is_core, has_partner;
} point_state;

typedef struct {
    np_dense_search *search;
    double radius;
    const double *weights; /* optional */
    np_tally_format format;
    int64_t *tallies; /* format.digits for each point */
    point_state *states;
    np_parent *parents;       /* a root is its group's lowest index */
    _Atomic uint64_t *lowest; /* for a border point, the lowest root in reach */
} groups_job;

static bool is_core_point(const groups_job *job, size_t point) {
    return atomic_load_explicit(&job->states[point].is_core, memory_order_relaxed);
}

static bool is_decided(const groups_job *job, size_t point) {
    return is_core_point(job, point) && !job->format.has_negative;
}

static void tally(const groups_job *job, size_t point, size_t partner) {
    point_state *state = &job->states[point];
    int64_t *digits = job->tallies + point * job->format.digits;
    if (is_decided(job, point))
        return;
    np_lock(&state->lock);
    np_tally_add(&job->format, digits, job->weights ? job->weights[partner] : 1);
    atomic_store_explicit(&state->is_core, np_tally_carry(&job->format, digits),
                          memory_order_relaxed);
    atomic_store_explicit(&state->has_partner, partner != point, memory_order_relaxed);
    np_unlock(&state->lock);
}

static void tally_partners(void *context, np_dense_hit *hits, size_t count,
                           const np_dense_worker *worker) {
    const groups_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++)
        if (!(is_decided(job, hit->i) && is_decided(job, hit->j)) &&
            np_hit_is_within(worker, hit, job->radius)) {
            tally(job, hit->i, hit->j);
            tally(job, hit->j, hit->i);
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

static bool find_cores(groups_job *job, size_t count, size_t min_points) {
    np_call *call = job->search->call;
    np_tally_format *format = &job->format;
    if (!np_choose_tally_format(call, job->weights, job->weights ? count : 0, min_points, format))
        return false;
    job->tallies = np_allocate(call, count, format->digits * sizeof *job->tallies);
    job->states = np_allocate_zeroed(call, count, sizeof *job->states);
    if (!np_ok(call))
        return false;
    bool are_decided = true;
    for (NP_EACH(point, count, call)) {
        memcpy(job->tallies + point * format->digits, format->start,
               format->digits * sizeof *job->tallies);
        tally(job, point, point);
        are_decided &= is_decided(job, point);
    }
    return np_ok(call) &&
           (are_decided ||
            np_dense_visit_within(job->search, job->radius,
                                  (np_dense_goal){.visit = tally_partners, .context = job}));
}

static bool find_groups(groups_job *job, size_t count) {
    const np_dense_search *search = job->search;
    np_call *call = search->call;
    uint32_t *borders = np_allocate(call, count, sizeof *borders);
    job->parents = np_allocate(call, count, sizeof *job->parents);
    job->lowest = np_allocate(call, count, sizeof *job->lowest);
    if (!np_ok(call))
        return false;
    for (NP_EACH(point, count, call)) {
        atomic_init(&job->parents[point], (uint32_t)point);
        atomic_init(&job->lowest[point], UINT64_MAX);
    }
    if (!np_dense_visit_within(search, job->radius,
                               (np_dense_goal){.visit = link_cores, .context = job}))
        return false;
    np_dense_goal goal = {.visit = join_borders, .context = job, .members = borders};
    for (NP_EACH(point, count, call))
        if (job->states[point].has_partner && !is_core_point(job, point))
            borders[goal.member_count++] = (uint32_t)point;
    return np_dense_visit_within(search, job->radius, goal);
}

bool np_dense_groups(np_dense_search *search, np_query *query) {
    groups_job job = {.search = search, .radius = query->radius, .weights = query->weights[0]};
    size_t count = search->counts[0];
    if (!find_cores(&job, count, query->min_points) || !find_groups(&job, count))
        return false;
    for (NP_EACH(point, count, search->call)) {
        bool core = is_core_point(&job, point);
        query->labels[point] =
            core ? np_find_root(job.parents, (uint32_t)point) : (int64_t)job.lowest[point];
        if (query->is_core)
            query->is_core[point] = core;
    }
    return np_ok(search->call);
}
