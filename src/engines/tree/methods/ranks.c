/* Distances by their ranks: a walk that passes over the nodes outside a bracket. */
#include "collect/selection.h"
#include "engines/index.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/pair_walk.h"

typedef struct {
    np_search search;
    np_selection selection;
    np_limit under, over; /* the bracket */
} ranks_job;

/* Where keys are exact, this tells only a distance that all of two nodes' pairs share. */
static np_range bound_distances(const np_search *search, const np_pair_walk *walk, double max_key) {
    if (!search->space->keys_are_exact || walk->bound != max_key)
        return np_distances_between(search, walk->a, walk->b);
    double shared =
        search->space->key_norm == NP_L2 ? sqrt(max_key) : fabs(max_key); /* it may be -0.0 */
    return (np_range){shared, shared};
}

static void tally_part(void *context, size_t part, np_worker *worker) {
    ranks_job *job = context;
    const np_search *search = &job->search;
    uint64_t *below = &job->selection.tallies[worker->number].below;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next(&walk, job->over.outside)) {
        uint64_t pairs = np_pairs_between(walk.a, walk.b);
        double max_key = np_max_key(search->space, walk.a->box, walk.b->box);
        np_range range = bound_distances(search, &walk, max_key);
        if (range.least > job->over.distance)
            continue;
        if (max_key <= job->under.inside || range.greatest <= job->under.distance || pairs == 0) {
            *below += pairs;
        } else if (range.least == range.greatest) {
            np_record_ties(&job->selection, worker->number, range.least, pairs);
        } else if (!np_pair_walk_split(&walk)) {
            *below += np_scan_band(worker, walk.a, walk.b, job->under, job->over);
            const double *distances = np_measure_hits(worker, walk.a, walk.b);
            np_record_distances(&job->selection, worker->number, distances,
                                worker->scratch.hit_count);
        }
    }
}

static bool search_bracket(void *context) {
    ranks_job *job = context;
    job->under = np_limit_below(job->search.space, np_from_bits(job->selection.low));
    job->over = np_limit_at(job->search.space, np_from_bits(job->selection.high));
    return np_search_run(&job->search, job->search.trees[0].part_count, tally_part, job);
}

bool np_tree_ranks(np_problem *problem, np_query *query) {
    ranks_job job;
    return np_search_begin(problem, INFINITY, &job.search) &&
           (problem->pair_count < NP_FEWEST_TO_BRACKET || np_restore_points(problem)) &&
           np_select_ranks(problem, query, &job.selection, job.search.worker_count, search_bracket,
                           &job);
}
