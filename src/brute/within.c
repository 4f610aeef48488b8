/* The pairs within a radius, as a list or a stream. One scan counts them, so that a list too long
 * is refused before it takes any memory, and a second writes them. */
#include "base/memory.h"
#include "base/results.h"
#include "brute/brute.h"
#include "brute/scan.h"

enum { PAIRS_PER_WINDOW = 1 << 18 };

typedef struct {
    np_call *call;
    const double *radii; /* point i has radii[i * radius_step] */
    size_t radius_step, pair_bytes;
    nearpair_pairs *pairs;
    _Atomic uint64_t total;
    /* Each block's count, and then where its next pair goes. */
    uint64_t places[NP_BRUTE_MAX_BLOCKS];
} within_job;

static void count_run(void *context, const np_brute_run *run) {
    within_job *job = context;
    uint64_t found = 0;
    for (size_t at = 0; at < run->count; at++)
        found += run->distances[at] <= job->radii[run->i * job->radius_step];
    if (!found)
        return;
    job->places[run->block] += found;
    uint64_t total = atomic_fetch_add_explicit(&job->total, found, memory_order_relaxed) + found;
    if (total % NP_STRETCH < found)
        np_afford_pairs(job->call, total, job->pair_bytes);
}

static void write_run(void *context, const np_brute_run *run) {
    within_job *job = context;
    size_t place = (size_t)job->places[run->block];
    for (size_t at = 0; at < run->count; at++)
        if (run->distances[at] <= job->radii[run->i * job->radius_step]) {
            job->pairs->i[place] = (int64_t)run->i;
            job->pairs->j[place] = (int64_t)(run->j + at);
            job->pairs->distance[place++] = run->distances[at];
        }
    job->places[run->block] = place;
}

static bool list_pairs(const np_brute_scan *scan, const double *radii, size_t radius_step,
                       nearpair_sort sort, nearpair_pairs *pairs) {
    np_call *call = &scan->problem->call;
    within_job job = {.call = call,
                      .radii = radii,
                      .radius_step = radius_step,
                      .pair_bytes = np_pair_bytes(sort),
                      .pairs = pairs};
    *pairs = (nearpair_pairs){0};
    np_step(call, 0, 0.5);
    if (!np_brute_visit(scan, count_run, &job))
        return false;
    uint64_t total = 0;
    for (size_t block = 0; block < NP_BRUTE_MAX_BLOCKS; block++) {
        uint64_t found = job.places[block];
        job.places[block] = total;
        total += found;
    }
    np_step(call, 0.5, 1);
    return total == 0 ||
           (np_pairs_allocate(call, total, pairs) && np_brute_visit(scan, write_run, &job));
}

bool np_brute_within(np_problem *problem, double radius, nearpair_sort sort,
                     nearpair_pairs *result) {
    np_brute_scan scan;
    return np_brute_begin(problem, &scan) && list_pairs(&scan, &radius, 0, sort, result);
}

bool np_brute_within_radii(np_problem *problem, const double *radii, nearpair_sort sort,
                           nearpair_pairs *result) {
    np_brute_scan scan;
    return np_brute_begin(problem, &scan) && list_pairs(&scan, radii, 1, sort, result);
}

typedef struct {
    np_brute_scan window; /* the pairs scanned last */
    double radius;
} pair_stream;

static bool stop_borrowing(np_brute_scan *scan) {
    np_problem *problem = scan->problem;
    np_call *call = &problem->call;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        if (scan->rows[set] != problem->sets[set].data)
            continue;
        size_t count = problem->sets[set].count * problem->space.columns;
        double *copy = np_allocate(call, count, sizeof *copy);
        if (!copy)
            return false;
        for (size_t at = 0, end = 0; np_next_stretch(call, &end, count); at = end)
            memcpy(copy + at, scan->rows[set] + at, (end - at) * sizeof *copy);
        scan->rows[set] = copy;
    }
    if (!problem->two_sets)
        scan->rows[1] = scan->rows[0];
    return np_ok(call);
}

void *np_brute_open_stream(np_problem *problem, double radius) {
    pair_stream *stream = np_allocate(&problem->call, 1, sizeof *stream);
    if (!stream || !np_brute_begin(problem, &stream->window) || !stop_borrowing(&stream->window))
        return NULL;
    stream->window.end = 0;
    stream->radius = radius;
    return stream;
}

bool np_brute_next_chunk(void *opened, nearpair_pairs *chunk) {
    pair_stream *stream = opened;
    np_brute_scan *window = &stream->window;
    *chunk = (nearpair_pairs){0};
    while (chunk->count == 0 && window->end < window->problem->pair_count) {
        uint64_t left = window->problem->pair_count - window->end;
        window->begin = window->end;
        window->end += left < PAIRS_PER_WINDOW ? left : PAIRS_PER_WINDOW;
        if (!list_pairs(window, &stream->radius, 0, NEARPAIR_UNSORTED, chunk))
            return false;
    }
    return true;
}
