/* Keeps a short list in order, and a long one as a heap with its farthest entry first. */
#include "knn/one_point.h"

enum { LONGEST_SORTED = 256, FEWEST_TO_ORDER = 12 };

typedef struct {
    double distance;
    int64_t index;
} neighbor;

typedef struct {
    size_t k, size;
    int64_t *index;
    double *distance;
} neighbor_list;

static inline bool is_nearer(neighbor a, neighbor b) {
    return a.distance < b.distance || (a.distance == b.distance && a.index < b.index);
}
static inline neighbor get(const neighbor_list *list, size_t place) {
    return (neighbor){list->distance[place], list->index[place]};
}
static inline void put(const neighbor_list *list, size_t place, neighbor entry) {
    list->distance[place] = entry.distance;
    list->index[place] = entry.index;
}

static inline void insert_in_order(neighbor_list *list, neighbor added) {
    list->size += list->size < list->k;
    size_t place = list->size - 1;
    for (; place > 0 && is_nearer(added, get(list, place - 1)); place--)
        put(list, place, get(list, place - 1));
    put(list, place, added);
}

static void replace_top(const neighbor_list *list, size_t size, neighbor added) {
    size_t place = 0;
    for (size_t child = 1; child < size; place = child, child = 2 * child + 1) {
        child += child + 1 < size && is_nearer(get(list, child), get(list, child + 1));
        if (!is_nearer(added, get(list, child)))
            break;
        put(list, place, get(list, child));
    }
    put(list, place, added);
}

static void insert_in_heap(neighbor_list *list, neighbor added) {
    if (list->size == list->k) {
        replace_top(list, list->size, added);
        return;
    }
    size_t place = list->size++;
    for (; place > 0 && is_nearer(get(list, (place - 1) / 2), added); place = (place - 1) / 2)
        put(list, place, get(list, (place - 1) / 2));
    put(list, place, added);
}

static void sort_heap(const neighbor_list *list, np_call *call) {
    for (size_t size = list->size; size-- > 1 && (size % 65536 || !call || np_keep_going(call));) {
        neighbor farthest = get(list, 0);
        replace_top(list, size, get(list, size));
        put(list, size, farthest);
    }
}

/* Adds one of the leaf's points if it is nearer than *kth, which it then keeps up to date. */
NP_INLINE void offer(neighbor_list *list, const np_point_walk *walk, size_t row, neighbor *kth) {
    neighbor added = {np_point_walk_distance(walk, row), np_point_walk_index(walk, row)};
    if (!is_nearer(added, *kth))
        return;
    bool is_heap = list->k > LONGEST_SORTED;
    if (is_heap)
        insert_in_heap(list, added);
    else
        insert_in_order(list, added);
    if (list->size == list->k)
        *kth = get(list, is_heap ? 0 : list->k - 1);
}

/* The hits whose keys may rank them before the one with this key, or level with it. */
static uint64_t hits_up_to(const np_point_walk *walk, uint64_t hits, double key) {
    return hits & walk->kernels->keys_up_to(walk->keys, key * NP_KEY_MARGIN +
                                                            np_key_floor(np_walk_space(walk)));
}

/* Where there are many hits, the nearest go first: each then lands at the end of the list, with no
 * mispredicted branch, and most of the rest need not be measured. */
NP_INLINE void offer_hits(neighbor_list *list, const np_point_walk *walk, uint64_t hits,
                          neighbor *kth) {
    if (list->k == 1) {
        hits = hits_up_to(walk, hits, walk->keys[NP_LEAF_SIZE]);
    } else if (list->k <= LONGEST_SORTED && np_count_bits(hits) >= FEWEST_TO_ORDER) {
        uint8_t order[NP_LEAF_SIZE];
        size_t first = np_min_size(list->k, np_count_bits(hits));
        double greatest = 0;
        walk->kernels->order_keys(walk->keys, walk->leaf.count, order);
        for (size_t rank = 0; rank < first; rank++) {
            size_t row = order[rank];
            greatest = np_max(greatest, walk->keys[row]);
            hits &= ~((uint64_t)1 << row);
            offer(list, walk, row, kth);
        }
        if (first == list->k)
            hits = hits_up_to(walk, hits, greatest);
    }
    while (hits)
        offer(list, walk, np_take_row(&hits), kth);
}

size_t np_nearest_to_point(np_point_walk *walk, size_t k, double max_distance, int64_t *found,
                           double *distance) {
    neighbor_list list = {k, 0, found, distance};
    neighbor kth = {max_distance, INT64_MAX};
    do {
        list.size = 0;
        /* Through the walls, the old k-th distance is still a bound, but any index may tie with it.
         */
        kth.index = INT64_MAX;
        while (np_point_walk_next(walk)) {
            uint64_t hits = np_point_walk_scan(walk);
            if (!hits)
                continue;
            offer_hits(&list, walk, hits, &kth);
            if (list.size == k)
                np_point_walk_limit(walk, kth.distance, (uint64_t)kth.index);
        }
    } while (np_point_walk_wrap(walk));
    if (k > LONGEST_SORTED)
        sort_heap(&list, walk->call);
    return list.size;
}
