/* The list of pairs within a radius.
 *
 * A walk counts each part's pairs, and mine the nodes that hold them. The result is then allocated
 * once and exactly, or refused before any of it is made, and its order does not depend on the
 * threads. */
#include "queries/within.h"

#include "base/memory.h"
#include "base/results.h"
#include "queries/queries.h"
#include "search/pair_walk.h"
#include "search/plan.h"

enum { PAIRS_BETWEEN_CHECKS = 1 << 20 };

/* Two leaves with some pairs in range, or two nodes with all. */
typedef struct {
    const np_node *a, *b;
} node_pair;

typedef struct {
    _Alignas(NP_CACHE_LINE) node_pair *node_pairs;
    size_t count, capacity;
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

size_t np_write_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit,
                       const nearpair_pairs *pairs, size_t place) {
    const np_search *search = worker->search;
    const double *distances = np_find_within(worker, a, b, limit);
    size_t count = worker->scratch.hit_count;
    const uint32_t *places = worker->scratch.hit_places;
    const uint32_t *rows = search->trees[0].indices + a->begin;
    const uint32_t *columns = search->trees[1].indices + b->begin;
    int64_t *restrict i = pairs->i + place, *restrict j = pairs->j + place;
    bool two_sets = search->two_sets;
    for (size_t hit = 0; hit < count; hit++) {
        uint32_t first = rows[np_hit_row(places[hit])],
                 second = columns[np_hit_column(places[hit])];
        uint32_t lower = two_sets || first < second ? first : second;
        i[hit] = lower;
        j[hit] = first ^ second ^ lower;
    }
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

static void count_part(void *context, size_t part, np_worker *worker) {
    within_job *job = context;
    within_worker *mine = &job->workers[worker->number];
    size_t first = mine->count;
    uint64_t count = 0, added = 0;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next_within(&walk, job->limit)) {
        uint64_t before = count;
        if (np_all_within(&job->search, walk.a, walk.b, job->limit))
            count += np_pairs_between(walk.a, walk.b);
        else if (!np_pair_walk_split(&walk))
            count += np_count_within(worker, walk.a, walk.b, job->limit);
        if (count > before && !note_nodes(job->search.call, mine, (node_pair){walk.a, walk.b}))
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

static void write_part(void *context, size_t part, np_worker *worker) {
    const within_job *job = context;
    const part_record *record = &job->parts[part];
    size_t place = (size_t)record->place;
    np_pair_walk walk;
    for (size_t at = record->first; at < record->end && np_ok(job->search.call); at++) {
        node_pair nodes = record->mine->node_pairs[at];
        np_pair_walk_start_at(&walk, worker, nodes.a, nodes.b);
        while (np_pair_walk_next(&walk, INFINITY))
            if (!np_pair_walk_split(&walk))
                place = np_write_within(worker, walk.a, walk.b, job->limit, job->pairs, place);
    }
}

bool np_within(np_problem *problem, double radius, nearpair_sort sort, nearpair_pairs *result) {
    np_call *call = &problem->call;
    within_job job = {.bytes_per_pair = np_pair_bytes(sort), .pairs = result};
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    if (!np_drop_lone_points(problem, radius, subsets) ||
        !np_search_by_points(problem, subsets, 256, false, &job.search))
        return false;
    if (job.search.by_points)
        return np_within_each_point(&job.search, &radius, 0, sort, result);
    job.limit = np_limit_at(&problem->space, radius);
    size_t parts = job.search.trees[0].part_count;
    job.parts = np_allocate(call, parts, sizeof *job.parts);
    job.workers = np_allocate_zeroed(call, job.search.worker_count, sizeof *job.workers);
    np_step(call, 0, 0.3);
    if (!np_ok(call) || !np_search_run(&job.search, parts, count_part, &job))
        return false;
    for (uint64_t part = parts, end = job.total; part-- > 0;)
        end = job.parts[part].place = end - job.parts[part].place;
    np_step(call, 0.3, 1);
    return np_pairs_allocate(call, job.total, result) &&
           np_search_run(&job.search, parts, write_part, &job);
}
