/* The few points that are farthest from those chosen are sampled among themselves, for as long as
 * the best of them beats all the others. One query for neighbours then measures every point from
 * that batch. */
#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"
#include "engines/index.h"
#include "input/rows.h"
#include "plan/composed.h"
#include "plan/restated.h"
#include "space/space.h"

enum { MOST_CANDIDATES = 1024, LONGEST_BATCH = 384 };

typedef struct {
    np_problem *problem;
    np_query *query;
    nearpair_points points;
    size_t chosen_count;
    np_item *order; /* the unchosen points, with keys that are least for the farthest */
    uint32_t *batch;
    size_t batch_count;
} sample_job;

/* Its distance has been measured from so many of the batch. */
typedef struct {
    np_item rank;
    size_t seen;
} candidate;

static size_t unchosen_count(const sample_job *job) {
    return job->points.count - job->chosen_count;
}

static void choose(sample_job *job, size_t point) {
    job->batch[job->batch_count++] = (uint32_t)point;
    job->query->chosen[job->chosen_count++] = (int64_t)point;
}

static void lower(np_item *rank, double distance) {
    uint64_t key = np_rank_key(NP_FARTHEST, distance);
    rank->key = key > rank->key ? key : rank->key;
}

/* Drops the batch from the order, which had `listed` points, and lowers the others' distances. */
static bool measure_from_batch(sample_job *job, size_t listed, np_stated whole, np_method *solve) {
    np_call *call = &job->problem->call;
    np_query nearest = {.kind = NP_QUERY_NEIGHBORS, .k = 1, .radius = INFINITY};
    nearpair_points batch = job->points;
    batch.count = job->batch_count;
    if (!np_copy_rows(call, &batch, job->batch) ||
        !np_neighbors_allocate(call, job->points.count, 1, &nearest.neighbors))
        return false;
    np_restate(job->problem, (np_stated){true, {whole.sets[0], batch}, {NULL, NULL}});
    if (!solve(job->problem, &nearest))
        return false;
    for (size_t at = 0; at < job->batch_count; at++)
        nearest.neighbors.index[job->batch[at]] = -1;
    size_t kept = 0;
    for (NP_EACH(at, listed, call)) {
        np_item point = job->order[at];
        lower(&point, nearest.neighbors.distance[point.tie]);
        job->order[kept] = point;
        kept += nearest.neighbors.index[point.tie] >= 0;
    }
    job->batch_count = 0;
    return np_ok(call);
}

/* The first points of the order, embedded. */
static const double *load_candidates(const sample_job *job, size_t count) {
    uint32_t members[MOST_CANDIDATES];
    for (size_t at = 0; at < count; at++)
        members[at] = (uint32_t)job->order[at].tie;
    nearpair_points points = job->points;
    points.count = count;
    const double *rows[2];
    if (!np_copy_rows(&job->problem->call, &points, members))
        return NULL;
    np_restate(job->problem, (np_stated){.sets = {points}});
    return np_load_points(job->problem, rows) ? rows[0] : NULL;
}

/* A distance only falls, so a candidate is measured again only when it seems the best. */
static bool choose_batch(sample_job *job) {
    np_call *call = &job->problem->call;
    const np_space *space = &job->problem->space;
    size_t count = np_min_size(unchosen_count(job), MOST_CANDIDATES), places[LONGEST_BATCH],
           work = 0;
    np_item rival = {UINT64_MAX, NP_NO_INDEX};
    if (count < unchosen_count(job)) {
        np_select(call, job->order, unchosen_count(job), count);
        rival = job->order[count];
    }
    candidate *all = np_allocate(call, count, sizeof *all);
    const double *rows = all ? load_candidates(job, count) : NULL;
    for (size_t at = 0; rows && at < count; at++)
        all[at] = (candidate){job->order[at], 0};
    while (rows && job->batch_count < LONGEST_BATCH && job->chosen_count < job->query->k &&
           np_pace(call, &work, count)) {
        size_t place = 0;
        for (size_t at = 1; at < count; at++)
            place = np_item_less(all[at].rank, all[place].rank) ? at : place;
        candidate *best = &all[place];
        if (!np_item_less(best->rank, rival))
            break;
        if (best->seen == job->batch_count || best->rank.key == np_rank_key(NP_FARTHEST, 0)) {
            places[job->batch_count] = place;
            choose(job, (size_t)best->rank.tie);
            best->rank = (np_item){UINT64_MAX, UINT64_MAX};
            continue;
        }
        for (; best->seen < job->batch_count && np_pace(call, &work, space->columns); best->seen++)
            lower(&best->rank, np_distance(space, rows + place * space->columns,
                                           rows + places[best->seen] * space->columns));
    }
    return np_ok(call);
}

/* Once every distance is 0, the rest come in order. */
static bool finish_with_copies(sample_job *job) {
    np_call *call = &job->problem->call;
    size_t count = unchosen_count(job);
    for (size_t at = 0; at < count; at++)
        if (job->order[at].key != np_rank_key(NP_FARTHEST, 0))
            return false;
    np_sort(call, job->order, count);
    for (NP_EACH(at, (size_t)job->query->k - job->chosen_count, call))
        job->query->chosen[job->chosen_count + at] = (int64_t)job->order[at].tie;
    return true;
}

bool np_sample_in_batches(np_problem *problem, np_query *query, np_method *solve) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    if (!np_restore_points(problem))
        return false;
    const np_stated whole = np_stated_in(problem);
    sample_job job = {problem, query, whole.sets[0],
                      .order = np_allocate(call, count, sizeof *job.order),
                      .batch = np_allocate(call, LONGEST_BATCH, sizeof *job.batch)};
    void *mark = np_mark(call);
    if (!mark)
        return false;
    for (NP_EACH(point, count, call))
        job.order[point] = (np_item){np_rank_key(NP_FARTHEST, INFINITY), point};
    choose(&job, query->start);
    do {
        if (!np_ok(call) ||
            !measure_from_batch(&job, unchosen_count(&job) + job.batch_count, whole, solve))
            break;
        np_free_after(call, mark);
    } while (!finish_with_copies(&job) && choose_batch(&job) && job.chosen_count < query->k);
    np_restate(problem, whole);
    return np_ok(call);
}
