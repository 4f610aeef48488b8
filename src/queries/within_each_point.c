/* The list of pairs within a radius, a point at a time.
 *
 * Each worker keeps the pairs that it finds, while they are few, to be copied into the result. Past
 * that it only counts them, so that a list too long is refused before it is built, and a second
 * search writes them in place. */
#include "base/memory.h"
#include "base/results.h"
#include "base/threads.h"
#include "queries/dense/dense.h"
#include "queries/queries.h"
#include "queries/within.h"
#include "search/each_point.h"
#include "search/plan.h"
#include "sieve/scan.h"

enum { KEPT_FOR_EACH_POINT = 32, KEPT_AT_LEAST = 1 << 10, PAIRS_BETWEEN_CHECKS = 1 << 16 };

typedef struct {
    _Alignas(NP_CACHE_LINE) nearpair_pairs kept;
    size_t capacity;
    uint64_t unchecked; /* pairs not yet added to the total */
} within_worker;

typedef struct {
    uint64_t count, place; /* in the result */
    size_t worker, first;  /* in that worker's pairs */
} part_record;

typedef struct {
    const np_search *search;
    const double *radii;
    size_t radius_step, pair_bytes;
    within_worker *workers;
    part_record *parts;
    _Atomic uint64_t total;
    const nearpair_pairs *result;
} within_job;

/* Writes a point's pairs from `place` on, up to `end`, and returns how many there are. */
static size_t list_pairs(const within_job *job, np_point_walk *walk, uint32_t index,
                         const nearpair_pairs *pairs, size_t place, size_t end) {
    place = np_min_size(place, end);
    size_t count = np_point_walk_list(walk, job->radii[index * job->radius_step], end - place,
                                      pairs->j + place, pairs->distance + place);
    for (size_t at = place, stop = np_min_size(place + count, end); at < stop; at++)
        pairs->i[at] = index;
    return count;
}

static void keep_pairs(void *context, np_point_walk *walk, uint32_t index, size_t part,
                       size_t worker) {
    within_job *job = context;
    within_worker *mine = &job->workers[worker];
    part_record *record = &job->parts[part];
    if (record->count == 0)
        *record = (part_record){.worker = worker, .first = mine->kept.count};
    size_t count = list_pairs(job, walk, index, &mine->kept, mine->kept.count, mine->capacity);
    mine->kept.count += count;
    record->count += count;
    mine->unchecked += count;
    if (mine->unchecked > PAIRS_BETWEEN_CHECKS) {
        np_afford_pairs(job->search->call,
                        atomic_fetch_add(&job->total, mine->unchecked) + mine->unchecked,
                        job->pair_bytes);
        mine->unchecked = 0;
    }
}

static void write_pairs(void *context, np_point_walk *walk, uint32_t index, size_t part,
                        size_t worker) {
    (void)worker;
    const within_job *job = context;
    uint64_t *place = &job->parts[part].place;
    *place += list_pairs(job, walk, index, job->result, (size_t)*place, job->result->count);
}

static void copy_part(void *context, size_t part, size_t worker) {
    (void)worker;
    const within_job *job = context;
    part_record record = job->parts[part];
    const nearpair_pairs *from = &job->workers[record.worker].kept, *to = job->result;
    memcpy(to->i + record.place, from->i + record.first, record.count * sizeof *to->i);
    memcpy(to->j + record.place, from->j + record.first, record.count * sizeof *to->j);
    memcpy(to->distance + record.place, from->distance + record.first,
           record.count * sizeof *to->distance);
}

static bool prepare(within_job *job) {
    np_call *call = job->search->call;
    size_t workers = job->search->worker_count;
    size_t capacity = KEPT_AT_LEAST + job->search->trees[0].count / workers * KEPT_FOR_EACH_POINT;
    while (capacity > 0 && !np_fits(call, 4.0 * NP_PAIR_BYTES * (double)capacity * (double)workers))
        capacity /= 2;
    job->parts = np_allocate_zeroed(call, job->search->trees[0].part_count, sizeof *job->parts);
    job->workers = np_allocate_zeroed(call, workers, sizeof *job->workers);
    for (size_t worker = 0; job->workers && worker < workers; worker++) {
        within_worker *mine = &job->workers[worker];
        np_pairs_allocate(call, capacity, &mine->kept);
        mine->capacity = capacity;
        mine->kept.count = 0;
    }
    return np_ok(call);
}

bool np_within_each_point(const np_search *search, const double *radii, size_t radius_step,
                          nearpair_sort sort, nearpair_pairs *result) {
    np_call *call = search->call;
    within_job job = {.search = search,
                      .radii = radii,
                      .radius_step = radius_step,
                      .pair_bytes = np_pair_bytes(sort),
                      .result = result};
    np_point_query query = {radii, radius_step, 0, keep_pairs, &job};
    if (!prepare(&job))
        return false;
    np_step(call, 0, 0.5);
    if (!np_search_each_point(search, &query))
        return false;

    size_t parts = search->trees[0].part_count, workers = search->worker_count;
    uint64_t total = 0;
    for (size_t part = 0; part < parts; total += job.parts[part++].count)
        job.parts[part].place = total;
    bool all_kept = true;
    for (size_t worker = 0; worker < workers; worker++)
        all_kept &= job.workers[worker].kept.count <= job.workers[worker].capacity;
    query.finish = write_pairs;
    np_step(call, 0.5, 1);
    return np_afford_pairs(call, total, job.pair_bytes) && np_pairs_allocate(call, total, result) &&
           (all_kept ? np_parallel(call, workers, parts, copy_part, &job)
                     : np_search_each_point(search, &query));
}

bool np_within_radii(np_problem *problem, const double *radii, nearpair_sort sort,
                     nearpair_pairs *result) {
    if (np_dense_within(problem, radii, 1, result))
        return np_ok(&problem->call);
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    np_search search;
    return (!np_plan_scan_of_second(problem, subsets) ||
            np_scan_points(problem, radii, 1, subsets)) &&
           np_search_by_points(problem, subsets, 256, true, &search) &&
           np_within_each_point(&search, radii, 1, sort, result);
}
