/* How many pairs lie within each of several radii, or how much they weigh, in one walk that sorts
 * them into shells. */
#include "base/memory.h"
#include "base/paths.h"
#include "collect/shell_table.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/methods/weights.h"
#include "engines/tree/walks/pair_walk.h"

/* With more radii than this among two leaves' pairs, a look-up for each pair beats a pass for each
 * radius. */
enum { MANY_RADII = 12 };

typedef struct {
    np_search search;
    const np_query *query;
    double *insides, *outsides; /* of each radius's limit, and so ascending */
    np_shell_table table;       /* of keys if they are exact, and else of distances */
    uint64_t *counts;           /* shells for each worker */
    double *sums;               /* with weights, shells for each task instead */
    size_t task_count;
    np_tree_weights weights[2];
} count_job;

static np_limit limit_of(const count_job *job, size_t radius) {
    return (np_limit){job->query->radii[radius], job->insides[radius], job->outsides[radius]};
}

/* The leaves' pairs all lie in shells `first` to `last`. */
static void count_leaves(const count_job *job, np_worker *worker, const np_node *a,
                         const np_node *b, size_t first, size_t last, uint64_t *shells) {
    uint64_t rest = np_pairs_between(a, b);
    if (last == first + 1) {
        size_t within = np_count_within(worker, a, b, limit_of(job, first));
        shells[first] += within;
        shells[last] += rest - within;
        return;
    }
    size_t below = np_scan_band(worker, a, b, limit_of(job, first), limit_of(job, last - 1));
    size_t hits = worker->scratch.hit_count, sorted = 0;
    const double *values = job->search.space->keys_are_exact ? worker->scratch.hit_keys
                                                             : np_measure_hits(worker, a, b);
    const np_shell_table table = job->table;
    for (; last - first > MANY_RADII && sorted < hits; sorted++)
        shells[np_look_up_shell(&table, values[sorted])]++;
    for (size_t shell = first; shell < last && sorted < hits; shell++) {
        size_t count = job->search.kernels->count_up_to(values, hits, table.bounds[shell]);
        shells[shell] += count - sorted;
        sorted = count;
    }
    shells[first] += below;
    shells[last] += rest - below - sorted;
}

/* The weights of two leaves' points. */
typedef struct {
    const double *rows, *columns;
} leaf_weights;

static leaf_weights weights_of(const count_job *job, const np_node *a, const np_node *b) {
    return (leaf_weights){job->weights[0].at_position + a->begin,
                          job->weights[1].at_position + b->begin};
}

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
    leaf_weights weights = weights_of(job, a, b);
    last = np_min_size(last, job->query->radius_count - 1);
    if (job->search.space->keys_are_exact) {
        double high = job->outsides[last];
        if (first == last && a != b && !job->search.floats.leaves[0] && !scratch->slow_call &&
            np_takes(job->search.call, NP_PATH_WEIGH, true)) {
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
        np_scan_within(worker, a, b, job->outsides[last]);
        shells[first] += take_hits_up_to(scratch, weights, job->insides[first]);
        np_measure_hits(worker, a, b);
    }
    const np_shell_table table = job->table;
    for (size_t hit = 0; hit < scratch->hit_count; hit++)
        shells[np_look_up_shell(&table, scratch->hit_keys[hit])] +=
            hit_weight(weights, scratch->hit_places[hit]);
}

static void add_whole(const count_job *job, const np_node *a, const np_node *b, size_t shell) {
    if (job->sums)
        job->sums[shell] += np_weight_between(job->weights, a, b);
    else
        job->counts[shell] += np_pairs_between(a, b);
}

/* Under a condition, a pair's shell is found from what that makes of its distance. */
static void add_each_hit(const count_job *job, np_worker *worker, const np_node *a,
                         const np_node *b, size_t start) {
    const double *distances =
        np_find_within(worker, a, b, limit_of(job, job->query->radius_count - 1));
    for (size_t hit = 0; hit < worker->scratch.hit_count; hit++) {
        size_t shell = start + np_look_up_shell(&job->table, distances[hit]);
        if (job->sums)
            job->sums[shell] += hit_weight(weights_of(job, a, b), worker->scratch.hit_places[hit]);
        else
            job->counts[shell]++;
    }
}

static void walk_with_condition(const count_job *job, np_pair_walk *walk, size_t start) {
    const np_search *search = &job->search;
    size_t last = job->query->radius_count - 1;
    while (np_pair_walk_next_within(walk, limit_of(job, last))) {
        const np_node *a = walk->a, *b = walk->b;
        size_t first = 0;
        for (size_t high = last; first < high;) {
            size_t middle = (first + high) / 2;
            if (walk->bound > job->outsides[middle] ||
                np_none_within(search, a, b, walk->bound, limit_of(job, middle)))
                first = middle + 1;
            else
                high = middle;
        }
        if (np_all_within(search, a, b, limit_of(job, first)))
            add_whole(job, a, b, start + first);
        else if (!np_pair_walk_split(walk))
            add_each_hit(job, walk->worker, a, b, start);
    }
}

/* Adds a part's pairs to one of the job's sets of shells. */
static void walk_part(const count_job *job, size_t part, np_worker *worker, size_t shell_set) {
    const np_search *search = &job->search;
    size_t end = job->query->radius_count, start = shell_set * np_shell_stride(job->query);
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    if (search->traits->nodes) {
        walk_with_condition(job, &walk, start);
        return;
    }
    while (np_pair_walk_next(&walk, job->outsides[end - 1])) {
        const np_node *a = walk.a, *b = walk.b;
        double max_key = np_max_key(search->space, a->box, b->box);
        size_t first = np_first_at_least(job->outsides, 0, end, walk.bound);
        size_t last = max_key > job->insides[end - 1]
                          ? end
                          : np_first_at_least(job->insides, first, end, max_key);
        np_range range = first == last ? (np_range){NAN, NAN} : np_distances_between(search, a, b);
        if (!isnan(range.least)) {
            first = np_max_size(first, np_shell_of(job->query, range.least));
            last = np_min_size(last, np_shell_of(job->query, range.greatest));
        }
        if (first != last && np_pair_walk_split(&walk))
            continue;
        if (first == last)
            add_whole(job, a, b, start + first);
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

static bool find_limits(count_job *job) {
    const np_search *search = &job->search;
    const np_query *query = job->query;
    job->insides = np_allocate(search->call, query->radius_count, sizeof *job->insides);
    job->outsides = np_allocate(search->call, query->radius_count, sizeof *job->outsides);
    if (!job->insides || !job->outsides)
        return false;
    for (size_t at = 0; at < query->radius_count; at++) { /* inexact bounds must ascend too */
        np_limit limit = np_pair_limit(search, query->radii[at]);
        job->insides[at] = np_max(limit.inside, at ? job->insides[at - 1] : -1);
        job->outsides[at] = np_max(limit.outside, at ? job->outsides[at - 1] : -1);
    }
    return np_make_shell_table(
        search->call,
        search->space->keys_are_exact && !search->traits->nodes ? job->insides : query->radii,
        query->radius_count, &job->table);
}

static bool count_pairs(count_job *job) {
    const np_search *search = &job->search;
    size_t stride = np_shell_stride(job->query);
    job->counts =
        np_allocate_zeroed(search->call, search->worker_count * stride, sizeof *job->counts);
    if (!job->counts || !np_search_run(search, search->trees[0].part_count, count_part, job))
        return false;
    for (size_t worker = 0; worker < search->worker_count; worker++)
        for (size_t shell = 0; shell < job->query->radius_count; shell++)
            job->query->counts[shell] += job->counts[worker * stride + shell];
    return true;
}

static bool weigh_pairs(count_job *job) {
    const np_search *search = &job->search;
    job->task_count = np_min_size(search->trees[0].part_count, np_most_shell_sets(job->query));
    job->sums = np_allocate_zeroed(search->call, job->task_count * np_shell_stride(job->query),
                                   sizeof *job->sums);
    if (!job->sums || !np_weigh_trees(search, job->query->weights, job->weights) ||
        !np_search_run(search, job->task_count, weigh_parts, job))
        return false;
    np_add_shell_sets(job->query, job->sums, job->task_count);
    return true;
}

bool np_tree_count(np_problem *problem, np_query *query) {
    count_job job = {.query = query};
    return np_search_within(problem, query->radii[query->radius_count - 1], 256, &job.search) &&
           find_limits(&job) && (query->counts ? count_pairs(&job) : weigh_pairs(&job));
}
