/* Calls every function of release 0.1, through that release's header, which lies beside this file.
 *
 * Each struct ends at a page that cannot be touched, so a library that takes one for its own,
 * longer version crashes. */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "nearpair.h"

static void *before_a_wall(size_t bytes) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE) != 0)
        abort();
    return pages + page - bytes;
}

#define NEW(type) ((type *)before_a_wall(sizeof(type)))

static size_t reports, allocations, bytes_held;

static int report(void *context, const char *phase, double fraction) {
    assert(context == &reports && phase[0] && fraction >= 0);
    reports++;
    return 0;
}

static void *lend(void *context, size_t bytes) {
    assert(context == &bytes_held);
    allocations++;
    bytes_held += bytes;
    return malloc(bytes);
}

static void take_back(void *context, void *memory, size_t bytes) {
    *(size_t *)context -= bytes;
    free(memory);
}

static int add_up(void *total, const nearpair_pairs *chunk) {
    *(size_t *)total += chunk->count;
    return 0;
}

static void check_pairs(nearpair_pairs *pairs, size_t count, int64_t i, int64_t j, double first) {
    assert(pairs->count == count && pairs->i[0] == i && pairs->j[0] == j &&
           pairs->distance[0] == first);
    nearpair_pairs_free(pairs);
}

static void succeed(nearpair_status status) {
    assert(status == NEARPAIR_OK);
}

/* The points are 0, 2, 4... on a line, in a box that brings the last within 1 of the first. */
static void ask_everything(const nearpair_points *points, const nearpair_options *options) {
    size_t count = points->count, streamed = 0, pulled = 0;
    int64_t last = (int64_t)count - 1, *labels = before_a_wall(count * sizeof *labels);
    nearpair_error *error = NEW(nearpair_error);
    nearpair_pairs *pairs = NEW(nearpair_pairs);
    nearpair_pair *pair = NEW(nearpair_pair);
    succeed(nearpair_closest_pair(points, NULL, options, pair, error));
    assert(pair->i == 0 && pair->j == last && pair->distance == 1);
    succeed(nearpair_closest_pairs(points, NULL, 3, options, pairs, error));
    check_pairs(pairs, 3, 0, last, 1);
    succeed(nearpair_farthest_pairs(points, NULL, 1, options, pairs, error));
    check_pairs(pairs, 1, 0, last / 2, (double)last);
    succeed(nearpair_pairs_within(points, NULL, 2, NEARPAIR_BY_INDEX, options, pairs, error));
    check_pairs(pairs, count, 0, 1, 2);
    succeed(nearpair_minimum_spanning_tree(points, options, pairs, error));
    check_pairs(pairs, count - 1, 0, last, 1);

    nearpair_cursor *cursor;
    succeed(nearpair_stream_pairs_within(points, NULL, 2, options, add_up, &streamed, error));
    succeed(nearpair_cursor_open_within(points, NULL, 2, options, &cursor, error));
    while (succeed(nearpair_cursor_next(cursor, pairs, error)), pairs->count > 0) {
        pulled += pairs->count;
        nearpair_pairs_free(pairs);
    }
    nearpair_cursor_close(cursor);
    uint64_t counted;
    succeed(nearpair_count_pairs(points, NULL, &(double){2}, 1, options, &counted, error));
    assert(streamed == count && pulled == count && counted == count);

    nearpair_neighbors *neighbors = NEW(nearpair_neighbors);
    succeed(nearpair_nearest_neighbors(points, NULL, 2, options, neighbors, error));
    assert(neighbors->count == count && neighbors->k == 2 && neighbors->index[0] == last &&
           neighbors->distance[1] == 2);
    nearpair_neighbors_free(neighbors);
    succeed(nearpair_groups(points, 1, options, labels, error));
    assert(labels[1] == 1 && labels[last] == 0);
    double second, least;
    succeed(nearpair_kth_distance(points, NULL, 2, options, &second, error));
    succeed(nearpair_distance_quantile(points, NULL, 0, options, &least, error));
    assert(second == 2 && least == 1);

    nearpair_status status = nearpair_groups(points, -1, options, labels, error);
    assert(status == NEARPAIR_INVALID_ARGUMENT && error->row == -1 &&
           strstr(error->message, "radius") && nearpair_status_text(status)[0]);
}

int main(void) {
    enum { MOST_POINTS = 201 };
    float line[MOST_POINTS];
    for (size_t at = 0; at < MOST_POINTS; at++)
        line[at] = 2 * (float)at;
    nearpair_allocator *allocator = NEW(nearpair_allocator);
    *allocator = (nearpair_allocator){lend, take_back, &bytes_held};
    nearpair_stats *stats = NEW(nearpair_stats);
    stats->size = sizeof *stats;
    nearpair_options *options = NEW(nearpair_options);
    *options = (nearpair_options)NEARPAIR_OPTIONS_INIT;
    options->metric = NEARPAIR_MANHATTAN;
    options->box_count = options->threads = 1;
    options->progress = report;
    options->progress_context = &reports;
    options->allocator = allocator;
    options->stats = stats;

    nearpair_points *points = NEW(nearpair_points);
    for (size_t count = 5; count <= MOST_POINTS; count += MOST_POINTS - 5) {
        *points = (nearpair_points){line, count, 1, 0, 0, NEARPAIR_FLOAT};
        options->box = &(double){2 * (double)count - 1};
        for (int algorithm = NEARPAIR_AUTO; algorithm <= NEARPAIR_BRUTE; algorithm++) {
            options->algorithm = (nearpair_algorithm)algorithm;
            ask_everything(points, options);
        }
        succeed(nearpair_closest_pair(points, NULL, options, NEW(nearpair_pair), NULL));
        assert(stats->size == sizeof *stats && stats->distances == count * (count - 1) / 2);
    }
    assert(reports > 0 && allocations > 0 && bytes_held == 0);
    assert(strcmp(nearpair_algorithm_name(NEARPAIR_SIGNATURE), "signature") == 0);
    assert(nearpair_simd()[0] && nearpair_default_threads() && nearpair_default_memory_budget());
    puts(nearpair_version());
    return 0;
}
