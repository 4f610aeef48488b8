/* Offers the hits of each leaf that the point's walk meets to the caller's list. */
#include "engines/tree/neighbors/one_point.h"

enum { FEWEST_TO_ORDER = 12 };

NP_INLINE void offer(np_nearest_list *list, const np_point_walk *walk, size_t row, int64_t base,
                     np_neighbor *kth) {
    np_neighbor added = {np_point_walk_distance(walk, row), base + np_point_walk_index(walk, row)};
    np_offer_neighbor(list, added, kth);
}

/* Where there are many hits, the nearest go first: each then lands at the end of the list, with no
 * mispredicted branch, and most of the rest need not be measured. */
NP_INLINE void offer_hits(np_nearest_list *list, const np_point_walk *walk, uint64_t hits,
                          int64_t base, np_neighbor *kth) {
    if (list->k == 1) {
        hits = np_point_walk_near_key(walk, hits, np_point_walk_least_key(walk, hits));
    } else if (list->k <= NP_LONGEST_SORTED && np_count_bits(hits) >= FEWEST_TO_ORDER) {
        uint8_t order[NP_LEAF_SIZE];
        size_t first = np_min_size(list->k, np_count_bits(hits));
        double greatest = 0;
        walk->kernels->order_keys(walk->keys, walk->leaf.count, order);
        for (size_t rank = 0, offered = 0; offered < first; rank++) {
            size_t row = order[rank];
            if (!(hits >> row & 1))
                continue;
            greatest = np_max(greatest, walk->keys[row]);
            hits &= ~((uint64_t)1 << row);
            offer(list, walk, row, base, kth);
            offered++;
        }
        if (first == list->k)
            hits = np_point_walk_near_key(walk, hits, greatest);
    }
    while (hits)
        offer(list, walk, np_take_row(&hits), base, kth);
}

void np_add_nearest(np_point_walk *walk, np_nearest_so_far *so_far, int64_t base) {
    np_nearest_list list = so_far->list;
    np_neighbor kth = so_far->kth;
    if (list.size > 0) /* it cannot start again */
        np_point_walk_wrap(walk);
    for (;;) {
        while (np_point_walk_next(walk)) {
            uint64_t hits = np_point_walk_scan(walk);
            if (!hits)
                continue;
            offer_hits(&list, walk, hits, base, &kth);
            if (list.size == list.k)
                np_point_walk_limit(walk, kth.distance,
                                    (uint64_t)(kth.index < base ? 0 : kth.index - base));
        }
        if (!np_point_walk_wrap(walk))
            break;
        /* Through the walls, the old k-th distance is still a bound, but any index may tie with it.
         */
        list.size = 0;
        kth.index = INT64_MAX;
    }
    *so_far = (np_nearest_so_far){list, kth};
}

size_t np_nearest_to_point(np_point_walk *walk, size_t k, double max_distance, int64_t *found,
                           double *distance) {
    np_nearest_so_far so_far = {{k, 0, found, distance}, {max_distance, INT64_MAX}};
    np_add_nearest(walk, &so_far, 0);
    np_finish_nearest_list(&so_far.list, walk->call);
    return so_far.list.size;
}
