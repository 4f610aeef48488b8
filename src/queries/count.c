/* How many pairs lie within each of several radii, or how much they weigh, in one walk that sorts
 * them into shells. */
#include "base/memory.h"
#include "queries/dense/dense.h"
#include "queries/queries.h"
#include "queries/shells.h"
#include "queries/weights.h"
#include "search/pair_walk.h"

/* With more radii than this among two leaves' pairs, a search for each pair beats a pass for each
 * radius. */
enum { MANY_RADII = 48 };

/* Weighted counts keep shells for each task. These bound their memory when there are many radii. */
enum { MOST_SUMS = 1 << 20, FEWEST_TASKS = 16 };

typedef struct {
    np_search search;
    size_t radius_count;
    np_limit *limits; /* ascending */
    size_t stride;    /* from one set of shells to the next */
    uint64_t *counts; /* shells for each worker */

    /* With weights instead. The order of a sum decides its bits, so it must not depend on which
     * worker takes a task. */
    double *sums; /* shells for each task */
    size_t task_count;
    np_tree_weights weights[2];
    np_shell_table table;
} count_job;

static size_t shell_of(const count_job *job, size_t first, size_t end, double distance) {
    return np_first_at_least(job->limits, first, end, offsetof(np_limit, distance), distance);
}

/* The leaves' pairs all lie in shells `first` to `last`. */
static void count_leaves(const count_job *job, np_worker *worker, const np_node *a,
                         const np_node *b, size_t first, size_t last, uint64_t *shells) {
    const np_limit *limits = job->limits;
    size_t within = 0;
    if (last == first + 1) {
        shells[first] += within = np_count_within(worker, a, b, limits[first]);
    } else {
        size_t below = np_scan_band(worker, a, b, limits[first].inside, limits[last - 1].outside);
        size_t hits = worker->scratch.hit_count;
        bool by_key = job->search.space->keys_are_exact && last - first <= MANY_RADII;
        const double *values = by_key ? worker->scratch.hit_keys : np_measure_hits(worker, a, b);
        shells[first] += below;
        if (last - first > MANY_RADII) {
            for (; within < hits; within++)
                shells[shell_of(job, first, last, values[within])]++;
        } else {
            for (size_t shell = first; shell < last && within < hits; shell++) {
                double limit = by_key ? limits[shell].inside : limits[shell].distance;
                size_t count = job->search.kernels->count_up_to(values, hits, limit);
                shells[shell] += count - within;
                within = count;
            }
        }
        within += below;
    }
    shells[last] += np_pairs_between(a, b) - within;
}

/* The weights of two leaves' points. */
typedef struct {
    const double *rows, *columns;
} leaf_weights;

static double hit_weight(leaf_weights weights, uint32_t place) {
    return weights.rows[np_hit_row(place)] * weights.columns[np_hit_column(place)];
}

static double weigh_hits(const np_leaf_scratch *scratch, leaf_weights weights) {
    double sums[4] = {0}; /* several, so that no addition waits for the one before */
    size_t hit = 0;
    for (; hit + 4 <= scratch->hit_count; hit += 4)
        for (size_t turn = 0; turn < 4; turn++)
            sums[turn] += hit_weight(weights, scratch->hit_places[hit + turn]);
    for (; hit < scratch->hit_count; hit++)
        sums[0] += hit_weight(weights, scratch->hit_places[hit]);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* Drops the hits with keys up to `key`, and returns their weight. */
static double take_hits_up_to(np_leaf_scratch *scratch, leaf_weights weights, double key) {
    double sum = 0;
    size_t kept = 0;
    for (size_t hit = 0; hit < scratch->hit_count; hit++)
        if (scratch->hit_keys[hit] <= key)
            sum += hit_weight(weights, scratch->hit_places[hit]);
        else
            scratch->hit_places[kept++] = scratch->hit_places[hit];
    scratch->hit_count = kept;
    return sum;
}

/* The weighted form of count_leaves. Every pair that counts is added: a shell found by subtracting
 * from the leaves' total would carry the rounding of the others. */
static void weigh_leaves(const count_job *job, np_worker *worker, const np_node *a,
                         const np_node *b, size_t first, size_t last, double *shells) {
    np_leaf_scratch *scratch = &worker->scratch;
    leaf_weights weights = {job->weights[0].at_position + a->begin,
                            job->weights[1].at_position + b->begin};
    last = np_min_size(last, job->radius_count - 1);
    if (job->search.space->keys_are_exact) {
        double high = job->limits[last].outside;
        if (first == last && a != b && !job->search.floats.leaves[0] && !scratch->slow_call) {
            np_leaf_pair leaves = np_leaves_of(&job->search, a, b);
            shells[first] += np_kernels_between(worker, a, b, high)
                                 ->weigh(scratch, &leaves, weights.rows, weights.columns, high);
            return;
        }
        np_scan_within(worker, a, b, high);
        if (first == last) {
            shells[first] += weigh_hits(scratch, weights);
            return;
        }
    } else {
        np_scan_band(worker, a, b, -INFINITY, job->limits[last].outside);
        shells[first] += take_hits_up_to(scratch, weights, job->limits[first].inside);
        np_measure_hits(worker, a, b);
    }
    const np_shell_table table = job->table;
    for (size_t hit = 0; hit < scratch->hit_count; hit++)
        shells[np_look_up_shell(&table, job->limits, scratch->hit_keys[hit])] +=
            hit_weight(weights, scratch->hit_places[hit]);
}

/* Adds a part's pairs to one of the job's sets of shells. */
static void walk_part(const count_job *job, size_t part, np_worker *worker, size_t shell_set) {
    const np_search *search = &job->search;
    size_t end = job->radius_count, start = shell_set * job->stride;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next(&walk, job->limits[end - 1].outside)) {
        const np_node *a = walk.a, *b = walk.b;
        double max_key = np_max_key(search->space, a->box, b->box),
               site = np_site_distance(search, a, b);
        size_t first =
            np_first_at_least(job->limits, 0, end, offsetof(np_limit, outside), walk.bound);
        size_t last =
            max_key > job->limits[end - 1].inside
                ? end
                : np_first_at_least(job->limits, first, end, offsetof(np_limit, inside), max_key);
        if (!isnan(site))
            first = last = shell_of(job, 0, end, site);
        if (first != last && np_pair_walk_split(&walk))
            continue;
        if (first == last && job->sums)
            job->sums[start + first] += np_weight_between(job->weights, a, b);
        else if (first == last)
            job->counts[start + first] += np_pairs_between(a, b);
        else if (job->sums)
            weigh_leaves(job, worker, a, b, first, last, job->sums + start);
        else
            count_leaves(job, worker, a, b, first, last, job->counts + start);
    }
}

static void count_part(void *job, size_t part, np_worker *worker) {
    walk_part(job, part, worker, worker->number);
}

static void weigh_parts(void *context, size_t task, np_worker *worker) {
    const count_job *job = context;
    for (size_t part = task; part < job->search.trees[0].part_count; part += job->task_count)
        walk_part(job, part, worker, task);
}

static bool begin(np_problem *problem, const double *radii, size_t radius_count, count_job *job) {
    *job =
        (count_job){.radius_count = radius_count, .stride = radius_count + 1 + NP_CACHE_LINE / 8};
    if (!np_search_within(problem, radii[radius_count - 1], 256, &job->search))
        return false;
    job->limits = np_allocate(&problem->call, radius_count, sizeof *job->limits);
    if (!job->limits)
        return false;
    for (size_t radius = 0; radius < radius_count; radius++) {
        np_limit *limit = &job->limits[radius];
        *limit = np_limit_at(&problem->space, radii[radius]);
        if (radius > 0) { /* inexact bounds must ascend too */
            limit->inside = np_max(limit->inside, limit[-1].inside);
            limit->outside = np_max(limit->outside, limit[-1].outside);
        }
    }
    return true;
}

bool np_count(np_problem *problem, const double *radii, size_t radius_count, uint64_t *counts) {
    if (np_dense_count(problem, NULL, radii, radius_count, counts, NULL))
        return np_ok(&problem->call);
    count_job job;
    if (!begin(problem, radii, radius_count, &job))
        return false;
    job.counts = np_allocate_zeroed(&problem->call, job.search.worker_count * job.stride,
                                    sizeof *job.counts);
    if (!job.counts ||
        !np_search_run(&job.search, job.search.trees[0].part_count, count_part, &job))
        return false;
    uint64_t total = 0;
    for (size_t radius = 0; radius < radius_count; radius++) {
        for (size_t worker = 0; worker < job.search.worker_count; worker++)
            total += job.counts[worker * job.stride + radius];
        counts[radius] = total;
    }
    return true;
}

bool np_count_weighted(np_problem *problem, const double *const weights[2], const double *radii,
                       size_t radius_count, double *sums) {
    if (np_dense_count(problem, weights, radii, radius_count, NULL, sums))
        return np_ok(&problem->call);
    count_job job;
    if (!begin(problem, radii, radius_count, &job) ||
        !np_make_shell_table(problem, job.limits, radius_count, &job.table) ||
        !np_weigh_trees(&job.search, weights, job.weights))
        return false;
    job.task_count = np_min_size(job.search.trees[0].part_count,
                                 np_max_size(MOST_SUMS / job.stride, FEWEST_TASKS));
    job.sums = np_allocate_zeroed(&problem->call, job.task_count * job.stride, sizeof *job.sums);
    if (!job.sums || !np_search_run(&job.search, job.task_count, weigh_parts, &job))
        return false;
    double total = 0;
    for (size_t radius = 0; radius < radius_count; radius++) {
        double shell = 0;
        for (size_t task = 0; task < job.task_count; task++)
            shell += job.sums[task * job.stride + radius];
        sums[radius] = total += shell;
    }
    return true;
}
