/* One set of points in open space, and the presorting with which every published method starts. */
#ifndef NP_PUBLISHED_POINT_SET_H
#define NP_PUBLISHED_POINT_SET_H

#include "base/polling.h"
#include "base/sort.h"
#include "collect/results.h"
#include "input/query.h"

typedef struct np_point_set {
    np_call *call;
    const np_space *space;
    size_t count, dimension;
    const double *rows;
    const uint32_t *given_index; /* of each row, once the set has been rearranged */
} np_point_set;

/* Starts the phase "presort". */
bool np_point_set_load(np_problem *problem, np_point_set *set);

/* An item for each point, in order along the axis, with the point's number as its tie. */
np_item *np_order_along(const np_point_set *set, size_t axis);

/* Renumbers the points in the order of the items' ties, and frees the items. Fails on NULL. */
bool np_rearrange(np_point_set *set, np_item *order);

/* An item for each axis, with the axis as its tie. The plane's come as given. In space, those come
 * first along which the fewest pairs of a sample are close. */
np_item *np_rank_axes(const np_point_set *set);

static inline const double *np_row(const np_point_set *set, size_t point) {
    return set->rows + point * set->dimension;
}

static inline double np_distance_in(const np_point_set *set, size_t a, size_t b) {
    return np_distance(set->space, np_row(set, a), np_row(set, b));
}

/* Two points of a rearranged set, by the caller's indices. */
static inline np_item np_pair_item(const np_point_set *set, size_t a, size_t b, double distance) {
    return (np_item){np_bits(distance),
                     np_pack_pair(set->given_index[a], set->given_index[b], false)};
}

static inline bool np_answer_with(np_call *call, np_item closest, np_query *query) {
    return np_pairs_from_items(call, &closest, 1, NP_NEAREST, NEARPAIR_UNSORTED, &query->pairs);
}

static inline nearpair_pair np_pair_of(np_item item) {
    return (nearpair_pair){np_packed_i(item.tie), np_packed_j(item.tie), np_from_bits(item.key)};
}

#endif
