/* The queries on a tiny set that list pairs. */
#include "base/paths.h"
#include "collect/results.h"
#include "engines/tiny/tiny.h"

static size_t pair_count(const np_tiny *tiny) {
    return (size_t)np_pairs_of(tiny->set.rows, tiny->set.two_sets);
}

static size_t append_hits(np_tiny *tiny, size_t count, size_t point, uint64_t flip) {
    const np_tiny_hits *hits = &tiny->hits;
    np_item *items = tiny->items + count;
    for (size_t hit = 0, end = hits->count; hit < end; hit++)
        items[hit] = (np_item){np_bits(hits->distances[hit]) ^ flip,
                               np_pack((uint32_t)point, hits->places[hit])};
    return count + hits->count;
}

static void sort_items(np_tiny *tiny, size_t count) {
    np_sort_serial(&tiny->problem->call, tiny->items, tiny->items + count, count);
}

static void swap_key_and_tie(np_item *items, size_t count) {
    for (size_t at = 0; at < count; at++)
        items[at] = (np_item){items[at].tie, items[at].key};
}

/* Pairs come in (i, j) order, so a later one must be strictly better than the k-th best so far. */
static size_t list_extremes(np_tiny *tiny, double low, double high) {
    const np_query *query = tiny->query;
    bool farthest = query->kind == NP_QUERY_FARTHEST;
    uint64_t flip = farthest ? UINT64_MAX : 0;
    size_t pairs = pair_count(tiny), k = query->k < pairs ? (size_t)query->k : pairs, count = 0;
    if (!np_tiny_reserve(tiny, np_min_size(pairs, 2 * k + tiny->set.rows[1].count)))
        return 0;
    for (size_t point = 0, points = tiny->set.rows[0].count; point < points; point++) {
        tiny->plan->kernels->between(&tiny->set, point, tiny->set.two_sets ? 0 : point + 1, low,
                                     high, &tiny->hits);
        count = append_hits(tiny, count, point, flip);
        if (count <= (point + 1 < points ? 2 * k : k))
            continue;
        np_select(&tiny->problem->call, tiny->items, count, k - 1);
        count = k;
        uint64_t kth = tiny->items[k - 1].key ^ flip;
        if (kth == (farthest ? np_bits(INFINITY) : 0))
            break;
        *(farthest ? &low : &high) = np_from_bits(farthest ? kth + 1 : kth - 1);
    }
    if (query->sort == NEARPAIR_BY_INDEX)
        swap_key_and_tie(tiny->items, count);
    if (query->sort != NEARPAIR_UNSORTED)
        sort_items(tiny, count);
    if (query->sort == NEARPAIR_BY_INDEX)
        swap_key_and_tie(tiny->items, count);
    for (size_t at = 0; at < count; at++)
        tiny->items[at].key ^= flip;
    return count;
}

static double radius_of(const np_tiny *tiny, size_t point) {
    return np_radius_of(tiny->query, np_row(tiny->set.rows[0], point));
}

static size_t list_within(np_tiny *tiny) {
    size_t count = 0;
    if (!np_tiny_reserve(tiny, pair_count(tiny)))
        return 0;
    for (size_t point = 0; point < tiny->set.rows[0].count; point++) {
        np_tiny_partners(tiny, point, radius_of(tiny, point));
        count = append_hits(tiny, count, point, 0);
    }
    if (tiny->query->sort == NEARPAIR_BY_DISTANCE)
        sort_items(tiny, count);
    return count;
}

static size_t list_matches(np_tiny *tiny) {
    size_t count = list_within(tiny), kept = 0;
    bool taken[2][NP_TINY_POINTS] = {0};
    for (size_t at = 0; at < count; at++) {
        np_item pair = tiny->items[at];
        bool *first = &taken[0][np_packed_i(pair.tie)], *second = &taken[1][np_packed_j(pair.tie)];
        if (*first || *second)
            continue;
        *first = *second = true;
        tiny->items[kept++] = pair;
    }
    return kept;
}

static bool find_core_distances(np_tiny *tiny, double *cores) {
    np_tiny_set set = tiny->set;
    size_t count = set.rows[0].count, k = tiny->query->min_points - 1;
    if (!np_tiny_reserve(tiny, np_divide_up(count * k, 2)))
        return false;
    double *distances = (double *)tiny->items;
    set.rows[0] = set.rows[1] = (np_rows){count, 0, NULL};
    tiny->plan->kernels->nearest(
        &set, k, &(nearpair_neighbors){count, k, distances, (int64_t *)(distances + count * k)});
    for (size_t point = 0; point < count; point++)
        cores[point] = distances[point * k + k - 1];
    return true;
}

/* Edges in the order of their lengths are put in the order of their weights, ties as they were. */
static void sort_by_weight(np_tiny *tiny, size_t count, const double *cores) {
    uint64_t pairs[NP_TINY_POINTS];
    for (size_t at = 0; at < count; at++) {
        np_item edge = tiny->items[at];
        double core = np_max(cores[np_packed_i(edge.tie)], cores[np_packed_j(edge.tie)]);
        pairs[at] = edge.tie;
        tiny->items[at] = (np_item){np_bits(np_max(np_from_bits(edge.key), core)), at};
    }
    sort_items(tiny, count);
    for (size_t at = 0; at < count; at++)
        tiny->items[at].tie = pairs[tiny->items[at].tie];
}

static size_t list_tree(np_tiny *tiny) {
    size_t count = tiny->set.rows[0].count - 1, bytes = tiny->set.strides[0] * sizeof(double);
    bool has_cores = tiny->query->min_points > 1;
    double cores[NP_TINY_POINTS], shuffled[NP_TINY_POINTS];
    memset(cores, 0, bytes);
    if ((has_cores && !find_core_distances(tiny, cores)) || !np_tiny_reserve(tiny, count))
        return 0;
    tiny->plan->kernels->span(&tiny->set, memcpy(shuffled, cores, bytes), tiny->items);
    sort_items(tiny, count);
    if (has_cores)
        sort_by_weight(tiny, count, cores);
    return count;
}

size_t np_tiny_list(np_tiny *tiny) {
    const np_query *query = tiny->query;
    if (pair_count(tiny) == 0)
        return 0;
    if (query->kind == NP_QUERY_CLOSEST && query->k == 1 &&
        np_takes(&tiny->problem->call, NP_PATH_TINY_KERNELS, true))
        return tiny->plan->kernels->closest(&tiny->set, tiny->items)
                   ? 1
                   : list_extremes(tiny, 0, np_from_bits(tiny->items->key));
    switch (query->kind) {
    case NP_QUERY_SPANNING_TREE:
        return list_tree(tiny);
    case NP_QUERY_WITHIN:
        return list_within(tiny);
    case NP_QUERY_MATCH:
        return list_matches(tiny);
    default:
        return list_extremes(tiny, 0, INFINITY);
    }
}

size_t np_tiny_length(np_tiny *tiny) {
    if (tiny->query->kind != NP_QUERY_WITHIN)
        return np_tiny_list(tiny);
    size_t count = 0;
    for (size_t point = 0; point < tiny->set.rows[0].count; point++)
        count += np_tiny_partners(tiny, point, radius_of(tiny, point))->count;
    return count;
}

void np_tiny_write_pairs(const np_tiny *tiny, size_t count, const nearpair_pairs *list,
                         size_t place) {
    const np_rows rows = tiny->set.rows[0], others = tiny->set.rows[1];
    for (size_t at = 0; at < count; at++) {
        np_item item = tiny->items[at];
        list->i[place + at] = (int64_t)np_row(rows, np_packed_i(item.tie));
        list->j[place + at] = (int64_t)np_row(others, np_packed_j(item.tie));
        list->distance[place + at] = np_from_bits(item.key);
    }
}
