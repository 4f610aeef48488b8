/* The parts of Lenhof and Smid, "Sequential and parallel algorithms for the k closest pairs
 * problem" (1992). Section 3 is the sequential algorithm, and section 4 the parallel one. Start
 * reading at closest.c. */
#ifndef NP_PUBLISHED_LENHOF_SMID_LENHOF_SMID_H
#define NP_PUBLISHED_LENHOF_SMID_LENHOF_SMID_H

#include "collect/best.h"
#include "engines/published/point_set.h"

/* ---- arrays.c -------------------------------------------------------------------------------- */

/* The share of a sorted array that one of section 4's processors takes. The paper's log n suits a
 * PRAM; this suits a cache. */
enum { NP_LS_BLOCK = 1 << 12 };

/* The sorted arrays A_1 to A_D, one after another. Points are numbered by their place in A_1. */
typedef struct np_ls_arrays {
    np_point_set set;
    bool parallel; /* section 4, even if the input is too small for a second thread */
    size_t workers;
    size_t blocks; /* in each array */
    double *coordinates;
    uint32_t *links; /* section 3: the point at each place; section 4: the place of each point */
} np_ls_arrays;

/* The set must be in order along its first axis. */
bool np_ls_build_arrays(const np_point_set *set, np_ls_arrays *arrays);

/* ---- candidates.c: the candidate differences of section 3.1 ---------------------------------- */

typedef struct np_ls_candidates np_ls_candidates;
np_ls_candidates *np_ls_candidates_open(const np_ls_arrays *arrays);
void np_ls_candidates_close(np_ls_candidates *candidates);

/* Steps 1 and 2: sets delta to a weighted median of the intervals' middle differences. False if no
 * candidate is left, or the call stops. */
bool np_ls_propose(np_ls_candidates *candidates, double *delta);

/* Step 3, cases 2 and 3, for the delta last proposed. */
typedef enum np_ls_verdict { NP_LS_UNTRIED, NP_LS_TOO_SMALL, NP_LS_TOO_LARGE } np_ls_verdict;
void np_ls_discard(np_ls_candidates *candidates, np_ls_verdict verdict);

/* ---- cover_sequential.c and cover_parallel.c ------------------------------------------------- */

/* A delta-covering, as the points in the lexicographic order of their cubes. */
typedef struct np_ls_covering {
    double delta;
    uint32_t *points;
    uint32_t *breaks; /* the first axis on which a point's cube differs from the previous point's:
                         0 for the first point, and NP_LS_SAME_CUBE if there is none */
    uint64_t sigma;   /* the pairs that share a cube */
    void *scratch;    /* the construction's own, kept from one call to the next */
} np_ls_covering;

#define NP_LS_SAME_CUBE UINT32_MAX

/* Puts the points of a range of A_1, in that order, into one cube. */
static inline void np_ls_fill_cube(np_call *call, const np_ls_covering *covering, size_t begin,
                                   size_t end) {
    uint32_t *points = covering->points + begin, *breaks = covering->breaks + begin;
    for (NP_EACH(at, end - begin, call)) {
        points[at] = (uint32_t)(begin + at);
        breaks[at] = NP_LS_SAME_CUBE;
    }
    breaks[0] = 0;
}

/* The constructions of sections 3.1 and 4.1, for a finite delta > 0. Computed differences within a
 * cube are less than delta. */
bool np_ls_cover_sequentially(const np_ls_arrays *arrays, double delta, np_ls_covering *covering);
bool np_ls_cover_in_parallel(const np_ls_arrays *arrays, double delta, np_ls_covering *covering);

/* ---- within_cubes.c and enumerate.c ---------------------------------------------------------- */

/* Offers the pairs that share a cube: all of them, or if there are many more than k + n, enough to
 * bound the k-th distance. */
bool np_ls_offer_within_cubes(const np_point_set *set, const np_ls_covering *covering,
                              np_best *best);

/* Step 2 of section 3.2: offers every pair within `radius`, among others. Without a covering,
 * offers all pairs. */
bool np_ls_enumerate(const np_point_set *set, const np_ls_covering *covering, double radius,
                     np_best *best);

/* Measures a pair, and offers it unless it is farther than the k-th best so far. */
static inline void np_ls_offer(const np_point_set *set, size_t p, size_t q, np_best_buffer *feed) {
    double distance = np_distance_in(set, p, q);
    if (np_bits(distance) <= feed->kth_best.key)
        np_best_offer(feed, np_pair_item(set, p, q, distance));
}

#endif
