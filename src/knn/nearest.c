/* Nearest neighbours, by a leaf's halo where that serves, and else by a walk, in two ways.
 *
 * The quick way keeps shortlists of rounded keys in vector lanes. It settles a row unless the next
 * candidate comes too close to the k-th to tell apart. The careful way collects exact distances: it
 * serves those rows, large k, and leaves with sketches. */
#include "knn/nearest.h"

#include "base/memory.h"
#include "knn/halo.h"
#include "knn/lists.h"
#include "search/row_walk.h"

typedef struct {
    const double *values;
    uint32_t begin, count;
} met_leaf;

typedef struct {
    _Alignas(NP_CACHE_LINE) const np_search *search;
    size_t k, stride;
    np_item *lists; /* a row of `stride` for each of a leaf's points, and one to sort in */
    np_halo *halo;  /* optional */

    /* The careful way. */
    size_t sizes[NP_LEAF_SIZE];
    np_item bars[NP_LEAF_SIZE];    /* the k-th best so far */
    np_limit closer[NP_LEAF_SIZE]; /* the distances less than the kth_best's */
    const np_node *last_site;      /* the last leaf, if it was a site whose points share one list */

    /* The quick way. A tag is a place in `met`, times the leaf size, plus a column. */
    met_leaf *met;
    size_t met_count, met_capacity;
    bool met_wrapped;
    np_shortlists shortlists;
} finder;

typedef struct {
    finder *finders;
    np_nearest_fn take;
    void *context;
} nearest_job;

static void compare_quickly(np_row_walk *walk, const np_node *other, uint64_t rows,
                            const np_searches *kernels) {
    finder *find = walk->context;
    if (find->met_count == find->met_capacity) {
        met_leaf *met = np_grow(find->search->call, find->met, &find->met_capacity,
                                find->met_count + 1, sizeof *met);
        if (!met)
            return;
        find->met = met;
    }
    np_leaf_pair leaves = np_leaves_of(find->search, walk->leaf, other);
    np_prefetch_indices(&find->search->trees[1], other);
    kernels->shortlist(&walk->searcher->scanner, &leaves, rows,
                       (uint32_t)find->met_count * NP_LEAF_SIZE, &find->shortlists);
    find->met[find->met_count++] = (met_leaf){leaves.b.values, other->begin, other->count};
    find->met_wrapped |= kernels != find->search->open;
}

/* Writes the rows' shortlisted points to their lists, and their distances to `found`. If `axes` is
 * not 0, it writes their squares instead, as in open space. */
NP_INLINE double *measure_shortlists(const finder *find, const np_node *leaf, uint64_t rows,
                                     size_t axes, double *found) {
    const np_search *search = find->search;
    const double *values = np_leaf_values(&search->trees[0], leaf);
    const met_leaf *met = find->met;
    size_t k = find->k, count = leaf->count, stride = find->stride;
    while (rows) {
        size_t row = np_take_row(&rows);
        np_item *list = find->lists + row * stride;
        for (size_t slot = 0; slot < k; slot++) {
            uint32_t tag = (uint32_t)np_bits(find->shortlists.slots[slot][row]);
            met_leaf other = met[tag / NP_LEAF_SIZE];
            uint32_t column = tag % NP_LEAF_SIZE, position = other.begin + column;
            np_point_pair points = {values + row, other.values + column, count, other.count,
                                    search->space};
            *found++ = axes ? np_accumulate(NP_L2, axes, np_open_difference, &points)
                            : np_distance_between(&points);
            list[slot].tie = np_neighbor_at(search, position);
        }
    }
    return found;
}

/* `found` is room for a distance for each slot. */
static void read_shortlists(const finder *find, const np_node *leaf, uint64_t rows, double *found) {
    const np_space *space = find->search->space;
    if (space->keys_are_exact && space->key_norm == NP_L2 && !find->met_wrapped) {
        double *end = space->axes == 2   ? measure_shortlists(find, leaf, rows, 2, found)
                      : space->axes == 3 ? measure_shortlists(find, leaf, rows, 3, found)
                                         : measure_shortlists(find, leaf, rows, space->axes, found);
        find->search->kernels->take_roots(found, (size_t)(end - found));
    } else {
        measure_shortlists(find, leaf, rows, 0, found);
    }
    for (np_item *spare = find->lists + leaf->count * find->stride; rows; found += find->k)
        np_order_list(find->search->call, find->lists + np_take_row(&rows) * find->stride, found,
                      find->k, spare);
}

/* Returns the rows that it could not settle, with limits that hold all their neighbours. */
static uint64_t find_quickly(finder *find, np_row_walk *walk) {
    size_t count = walk->leaf->count, k = find->k;
    np_shortlists *shortlists = &find->shortlists;
    for (size_t slot = 0; find->search->two_sets && slot <= k; slot++)
        for (size_t row = 0; row < count; row++)
            shortlists->slots[slot][row] = NP_EMPTY_SLOT;
    shortlists->limits = walk->limits;
    find->met_count = 0;
    find->met_wrapped = false;
    walk->screen = NULL;
    walk->compare = compare_quickly;
    np_walk_rows(walk, np_first_rows(count));
    if (!np_ok(find->search->call)) /* the shortlists may not even be started */
        return 0;

    uint64_t unsettled = 0;
    for (size_t row = 0; row < count; row++) {
        /* As in merge_candidates, whose limit may be lower. */
        double may_tie =
            np_from_bits(np_bits(shortlists->slots[k - 1][row]) | NP_SLOT_TAG) * NP_KEY_MARGIN +
            shortlists->key_floor;
        walk->limits[row] = may_tie;
        double extra = np_from_bits(np_bits(shortlists->slots[k][row]) & ~NP_SLOT_TAG);
        unsettled |= (uint64_t)(extra <= may_tie * NP_KEY_MARGIN) << row;
    }
    if (find->met_count > NP_SLOT_TAG / NP_LEAF_SIZE)
        return np_first_rows(count); /* the tags ran out */
    read_shortlists(find, walk->leaf, np_first_rows(count) & ~unsettled,
                    walk->searcher->scanner.hit_keys);
    return unsettled;
}

/* Drops the rows that could only tie in this node, and would lose the tie. */
static uint64_t drop_lost_ties(np_row_walk *walk, const np_node *node, uint64_t rows,
                               const double *gaps) {
    const finder *find = walk->context;
    for (uint64_t left = rows; left;) {
        size_t row = np_take_row(&left);
        if (gaps[row] <= find->closer[row].inside)
            break; /* the node is entered anyway */
        double kth_best = np_from_bits(find->bars[row].key);
        double least = gaps[row] > find->closer[row].outside
                           ? kth_best
                           : np_least_distance_from(walk, row, node);
        if (least > kth_best ||
            (least == kth_best && node->lowest_index > np_packed_i(find->bars[row].tie)))
            rows ^= (uint64_t)1 << row;
    }
    return rows;
}

static void keep_nearest(finder *find, np_row_walk *walk, size_t row) {
    const np_space *space = find->search->space;
    np_item *list = find->lists + row * find->stride;
    np_keep_least(find->search->call, list, find->sizes[row], find->k);
    find->sizes[row] = find->k;
    find->bars[row] = list[find->k - 1];
    double distance = np_from_bits(find->bars[row].key);
    walk->limits[row] = np_limit_at(space, distance).outside;
    find->closer[row] = np_limit_below(space, distance);
}

static void compare_carefully(np_row_walk *walk, const np_node *other, uint64_t rows,
                              const np_searches *kernels) {
    finder *find = walk->context;
    const np_scanner *scanner = &walk->searcher->scanner;
    const double *distances = np_find_within_limits(walk, other, rows, kernels);
    uint64_t grown = 0;
    for (size_t hit = 0; hit < scanner->hit_count; hit++) {
        size_t row = np_hit_row(scanner->hit_places[hit]);
        size_t column = np_hit_column(scanner->hit_places[hit]);
        np_item item = {np_bits(distances[hit]),
                        np_neighbor_at(find->search, other->begin + (uint32_t)column)};
        find->lists[row * find->stride + find->sizes[row]] = item;
        find->sizes[row] +=
            np_item_less(item, find->bars[row]) & (other != walk->leaf || row != column);
        grown |= (uint64_t)1 << row;
    }
    while (grown) {
        size_t row = np_take_row(&grown);
        if (find->sizes[row] > find->k + find->k / 2 ||
            (find->sizes[row] >= find->k && isinf(walk->limits[row])))
            keep_nearest(find, walk, row);
    }
}

static void find_carefully(finder *find, np_row_walk *walk, uint64_t rows) {
    for (size_t row = 0; row < walk->leaf->count; row++) {
        find->sizes[row] = 0;
        find->bars[row] = (np_item){UINT64_MAX, UINT64_MAX};
        find->closer[row].inside = INFINITY;
    }
    walk->screen = drop_lost_ties;
    walk->compare = compare_carefully;
    np_walk_rows(walk, rows);
    np_item *spare = find->lists + walk->leaf->count * find->stride;
    while (rows) {
        size_t row = np_take_row(&rows);
        np_sort_serial(find->search->call, find->lists + row * find->stride, spare,
                       find->sizes[row]);
    }
}

static void find_by_walking(finder *find, np_node *leaf, uint64_t rows, np_searcher *searcher) {
    np_row_walk walk = {.searcher = searcher, .leaf = leaf, .context = find, .most_twins = find->k};
    for (size_t row = 0; row < leaf->count; row++)
        walk.limits[row] = INFINITY;
    if (find->k < NP_MAX_SLOTS && !leaf->sketch && !np_is_site(leaf))
        rows = find_quickly(find, &walk);
    if (rows)
        find_carefully(find, &walk, rows);
}

static void find_for_leaf(void *context, np_node *leaf, np_searcher *searcher) {
    const nearest_job *job = context;
    finder *find = &job->finders[searcher->worker];
    uint64_t rows = np_first_rows(leaf->count);
    /* Twins have the same neighbours, unless they are among them. */
    bool share_list = find->search->two_sets ? np_is_site(leaf) : np_is_outranked(leaf, find->k);
    if (share_list)
        rows = !(leaf->earlier_twins > 0 && find->last_site &&
                 np_node_end(find->last_site) == leaf->begin);
    find->last_site = share_list ? leaf : NULL;
    if (!find->halo || !np_find_in_halo(find->halo, searcher, leaf, find->lists, find->stride))
        find_by_walking(find, leaf, rows, searcher);
    if (np_ok(find->search->call))
        job->take(job->context, leaf, find->lists, share_list ? 0 : find->stride);
}

bool np_find_nearest(const np_search *search, size_t k, np_nearest_fn take, void *context) {
    nearest_job job = {np_allocate(search->call, search->workers, sizeof(finder)), take, context};
    size_t rows = np_min_size(search->trees[0].count, NP_LEAF_SIZE) + 1;
    for (size_t worker = 0; job.finders && worker < search->workers; worker++) {
        finder *find = &job.finders[worker];
        find->search = search;
        find->k = find->shortlists.k = k;
        find->shortlists.key_floor = np_key_floor(search->space);
        find->stride = (k + k / 2 + NP_LEAF_SIZE + 1) | 1;
        find->lists = np_allocate(search->call, rows * find->stride, sizeof(np_item));
        find->halo = np_new_halo(search, k);
        find->met = NULL;
        find->last_site = NULL;
        find->met_capacity = 0;
    }
    return job.finders && np_search_leaves(search, find_for_leaf, &job);
}
