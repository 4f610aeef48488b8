/* The list of pairs within a radius.
 *
 * A walk counts each part's pairs, and notes the nodes that hold them. The result is then allocated
 * once and exactly, or refused before any of it is made, and its order does not depend on the
 * threads. */
#include "queries/within.h"

#include "base/memory.h"
#include "base/results.h"
#include "queries/queries.h"
#include "search/pair_walk.h"

enum { PAIRS_BETWEEN_CHECKS = 1 << 20 };

/* Two leaves with some pairs in range, or two nodes with all. */
typedef struct {
    np_node *a, *b;
} meeting;

typedef struct {
    _Alignas(NP_CACHE_LINE) meeting *meetings;
    size_t count, capacity;
} notebook;

typedef struct {
    uint64_t place; /* its count of pairs, and then where they start */
    const notebook *notes;
    size_t first, end; /* of its meetings there */
} part_record;

typedef struct {
    np_search search;
    np_limit limit;
    size_t bytes_per_pair;
    notebook *notebooks; /* one for each worker */
    part_record *parts;
    _Atomic uint64_t total;
    const nearpair_pairs *pairs;
} listing;

size_t np_write_within(np_searcher *searcher, const np_node *a, const np_node *b, np_limit limit,
                       const nearpair_pairs *pairs, size_t place) {
    const np_search *search = searcher->search;
    const double *distances = np_find_within(searcher, a, b, limit);
    size_t count = searcher->scanner.hit_count;
    const uint32_t *places = searcher->scanner.hit_places;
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

static bool add_to_total(listing *job, uint64_t count) {
    uint64_t total = atomic_fetch_add(&job->total, count) + count;
    return np_afford_pairs(job->search.call, total, job->bytes_per_pair);
}

static bool note_meeting(np_call *call, notebook *notes, meeting nodes) {
    notes->meetings =
        np_grow(call, notes->meetings, &notes->capacity, notes->count + 1, sizeof nodes);
    if (notes->meetings)
        notes->meetings[notes->count++] = nodes;
    return notes->meetings != NULL;
}

static void count_part(void *context, size_t part, np_searcher *searcher) {
    listing *job = context;
    notebook *notes = &job->notebooks[searcher->worker];
    size_t first = notes->count;
    uint64_t count = 0, added = 0;
    np_pair_walk walk;
    np_pair_walk_start(&walk, searcher, job->search.trees[0].parts[part], NP_ANY_ORDER);
    while (np_pair_walk_next_within(&walk, job->limit)) {
        uint64_t before = count;
        if (np_all_within(&job->search, walk.a, walk.b, job->limit))
            count += np_pairs_between(walk.a, walk.b);
        else if (!np_pair_walk_split(&walk))
            count += np_count_within(searcher, walk.a, walk.b, job->limit);
        if (count > before && !note_meeting(job->search.call, notes, (meeting){walk.a, walk.b}))
            return;
        if (count - added > PAIRS_BETWEEN_CHECKS) {
            if (!add_to_total(job, count - added))
                return;
            added = count;
        }
    }
    add_to_total(job, count - added);
    job->parts[part] = (part_record){count, notes, first, notes->count};
}

static void write_part(void *context, size_t part, np_searcher *searcher) {
    const listing *job = context;
    const part_record *record = &job->parts[part];
    size_t place = (size_t)record->place;
    np_pair_walk walk;
    for (size_t at = record->first; at < record->end && np_ok(job->search.call); at++) {
        meeting nodes = record->notes->meetings[at];
        np_pair_walk_start_at(&walk, searcher, nodes.a, nodes.b);
        while (np_pair_walk_next(&walk, INFINITY))
            if (!np_pair_walk_split(&walk))
                place = np_write_within(searcher, walk.a, walk.b, job->limit, job->pairs, place);
    }
}

bool np_within(np_problem *problem, double radius, nearpair_sort sort, nearpair_pairs *result) {
    np_call *call = &problem->call;
    listing job = {.bytes_per_pair = np_pair_bytes(sort), .pairs = result};
    if (!np_search_within(problem, radius, 256, &job.search))
        return false;
    job.limit = np_limit_at(&problem->space, radius);
    size_t parts = job.search.trees[0].part_count;
    job.parts = np_allocate(call, parts, sizeof *job.parts);
    job.notebooks = np_allocate_zeroed(call, job.search.workers, sizeof *job.notebooks);
    np_step(call, 0, 0.3);
    if (!np_ok(call) || !np_search_run(&job.search, parts, count_part, &job))
        return false;
    for (uint64_t part = parts, end = job.total; part-- > 0;)
        end = job.parts[part].place = end - job.parts[part].place;
    np_step(call, 0.3, 1);
    return np_pairs_allocate(call, job.total, result) &&
           np_search_run(&job.search, parts, write_part, &job);
}
