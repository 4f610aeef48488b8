/* The k closest or farthest pairs: a walk whose limit tightens as better pairs turn up. */

#include "base/best.h"
#include "base/memory.h"
#include "base/results.h"
#include "queries/queries.h"
#include "search/pair_walk.h"
#include "sieve/sieve.h"

/* A sample of the points guesses the limit first, if that helps the sieve or k is large. */
enum { WORTH_A_GUESS = 1 << 9, FEWEST_FOR_A_GUESS = 1 << 14 };

typedef struct {
    _Alignas(NP_CACHE_LINE) np_best_buffer feed;
    uint64_t bar_key;    /* the one that these limits were made from */
    np_limit at, before; /* the distances up to the kth_best's, and those less than it */
} hunter;

typedef struct {
    np_problem *problem;
    np_search search;
    np_best best;
    bool farthest;
    hunter *hunters;
} hunt;

static void follow_bar(const hunt *job, hunter *mine) {
    uint64_t key = mine->bar_key = mine->feed.kth_best.key;
    bool open = key == UINT64_MAX && !job->farthest;
    double distance = open ? INFINITY : np_from_bits(key ^ np_rank_flip(job->farthest));
    mine->at = np_limit_at(job->search.space, distance);
    mine->before = np_limit_below(job->search.space, distance);
}

static bool loses_ties(const hunt *job, const hunter *mine, const np_node *a, const np_node *b) {
    return np_pack_pair(a->lowest_index, b->lowest_index, job->search.two_sets) >
           mine->feed.kth_best.tie;
}

/* Whether every pair between the walk's nodes is worse than the kth_best. Without this, a mass of
 * tied pairs would all be visited. */
static bool cannot_win(const hunt *job, const hunter *mine, const np_pair_walk *walk) {
    const np_node *a = walk->a, *b = walk->b;
    double best = (job->farthest ? np_site_distance : np_least_distance)(&job->search, a, b),
           kth_best = mine->at.distance;
    if (np_is_outranked(a, job->best.k) || np_is_outranked(b, job->best.k) ||
        (job->farthest ? best < kth_best : best > kth_best))
        return true;
    bool ties_at_best =
        job->farthest ? -walk->bound <= mine->at.inside : walk->bound > mine->before.outside;
    return (ties_at_best || best == kth_best) && loses_ties(job, mine, a, b);
}

/* Two sites' pairs all tie, and their indices ascend, so each loop ends at the first that loses. */
static void offer_twins(const hunt *job, hunter *mine, const np_node *a, const np_node *b) {
    uint64_t key = np_bits(np_measure_sites(&job->search, a, b)) ^ np_rank_flip(job->farthest);
    for (uint32_t row = 0; row < a->count; row++)
        for (uint32_t column = a == b ? row + 1 : 0; column < b->count; column++) {
            np_item pair = {key, np_hit_pair(&job->search, a, b, np_hit_place(row, column))};
            if (!np_item_less(pair, mine->feed.kth_best))
                break;
            np_best_offer(&mine->feed, pair);
        }
}

static void offer_hits(const hunt *job, hunter *mine, np_searcher *searcher, const np_node *a,
                       const np_node *b) {
    const np_scanner *scanner = &searcher->scanner;
    if (job->farthest)
        np_scan_band(searcher, a, b, mine->before.inside, INFINITY);
    else
        np_scan_within(searcher, a, b,
                       (loses_ties(job, mine, a, b) ? mine->before : mine->at).outside);
    if (!scanner->hit_count)
        return;
    const double *distances = np_measure_hits(searcher, a, b);
    for (size_t hit = 0; hit < scanner->hit_count; hit++) {
        uint64_t key = np_bits(distances[hit]) ^ np_rank_flip(job->farthest);
        if (key > mine->feed.kth_best.key)
            continue;
        uint64_t pair = np_hit_pair(&job->search, a, b, scanner->hit_places[hit]);
        np_best_offer(&mine->feed, (np_item){key, pair});
    }
}

static void hunt_from_part(void *context, size_t part, np_searcher *searcher) {
    const hunt *job = context;
    hunter *mine = &job->hunters[searcher->worker];
    np_pair_walk walk;
    /* In one set, the pairs within each node give a good limit before any between nodes are met. */
    np_walk_order nearest = job->search.two_sets ? NP_NEAREST_FIRST : NP_ANY_ORDER;
    np_pair_walk_start(&walk, searcher, job->search.trees[0].parts[part],
                       job->farthest ? NP_FARTHEST_FIRST : nearest);
    while (np_pair_walk_next(&walk, job->farthest ? -mine->before.inside : mine->at.outside)) {
        if (cannot_win(job, mine, &walk) || np_pair_walk_split(&walk))
            continue;
        if (np_is_site(walk.a) && np_is_site(walk.b))
            offer_twins(job, mine, walk.a, walk.b);
        else
            offer_hits(job, mine, searcher, walk.a, walk.b);
        np_best_sync(&mine->feed);
        if (mine->feed.kth_best.key != mine->bar_key)
            follow_bar(job, mine);
    }
}

static bool build_trees(hunt *job, const np_subset subsets[2], size_t k) {
    np_call *call = &job->problem->call;
    double effort = 16.0 * (double)k / (double)subsets[0].count;
    if (!np_search_among(job->problem, subsets, effort, &job->search))
        return false;
    job->hunters = np_allocate(call, job->search.workers, sizeof *job->hunters);
    return job->hunters != NULL;
}

/* Finds the k best pairs that beat `kth_best`. Returns false if there are fewer, or the call
 * stopped. */
static bool run_hunt(hunt *job, size_t k, np_item kth_best) {
    const np_search *search = &job->search;
    np_best_restart(&job->best, k, kth_best);
    for (size_t worker = 0; worker < search->workers; worker++) {
        np_best_open(&job->hunters[worker].feed, &job->best);
        follow_bar(job, &job->hunters[worker]);
    }
    np_search_run(search, search->trees[0].part_count, hunt_from_part, job);
    for (size_t worker = 0; worker < search->workers; worker++)
        np_best_flush(&job->hunters[worker].feed);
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

static bool find_best(hunt *job, const np_subset subsets[2], size_t k);

/* Takes as the kth_best a pair in the samples that k of all the pairs are likely to match or beat.
 * If fewer do, tries a much later one. False if that runs out, or the call stops. */
static bool find_by_guessing(hunt *job, const np_subset subsets[2], size_t k, bool sieving) {
    np_problem *problem = job->problem;
    np_call *call = &problem->call;
    np_subset samples[2];
    double expected = (double)k * take_samples(problem, subsets, samples);
    void *mark = np_allocate(call, 1, 1);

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
        if ((!sieving || np_sieve(problem, np_from_bits(kth_best.key), near)) &&
            build_trees(job, near, k) && run_hunt(job, k, kth_best))
            return true;
        np_free_after(call, mark);
    }
    return false;
}

/* Tightening a limit from nothing would select among 2k pairs many times over, and leave no point
 * out. */
static bool find_best(hunt *job, const np_subset subsets[2], size_t k) {
    np_problem *problem = job->problem;
    bool sieving = !job->farthest && np_can_sieve(problem, subsets);
    bool large_k = k >= WORTH_A_GUESS && k < problem->pair_count / 2 &&
                   np_max_size(subsets[0].count, subsets[1].count) >= FEWEST_FOR_A_GUESS;
    if ((sieving || large_k) && find_by_guessing(job, subsets, k, sieving))
        return true;
    return build_trees(job, subsets, k) && run_hunt(job, k, NP_NO_ITEM);
}

static bool find_extremes(np_problem *problem, uint64_t k, bool farthest, nearpair_sort sort,
                          nearpair_pairs *result) {
    np_call *call = &problem->call;
    hunt job = {.problem = problem, .farthest = farthest};
    np_subset all[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    return np_best_init(call, &job.best, k) && find_best(&job, all, (size_t)k) &&
           np_pairs_from_items(call, job.best.items, (size_t)k, farthest, sort, result);
}

bool np_closest_pairs(np_problem *problem, uint64_t k, nearpair_sort sort, nearpair_pairs *result) {
    return find_extremes(problem, k, false, sort, result);
}

bool np_farthest_pairs(np_problem *problem, uint64_t k, nearpair_pairs *result) {
    return find_extremes(problem, k, true, NEARPAIR_BY_DISTANCE, result);
}
