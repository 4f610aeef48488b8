/* The k closest or farthest pairs: a walk whose limit tightens as better pairs turn up. */

#include "base/memory.h"
#include "collect/best.h"
#include "collect/results.h"
#include "engines/index.h"
#include "engines/tree/choices.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/pair_walk.h"
#include "engines/tree/walks/ties.h"

typedef struct {
    _Alignas(NP_CACHE_LINE) np_best_buffer buffer;
    np_cutoff cutoff; /* at the buffer's k-th best */
    uint64_t cutoff_key;
} extremes_worker;

typedef struct {
    np_problem *problem;
    np_search search;
    np_best best;
    bool farthest;
    np_ranking ranking;
    extremes_worker *workers;
} extremes_job;

static void update_cutoff(const extremes_job *job, extremes_worker *mine) {
    np_item kth = mine->buffer.kth_best;
    bool is_open = kth.key == UINT64_MAX && !job->farthest;
    double distance = is_open ? INFINITY : np_ranked_distance(job->ranking, kth.key);
    mine->cutoff = np_cutoff_at(job->search.space, distance, kth.tie);
    if (job->ranking == NP_LEAST_GAP)
        mine->cutoff.at = np_pair_limit(&job->search, distance);
    mine->cutoff_key = kth.key;
}

static uint64_t lowest_pair(const extremes_job *job, const np_node *a, const np_node *b) {
    return np_pack_pair(a->lowest_index, b->lowest_index, job->search.two_sets);
}

/* Rounding is monotonic, so no gap between two nodes is less than their least distance leaves. */
static bool cannot_improve_gaps(const extremes_job *job, const extremes_worker *mine,
                                const np_pair_walk *walk) {
    const np_space *space = job->search.space;
    double least = !space->keys_are_exact     ? np_least_distance(&job->search, walk->a, walk->b)
                   : space->key_norm == NP_L2 ? sqrt(walk->bound)
                                              : walk->bound;
    return least - np_greatest_radii(&job->search, walk->a, walk->b) >= mine->cutoff.at.distance &&
           lowest_pair(job, walk->a, walk->b) > mine->cutoff.tie;
}

static bool cannot_improve(const extremes_job *job, const extremes_worker *mine,
                           const np_pair_walk *walk) {
    const np_node *a = walk->a, *b = walk->b;
    if (job->search.traits->nodes) {
        if (np_none_within(&job->search, a, b, walk->bound, mine->cutoff.at))
            return true;
        if (job->ranking == NP_LEAST_GAP)
            return cannot_improve_gaps(job, mine, walk);
    }
    if (np_sites_are_alike(&job->search) &&
        (np_follows_duplicates(a, job->best.k) || np_follows_duplicates(b, job->best.k)))
        return true;
    double distance = job->farthest ? np_distances_between(&job->search, a, b).greatest
                                    : np_least_distance(&job->search, a, b);
    return np_cannot_improve(&mine->cutoff, job->farthest,
                             job->farthest ? -walk->bound : walk->bound, distance,
                             lowest_pair(job, a, b));
}

/* Two sites' pairs all tie, and their indices ascend, so each loop ends at the first that loses. */
static void offer_duplicates(const extremes_job *job, extremes_worker *mine, const np_node *a,
                             const np_node *b) {
    uint64_t key = np_rank_key(job->ranking, np_measure_sites(&job->search, a, b));
    for (uint32_t row = 0; row < a->count; row++)
        for (uint32_t column = a == b ? row + 1 : 0; column < b->count; column++) {
            np_item pair = {key, np_hit_pair(&job->search, a, b, np_hit_place(row, column))};
            if (!np_item_less(pair, mine->buffer.kth_best))
                break;
            np_best_offer(&mine->buffer, pair);
        }
}

/* Even far keys leave many pairs in doubt near the antipodes, where distances are slowest. */
static void drop_nearer_hits(np_worker *worker, const np_node *a, const np_node *b,
                             double distance) {
    const np_space *space = worker->search->space;
    np_leaf_scratch *scratch = &worker->scratch;
    size_t kept = 0;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        uint32_t place = scratch->hit_places[kept] = scratch->hit_places[hit];
        np_point_pair points =
            np_points_at(worker->search, a, np_hit_row(place), b, np_hit_column(place));
        double boxes[2][6];
        for (size_t axis = 0; axis < 3; axis++) {
            boxes[0][axis] = boxes[0][3 + axis] = points.a[axis * points.a_stride];
            boxes[1][axis] = boxes[1][3 + axis] = points.b[axis * points.b_stride];
        }
        kept += !(space->geometry->bound_distances(space, boxes[0], boxes[1]).greatest < distance);
    }
    scratch->hit_count = kept;
}

/* Leaves as hits the pairs that may beat the cutoff, and returns their distances. */
static const double *find_hits(const extremes_job *job, const np_cutoff *cutoff, np_worker *worker,
                               const np_node *a, const np_node *b) {
    if (job->search.traits->nodes)
        return np_find_within(worker, a, b, cutoff->at);
    if (job->farthest)
        np_scan_band(worker, a, b, cutoff->closer, (np_limit){INFINITY, INFINITY, INFINITY});
    else
        np_scan_within(
            worker, a, b,
            (lowest_pair(job, a, b) > cutoff->tie ? cutoff->closer : cutoff->at).outside);
    if (job->farthest && job->search.space->geometry->far_keys)
        drop_nearer_hits(worker, a, b, cutoff->at.distance);
    return worker->scratch.hit_count ? np_measure_hits(worker, a, b) : worker->scratch.hit_keys;
}

static void offer_hits(const extremes_job *job, extremes_worker *mine, np_worker *worker,
                       const np_node *a, const np_node *b) {
    const np_leaf_scratch *scratch = &worker->scratch;
    const double *distances = find_hits(job, &mine->cutoff, worker, a, b);
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        uint64_t key = np_rank_key(job->ranking, distances[hit]);
        if (key > mine->buffer.kth_best.key)
            continue;
        uint64_t pair = np_hit_pair(&job->search, a, b, scratch->hit_places[hit]);
        np_best_offer(&mine->buffer, (np_item){key, pair});
    }
}

static void search_part(void *context, size_t part, np_worker *worker) {
    const extremes_job *job = context;
    extremes_worker *mine = &job->workers[worker->number];
    np_pair_walk walk;
    /* In one set, the pairs within each node give a good limit before any between nodes are met. */
    np_walk_order nearest =
        job->search.two_sets || job->search.traits->colors ? NP_NEAREST_FIRST : NP_ANY_ORDER;
    np_pair_walk_start(&walk, worker, part, job->farthest ? NP_FARTHEST_FIRST : nearest);
    while (np_pair_walk_next(&walk, job->farthest ? -mine->cutoff.closer.inside
                                                  : mine->cutoff.at.outside)) {
        if (cannot_improve(job, mine, &walk) || np_pair_walk_split(&walk))
            continue;
        if (np_sites_are_alike(&job->search) && np_is_site(walk.a) && np_is_site(walk.b))
            offer_duplicates(job, mine, walk.a, walk.b);
        else
            offer_hits(job, mine, worker, walk.a, walk.b);
        np_best_sync(&mine->buffer);
        mine->cutoff.tie = mine->buffer.kth_best.tie;
        if (mine->buffer.kth_best.key != mine->cutoff_key)
            update_cutoff(job, mine);
    }
}

static bool build_trees(extremes_job *job, const np_subset subsets[2], size_t k) {
    np_call *call = &job->problem->call;
    double effort = 16.0 * (double)k / (double)subsets[0].count;
    if (!np_search_among(job->problem, subsets, effort, &job->search))
        return false;
    job->workers = np_allocate(call, job->search.worker_count, sizeof *job->workers);
    return job->workers != NULL;
}

/* Finds the k best pairs that beat `kth_best`. Returns false if there are fewer, or the call
 * stopped. */
static bool run_search(extremes_job *job, size_t k, np_item kth_best) {
    const np_search *search = &job->search;
    np_best_restart(&job->best, k, kth_best);
    for (size_t worker = 0; worker < search->worker_count; worker++) {
        np_best_open(&job->workers[worker].buffer, &job->best);
        update_cutoff(job, &job->workers[worker]);
    }
    np_search_run(search, search->trees[0].part_count, search_part, job);
    for (size_t worker = 0; worker < search->worker_count; worker++)
        np_best_flush(&job->workers[worker].buffer);
    return np_best_finish(&job->best) && job->best.count == k;
}

/* A sparser sample is quicker to search, but its best pair ranks lower among all the pairs. The
 * balance lies near the root of the count. A small set keeps a few dozen points. */
static size_t sample_step(size_t count) {
    double step = np_min(np_max(sqrt((double)count / 2000), 16), 64);
    return np_min_size((size_t)step, 1 + count / 32);
}

/* Returns the share of all pairs that the samples hold. */
static double take_samples(np_problem *problem, const np_subset subsets[2], np_subset samples[2]) {
    for (size_t set = 0; set <= problem->two_sets; set++)
        np_sample(&problem->call, subsets[set], sample_step(subsets[set].count), &samples[set]);
    samples[1] = samples[problem->two_sets];
    return (double)samples[0].count / (double)subsets[0].count * (double)samples[1].count /
           (double)subsets[1].count;
}

static bool find_best(extremes_job *job, const np_subset subsets[2], size_t k);

/* Starts from a pair in the samples that k of all the pairs are likely to match or beat.
 * If fewer do, tries a much later one. False if that runs out, or the call stops. */
static bool find_by_guessing(extremes_job *job, const np_subset subsets[2], size_t k) {
    np_problem *problem = job->problem;
    np_call *call = &problem->call;
    np_subset samples[2];
    if (!np_restore_points(problem))
        return false;
    double expected = (double)k * take_samples(problem, subsets, samples);
    void *mark = np_mark(call);

    /* A Poisson count with that mean reaches this less than once in 300 times. The farthest pairs,
     * and those between two sets, often share a few points, and vary more. */
    double rank = 1.1 * expected + 2.6 * sqrt(expected) + 2.5;
    rank *= job->farthest || problem->two_sets ? 2 : 1;
    for (size_t tried = 0; mark && tried < k; rank *= 16) {
        tried = (size_t)np_min(rank, (double)k);
        bool guessed = find_best(job, samples, tried);
        np_free_after(call, mark);
        if (!guessed)
            break;
        np_item kth_best = {job->best.kth_best.key, UINT64_MAX - 1};
        np_subset near[2] = {subsets[0], subsets[1]};
        if ((job->farthest ||
             np_drop_lone_points(problem, np_ranked_distance(job->ranking, kth_best.key), near)) &&
            build_trees(job, near, k) && run_search(job, k, kth_best))
            return true;
        np_free_after(call, mark);
    }
    return false;
}

static bool find_best(extremes_job *job, const np_subset subsets[2], size_t k) {
    if (np_plan_guess(job->problem, subsets, k, job->farthest) && find_by_guessing(job, subsets, k))
        return true;
    return build_trees(job, subsets, k) && run_search(job, k, NP_NO_ITEM);
}

bool np_tree_extremes(np_problem *problem, np_query *query) {
    extremes_job job = {.problem = problem,
                        .farthest = query->kind == NP_QUERY_FARTHEST,
                        .ranking = np_ranking_of(problem, query)};
    np_subset all[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    if (np_best_init(&problem->call, &job.best, query->k))
        find_best(&job, all, (size_t)query->k); /* under a condition there may be fewer */
    return np_ok(&problem->call) && np_best_to_pairs(&job.best, job.ranking, query);
}
