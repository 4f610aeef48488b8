/* Takes centres from a sample, and gives each point to the nearest. By the triangle inequality, no
 * pair across two groups is closer than their centres are, less both their radii. */
#include "plan/far_groups.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/polling.h"
#include "base/sort.h"
#include "base/threads.h"
#include "collect/results.h"
#include "plan/sets/schedule.h"

enum {
    FEWEST_AXES = 24,
    FEWEST_POINTS = 2048,
    SAMPLE = 64,
    MOST_GROUPS = 16,
    VALUES_PER_TASK = 1 << 16
};

#define LEAST_JUMP 30 /* from the distances within a group to those between groups */

typedef struct {
    np_problem *problem;
    size_t set, count;
    const double *centres[MOST_GROUPS];
    _Atomic uint64_t
        radii[MOST_GROUPS]; /* their bits, inverted so that the least is the greatest */
    int64_t *labels[2];
    double *buffers;
} groups_job;

/* False unless the sample falls into a few groups. */
static bool find_centres(groups_job *job) {
    np_problem *problem = job->problem;
    const np_space *space = &problem->space;
    size_t axes = space->axes, count = problem->sets[0].count;
    double *rows = np_allocate(&problem->call, SAMPLE, axes * sizeof *rows), reach = NAN;
    np_item lengths[SAMPLE], spare[SAMPLE];
    if (!rows)
        return false;
    for (size_t at = 0; at < SAMPLE; at++) {
        np_copy_points(&problem->sets[0], (at * count + np_draw(at, count)) / SAMPLE, 1,
                       rows + at * axes);
        lengths[at] = (np_item){np_bits(np_distance(space, rows, rows + at * axes)), at};
    }
    np_sort_serial(&problem->call, lengths, spare, SAMPLE);
    for (size_t at = 1; at < SAMPLE; at++) {
        double below = np_from_bits(lengths[at - 1].key), above = np_from_bits(lengths[at].key);
        reach = below > 0 && above > LEAST_JUMP * below ? above / sqrt(LEAST_JUMP) : reach;
    }
    for (const double *row = rows; isfinite(reach) && row < rows + SAMPLE * axes; row += axes) {
        size_t group = 0;
        while (group < job->count && !(np_distance(space, row, job->centres[group]) <= reach))
            group++;
        if (group == MOST_GROUPS)
            return false;
        if (group == job->count)
            job->centres[job->count++] = row;
    }
    return job->count > 1;
}

static void label_rows(void *context, size_t begin, size_t end, size_t worker) {
    groups_job *job = context;
    const np_space *space = &job->problem->space;
    double *point = job->buffers + worker * space->axes;
    for (size_t row = begin; row < end; row++) {
        np_item nearest = {UINT64_MAX, 0};
        np_copy_points(&job->problem->sets[job->set], row, 1, point);
        for (size_t group = 0; group < job->count; group++) {
            np_item own = {np_bits(fabs(np_distance(space, point, job->centres[group]))), group};
            nearest = np_item_less(own, nearest) ? own : nearest;
        }
        job->labels[job->set][row] = (int64_t)nearest.tie;
        np_atomic_min(&job->radii[nearest.tie], ~nearest.key);
    }
}

/* Returns a distance that every pair across two groups is over, or else NaN or one that is
 * negative. */
static double label_groups(groups_job *job) {
    np_problem *problem = job->problem;
    np_call *call = &problem->call;
    size_t grain = np_divide_up(VALUES_PER_TASK, problem->space.axes);
    size_t workers =
        np_workers(call, (double)(problem->sets[0].count + problem->sets[1].count), (double)grain);
    job->buffers = np_allocate(call, workers, problem->space.axes * sizeof *job->buffers);
    for (size_t group = 0; group < job->count; group++)
        job->radii[group] = UINT64_MAX;
    for (job->set = 0; job->set <= problem->two_sets; job->set++) {
        size_t count = problem->sets[job->set].count;
        job->labels[job->set] = np_allocate(call, count, sizeof(int64_t));
        if (!np_ok(call) || !np_parallel_ranges(call, workers, count, grain, label_rows, job))
            return NAN;
    }
    double gap = DBL_MAX;
    for (size_t a = 0; a < job->count; a++)
        for (size_t b = 0; b < a; b++) {
            double radii = np_from_bits(~job->radii[a]) + np_from_bits(~job->radii[b]);
            double between =
                np_distance(&problem->space, job->centres[a], job->centres[b]) / 2 - radii;
            if (!isfinite(between))
                return NAN;
            gap = np_min(gap, between); /* halving the distance covers any rounding */
        }
    return gap;
}

static bool solve_groups(const groups_job *job, np_query *query, double gap) {
    np_call *call = &job->problem->call;
    np_query own = *query;
    bool is_cut_short = query->kind == NP_QUERY_NEIGHBORS && query->radius > gap;
    own.sort = NEARPAIR_UNSORTED;
    own.needs_k = false;
    own.radius = is_cut_short ? gap : query->radius;
    call->options.by = job->labels[0];
    call->options.other_by = job->labels[1];
    bool ok = np_answer_by_set(job->problem, &own);
    call->options.by = call->options.other_by = NULL;
    for (NP_EACH(row, ok && is_cut_short ? own.neighbors.count : 0, call))
        ok &= own.neighbors.distance[(row + 1) * own.neighbors.k - 1] <= gap;
    if (!ok)
        return false;
    query->pairs = own.pairs;
    query->neighbors = own.neighbors;
    return query->kind != NP_QUERY_WITHIN ||
           np_pairs_sort(call, &query->pairs, NP_NEAREST, query->sort);
}

static bool may_serve(const np_problem *problem, const np_query *query) {
    np_query_kind kind = query->kind;
    bool has_radius = (kind == NP_QUERY_WITHIN && !query->row_radii) ||
                      (kind == NP_QUERY_COUNT && query->counts) || kind == NP_QUERY_GROUPS ||
                      kind == NP_QUERY_THIN || kind == NP_QUERY_PARTNERS;
    size_t fewer = np_min_size(problem->sets[0].count, problem->sets[1].count);
    return (has_radius || kind == NP_QUERY_NEIGHBORS) && np_is_open(&problem->space) && fewer > 0 &&
           !np_has_condition(&problem->condition) && !problem->indexes[0] && !problem->indexes[1] &&
           problem->call.options.algorithm == NEARPAIR_AUTO &&
           np_takes(&problem->call, NP_PATH_FAR_GROUPS,
                    problem->space.axes >= FEWEST_AXES && fewer >= FEWEST_POINTS);
}

np_outcome np_answer_by_far_groups(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    if (!may_serve(problem, query))
        return NP_DECLINED;
    void *mark = np_mark(call);
    groups_job job = {.problem = problem};
    double gap = mark && find_centres(&job) ? label_groups(&job) : NAN;
    double radius = query->kind == NP_QUERY_NEIGHBORS ? 0
                    : query->radii                    ? query->radii[query->radius_count - 1]
                                                      : query->radius;
    if (gap > radius && solve_groups(&job, query, gap))
        return NP_ANSWERED;
    if (mark)
        np_free_after(call, mark);
    return np_ok(call) ? NP_DECLINED : NP_FAILED;
}
