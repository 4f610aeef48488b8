/* The state of Bentley and Shamos's recursion, which serves three problems. They differ in a
 * point's delta, the greatest distance from it that is still of interest: just short of the closest
 * pair so far, the fixed radius, or just short of r(p), its nearest neighbour so far.
 *
 * In a projection, each point is a *seeker* or a *target*, by the side of the first plane that it
 * came from. Only a seeker and a target make a pair, and only the seeker's delta counts. */
#ifndef NP_PUBLISHED_BENTLEY_SHAMOS_SEARCH_H
#define NP_PUBLISHED_BENTLEY_SHAMOS_SEARCH_H

#include "engines/published/bentley_shamos/cuts.h"

typedef enum np_bs_goal { NP_BS_CLOSEST, NP_BS_WITHIN, NP_BS_NEIGHBORS } np_bs_goal;

typedef struct np_bs_method {
    np_bs_cut_rule *cut;           /* for the points themselves */
    np_bs_cut_rule *projected_cut; /* for a slab's projection */
} np_bs_method;

typedef struct np_bs_search {
    np_bs_method method;
    np_bs_goal goal;
    np_bs_workspace work;
    bool *is_seeker;
    uint64_t distances, projected;
    size_t points_done;

    double delta;    /* the closest pair and the fixed radius */
    np_item closest; /* the closest pair */

    uint64_t found; /* the fixed radius */
    size_t pair_bytes;
    nearpair_pairs *pairs; /* NULL while only counting */

    double *deltas; /* neighbours: one for each point */
    const nearpair_neighbors *neighbors;
} np_bs_search;

static inline double np_bs_delta(const np_bs_search *search, uint32_t point) {
    return search->goal == NP_BS_NEIGHBORS ? search->deltas[point] : search->delta;
}

static inline bool np_bs_is_projection(const np_bs_search *search,
                                       const np_bs_collection *collection) {
    return collection->k < search->work.set.dimension;
}

/* Finds the pairs of interest in a collection, by divide and conquer. */
bool np_bs_solve(np_bs_search *search, const np_bs_collection *collection);

/* The same by a scan along one axis. It is linear on a line, and where one side has few points. */
bool np_bs_scan(np_bs_search *search, const np_bs_collection *collection);

#endif
