/* A distance by its rank, without listing the pairs.
 *
 * A sample of pairs gives a bracket. An engine counts the pairs below it, and sorts those inside
 * into bins, keeping their distances too while they are few. If they were, the answer is among
 * those kept. If not, the bin that holds the rank is the next bracket. */
#ifndef NP_COLLECT_SELECTION_H
#define NP_COLLECT_SELECTION_H

#include "input/query.h"

enum { NP_BINS = 1024, NP_FEWEST_TO_BRACKET = 1 << 16 /* pairs; no fewer are sampled */ };

/* Distances appear as their bits. Knowing the extremes ends the search in a bin of ties. */
typedef struct np_bin {
    uint64_t count, least, greatest;
} np_bin;

typedef struct np_rank_tally {
    _Alignas(NP_CACHE_LINE) uint64_t below;
    np_bin bins[NP_BINS];
} np_rank_tally;

typedef struct np_selection {
    np_problem *problem;
    uint64_t low, high; /* the bracket, inclusive */
    unsigned shift;
    size_t worker_count;
    np_rank_tally *tallies; /* one for each worker */
    uint64_t *kept;
    uint64_t kept_capacity;
    _Atomic uint64_t kept_count; /* past the capacity once some were not kept */
} np_selection;

/* Answers a query for ranks. `search` must record every pair up to the bracket's end, or add it to
 * a tally's `below`. */
bool np_select_ranks(np_problem *problem, np_query *query, np_selection *selection,
                     size_t worker_count, bool (*search)(void *context), void *context);

/* Records some distances, once each. */
void np_record_distances(np_selection *selection, size_t worker, const double *distances,
                         size_t count);

/* Records one distance that many pairs share. */
void np_record_ties(np_selection *selection, size_t worker, double distance, uint64_t count);

#endif
