/* The arrays that a query returns. They belong to the call until it hands them over. */
#ifndef NP_COLLECT_RESULTS_H
#define NP_COLLECT_RESULTS_H

#include "base/sort.h"
#include "input/query.h"

enum { NP_PAIR_BYTES = 24 };

/* Whether `count` pairs of this many bytes each fit the budget. If not, fails the call with a
 * message that points to counting and streaming. Any thread may ask. */
bool np_afford_pairs(np_call *call, uint64_t count, size_t bytes_each);

bool np_pairs_allocate(np_call *call, uint64_t count, nearpair_pairs *pairs);
bool np_neighbors_allocate(np_call *call, size_t count, size_t k, nearpair_neighbors *neighbors);

/* Marks places as holding no neighbour. */
static inline void np_clear_neighbors(int64_t *index, double *distance, size_t count) {
    for (size_t place = 0; place < count; place++) {
        index[place] = -1;
        distance[place] = INFINITY;
    }
}

/* Which pairs come first. Only gaps may be negative. */
typedef enum np_ranking { NP_NEAREST, NP_FARTHEST, NP_LEAST_GAP } np_ranking;

static inline np_ranking np_ranking_of(const np_problem *problem, const np_query *query) {
    return query->kind == NP_QUERY_FARTHEST    ? NP_FARTHEST
           : np_has_balls(&problem->condition) ? NP_LEAST_GAP
                                               : NP_NEAREST;
}

/* A key that is least for the first pair. */
static inline uint64_t np_rank_key(np_ranking ranking, double distance) {
    return ranking == NP_LEAST_GAP ? np_signed_key(distance)
                                   : np_bits(distance) ^ -(uint64_t)ranking;
}

static inline double np_ranked_distance(np_ranking ranking, uint64_t key) {
    return ranking == NP_LEAST_GAP ? np_from_signed_key(key)
                                   : np_from_bits(key ^ -(uint64_t)ranking);
}

/* Returns items of (such a key, packed indices) as pairs. Sorting by distance sorts the items. */
bool np_pairs_from_items(np_call *call, np_item *items, size_t count, np_ranking ranking,
                         nearpair_sort sort, nearpair_pairs *pairs);

/* What a pair of a long list takes, with the room to sort it. */
static inline size_t np_pair_bytes(nearpair_sort sort) {
    return NP_PAIR_BYTES + (sort == NEARPAIR_UNSORTED ? 0 : sizeof(uint16_t));
}

/* Sorts within the three arrays. */
bool np_pairs_sort(np_call *call, nearpair_pairs *pairs, np_ranking ranking, nearpair_sort sort);

/* Gives the arrays to the caller if the call has succeeded so far, and else an empty result. */
void np_pairs_hand_over(np_call *call, const nearpair_pairs *pairs, nearpair_pairs *result);
void np_neighbors_hand_over(np_call *call, const nearpair_neighbors *neighbors,
                            nearpair_neighbors *result);

#endif
