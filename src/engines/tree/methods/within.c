/* The list of pairs within a radius.
 *
 * A walk finds each part's pairs, and notes them in two bytes each. The result is then allocated
 * once and exactly, or refused before any of it is made, and its order does not depend on the
 * threads. */
#include "engines/tree/methods/within.h"

#include "base/memory.h"
#include "collect/results.h"
#include "engines/tree/choices.h"
#include "engines/tree/filters/near_few.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/pair_walk.h"

enum { PAIRS_BETWEEN_CHECKS = 1 << 20, MOST_PLACES_IN_BLOCK = 1 << 20 };

/* Two leaves with some pairs in range, or two nodes with all. */
typedef struct {
    uint32_t a, b; /* their numbers */
    uint32_t count;
    const uint16_t *places; /* of that many hits; or NULL, if they are to be compared again */
} node_pair;

typedef struct {
    _Alignas(NP_CACHE_LINE) node_pair *node_pairs;
    size_t count, capacity;
    uint16_t *free_places; /* what is left of the last block */
    size_t free_count, block_size;
} within_worker;

typedef struct {
    uint64_t place; /* its count of pairs, and then where they start */
    const within_worker *mine;
    size_t first, end; /* of its node_pairs there */
} part_record;

typedef struct {
    np_search search;
    np_limit limit;
    size_t bytes_per_pair;
    within_worker *workers; /* one for each worker */
    part_record *parts;
    _Atomic uint64_t total;
    const nearpair_pairs *pairs;
} within_job;

/* Where two leaves' pairs go. */
typedef struct {
    const uint32_t *rows, *columns; /* the leaves' indices */
    int64_t *i, *j;
    bool two_sets;
} index_writer;

static inline index_writer writer_at(const np_search *search, const np_node *a, const np_node *b,
                                     const nearpair_pairs *pairs, size_t place) {
    return (index_writer){search->trees[0].indices + a->begin, search->trees[1].indices + b->begin,
                          pairs->i + place, pairs->j + place, search->two_sets};
}

static inline void write_indices(index_writer to, size_t hit, uint32_t place) {
    uint32_t first = to.rows[np_hit_row(place)], second = to.columns[np_hit_column(place)];
    uint32_t lower = to.two_sets || first < second ? first : second;
    to.i[hit] = lower;
    to.j[hit] = first ^ second ^ lower;
}

size_t np_write_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit,
                       const nearpair_pairs *pairs, size_t place) {
    const double *distances = np_find_within(worker, a, b, limit);
    size_t count = worker->scratch.hit_count;
    index_writer to = writer_at(worker->search, a, b, pairs, place);
    for (size_t hit = 0; hit < count; hit++)
        write_indices(to, hit, worker->scratch.hit_places[hit]);
    memcpy(pairs->distance + place, distances, count * sizeof *distances);
    return place + count;
}

static bool add_to_total(within_job *job, uint64_t count) {
    uint64_t total = atomic_fetch_add(&job->total, count) + count;
    return np_afford_pairs(job->search.call, total, job->bytes_per_pair);
}

static bool note_nodes(np_call *call, within_worker *mine, node_pair nodes) {
    mine->node_pairs =
        np_grow(call, mine->node_pairs, &mine->capacity, mine->count + 1, sizeof nodes);
    if (mine->node_pairs)
        mine->node_pairs[mine->count++] = nodes;
    return mine->node_pairs != NULL;
}

static const uint16_t *note_hits(np_worker *worker, within_worker *mine) {
    size_t count = worker->scratch.hit_count;
    if (count > mine->free_count) {
        mine->block_size = np_min_size(2 * mine->block_size + count, MOST_PLACES_IN_BLOCK);
        mine->free_places = np_allocate(worker->search->call, mine->block_size, sizeof(uint16_t));
        mine->free_count = mine->free_places ? mine->block_size : 0;
        if (!mine->free_places)
            return NULL;
    }
    uint16_t *places = mine->free_places;
    for (size_t hit = 0; hit < count; hit++)
        places[hit] = (uint16_t)worker->scratch.hit_places[hit];
    mine->free_places += count;
    mine->free_count -= count;
    return places;
}

/* Measures just the hits whose keys leave them in doubt. */
static void drop_hits_beyond(np_worker *worker, const np_node *a, const np_node *b,
                             np_limit limit) {
    np_leaf_scratch *scratch = &worker->scratch;
    size_t kept = 0;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        uint32_t place = scratch->hit_places[kept] = scratch->hit_places[hit];
        if (scratch->hit_keys[hit] <= limit.inside) {
            kept++;
        } else if (!np_scan_stopped(scratch)) {
            np_point_pair points =
                np_points_at(worker->search, a, np_hit_row(place), b, np_hit_column(place));
            kept += np_distance_between(&points) <= limit.distance;
        }
    }
    scratch->hit_count = kept;
}

/* Through a wall, exact keys come sooner from a second scan than from one pair at a time. */
static node_pair compare_leaves(np_worker *worker, const np_node *a, const np_node *b,
                                np_limit limit, within_worker *mine) {
    const np_search *search = worker->search;
    const np_leaf_kernels *kernels = np_kernels_between(worker, a, b, limit.outside);
    if (kernels != search->open && search->space->keys_are_exact)
        return (node_pair){a->number, b->number, (uint32_t)np_count_within(worker, a, b, limit),
                           NULL};
    if (search->traits->radii) {
        np_find_within(worker, a, b, limit);
    } else {
        np_leaf_pair leaves = np_leaves_of(search, a, b);
        np_scan_mode mode = limit.inside == limit.outside ? NP_PLACES : NP_WITHIN;
        kernels->scan(&worker->scratch, &leaves,
                      &(np_scan_goal){.mode = mode, .high = limit.outside});
        np_drop_hits_of_one_color(worker, a, b);
        if (limit.inside != limit.outside)
            drop_hits_beyond(worker, a, b, limit);
    }
    uint32_t count = (uint32_t)worker->scratch.hit_count;
    return (node_pair){a->number, b->number, count, count ? note_hits(worker, mine) : NULL};
}

static void count_part(void *context, size_t part, np_worker *worker) {
    within_job *job = context;
    within_worker *mine = &job->workers[worker->number];
    size_t first = mine->count;
    uint64_t count = 0, added = 0;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next_within(&walk, job->limit)) {
        uint64_t before = count;
        node_pair nodes = {walk.a->number, walk.b->number, 0, NULL};
        if (np_all_within(&job->search, walk.a, walk.b, job->limit))
            count += np_pairs_between(walk.a, walk.b);
        else if (!np_pair_walk_split(&walk))
            nodes = compare_leaves(worker, walk.a, walk.b, job->limit, mine);
        count += nodes.count;
        if (count > before && !note_nodes(job->search.call, mine, nodes))
            return;
        if (count - added > PAIRS_BETWEEN_CHECKS) {
            if (!add_to_total(job, count - added))
                return;
            added = count;
        }
    }
    add_to_total(job, count - added);
    job->parts[part] = (part_record){count, mine, first, mine->count};
}

/* For exact squares. Their roots are taken afterwards, a vector at a time. */
NP_INLINE void write_squares(np_worker *worker, np_point_pair firsts, index_writer to,
                             node_pair noted, size_t axes, double *distances) {
    double *keys = worker->scratch.hit_keys;
    for (size_t hit = 0; hit < noted.count; hit++) {
        uint32_t place = noted.places[hit];
        np_point_pair points = firsts;
        points.a += np_hit_row(place);
        points.b += np_hit_column(place);
        keys[hit] = np_accumulate(NP_L2, axes, np_open_difference, &points);
        write_indices(to, hit, place);
    }
    worker->search->kernels->take_roots(keys, noted.count);
    memcpy(distances, keys, noted.count * sizeof *keys);
}

/* Given `axes`, each distance is a plain length. Given 0, it is left to the space. */
NP_INLINE void write_lengths(np_worker *worker, np_point_pair firsts, index_writer to,
                             node_pair noted, size_t axes, double *distances) {
    const np_norm norm = firsts.space->norm;
    const double p = firsts.space->p;
    for (size_t hit = 0; hit < noted.count; hit++) {
        np_point_pair points = firsts;
        points.a += np_hit_row(noted.places[hit]);
        points.b += np_hit_column(noted.places[hit]);
        write_indices(to, hit, noted.places[hit]);
        distances[hit] = axes ? np_length(norm, p, axes, np_open_difference, &points)
                              : np_distance_between(&points);
        if (axes != 3 && np_scan_stopped(&worker->scratch))
            return;
    }
}

static void write_noted(const within_job *job, np_worker *worker, node_pair noted, size_t place) {
    const np_search *search = &job->search;
    const np_space *space = search->space;
    const np_node *a = np_node_at(&search->trees[0], noted.a);
    const np_node *b = np_node_at(&search->trees[1], noted.b);
    np_point_pair firsts = np_points_at(search, a, 0, b, 0);
    index_writer to = writer_at(search, a, b, job->pairs, place);
    double *distances = job->pairs->distance + place;
    size_t axes = np_is_open(space) || space->keys_are_exact ? space->axes : 0;
    bool are_squares = space->keys_are_exact && space->norm == NP_L2;
    if (are_squares && axes == 2)
        write_squares(worker, firsts, to, noted, 2, distances);
    else if (are_squares && axes == 3)
        write_squares(worker, firsts, to, noted, 3, distances);
    else if (axes == 3)
        write_lengths(worker, firsts, to, noted, 3, distances);
    else
        write_lengths(worker, firsts, to, noted, axes, distances);
    const np_traits *traits = search->traits;
    for (size_t hit = 0; traits->radii && hit < noted.count; hit++)
        distances[hit] -= traits[0].radii[a->begin + np_hit_row(noted.places[hit])] +
                          traits[1].radii[b->begin + np_hit_column(noted.places[hit])];
    worker->scratch.distances += noted.count;
}

/* The hits read a leaf in no order that the CPU could foresee. */
NP_INLINE void prefetch_leaf(const np_tree *tree, size_t number) {
    const np_node *leaf = np_node_at(tree, number);
    const double *values = np_leaf_values(tree, leaf);
    for (size_t at = 0, end = np_min_size(leaf->count * tree->columns, 3 * NP_LEAF_SIZE); at < end;
         at += NP_CACHE_LINE / sizeof *values)
        __builtin_prefetch(values + at);
    np_prefetch_indices(tree, leaf->begin);
}

static void write_part(void *context, size_t part, np_worker *worker) {
    const within_job *job = context;
    const part_record *record = &job->parts[part];
    size_t place = (size_t)record->place;
    np_pair_walk walk;
    for (size_t at = record->first; at < record->end && np_worker_goes_on(worker); at++) {
        node_pair nodes = record->mine->node_pairs[at];
        if (at + 1 < record->end)
            prefetch_leaf(&job->search.trees[1], record->mine->node_pairs[at + 1].b);
        if (nodes.places) {
            write_noted(job, worker, nodes, place);
            place += nodes.count;
            continue;
        }
        np_pair_walk_start_at(&walk, worker, np_node_at(&job->search.trees[0], nodes.a),
                              np_node_at(&job->search.trees[1], nodes.b));
        while (np_pair_walk_next(&walk, INFINITY))
            if (!np_pair_walk_split(&walk))
                place = np_write_within(worker, walk.a, walk.b, job->limit, job->pairs, place);
    }
}

/* Narrows the sets to the points that may be in a pair. */
static bool drop_lone_points(np_problem *problem, const np_query *query, np_subset subsets[2]) {
    if (query->row_radii && np_plan_scan_of_second(problem, subsets))
        return np_keep_near_few(problem, query->row_radii, 1, subsets);
    return np_drop_lone_points(problem, np_widest_radius(query, subsets[0].count), subsets);
}

bool np_tree_within(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    within_job job = {.bytes_per_pair = np_pair_bytes(query->sort), .pairs = &query->pairs};
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    if (!drop_lone_points(problem, query, subsets) ||
        !np_search_by_points(problem, subsets, 256, &job.search))
        return false;
    if (job.search.by_points || query->row_radii)
        return np_within_each_radius(&job.search, query);
    job.limit = np_pair_limit(&job.search, query->radius);
    size_t parts = job.search.trees[0].part_count;
    job.parts = np_allocate(call, parts, sizeof *job.parts);
    job.workers = np_allocate_zeroed(call, job.search.worker_count, sizeof *job.workers);
    np_progress_span(call, 0, 0.6);
    if (!np_ok(call) || !np_search_run(&job.search, parts, count_part, &job))
        return false;
    for (uint64_t part = parts, end = job.total; part-- > 0;)
        end = job.parts[part].place = end - job.parts[part].place;
    np_progress_span(call, 0.6, 1);
    return np_pairs_allocate(call, job.total, &query->pairs) &&
           np_search_run(&job.search, parts, write_part, &job);
}
