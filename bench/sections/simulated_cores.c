/* Times a query as if it had many cores, on one.
 *
 * The linker sends the library's parallel loops here. Each task is run and timed in turn, and is
 * charged to whichever of the loop's workers would be free first. A loop then lasts as long as its
 * busiest worker, and all else is serial. */
#include <string.h>
#include <time.h>

#include "base/threads.h"

static double saved_seconds;

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Reading the clock is not free, so very many tasks go in runs. */
enum { MOST_RUNS = 4096 };

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the linker chooses the name */
bool __wrap_np_parallel(np_call *call, size_t workers, size_t count, np_task_fn run,
                        void *context) {
    double busy[NP_MAX_WORKERS] = {0}, longest = 0, start = cpu_seconds(), last = start;
    for (size_t task = 0, step = np_divide_up(count, MOST_RUNS); task < count;) {
        size_t idlest = 0;
        for (size_t worker = 1; worker < workers; worker++)
            idlest = busy[worker] < busy[idlest] ? worker : idlest;
        for (size_t end = np_min_size(task + step, count); task < end; task++)
            if (np_ok(call))
                run(context, task, idlest);
        double now = cpu_seconds();
        busy[idlest] += now - last;
        longest = np_max(longest, busy[idlest]);
        last = now;
    }
    saved_seconds += last - start - longest;
    return np_ok(call);
}

typedef struct {
    np_range_fn run;
    void *context;
    size_t count, grain;
} range_loop;

static void run_range(void *context, size_t task, size_t worker) {
    const range_loop *loop = context;
    size_t begin = task * loop->grain;
    loop->run(loop->context, begin, np_min_size(begin + loop->grain, loop->count), worker);
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
bool __wrap_np_parallel_ranges(np_call *call, size_t workers, size_t count, size_t grain,
                               np_range_fn run, void *context) {
    return __wrap_np_parallel(call, workers, np_divide_up(count, grain), run_range,
                              &(range_loop){run, context, count, grain});
}

static void touch_range(void *memory, size_t begin, size_t end, size_t worker) {
    (void)worker;
    for (size_t at = begin; at < end; at += 4096)
        ((volatile char *)memory)[at] = 0;
}

/* The library's own is in the same file as its loop, where the linker cannot step in. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
bool __wrap_np_touch_all_pages(np_call *call, void *memory, size_t bytes) {
    enum { HUGE_PAGE = 2 << 20 };
    return __wrap_np_parallel_ranges(call, np_workers(call, (double)bytes, HUGE_PAGE), bytes,
                                     HUGE_PAGE, touch_range, memory);
}

typedef struct {
    nearpair_pairs pairs;
    nearpair_neighbors neighbors;
    nearpair_index *index;
} results;

static nearpair_status ask(const char *query, const nearpair_points *points, double argument,
                           const nearpair_options *options, int64_t *labels, results *found) {
    uint64_t count;
    if (!strcmp(query, "index"))
        return nearpair_index_create(points, options, &found->index, NULL);
    if (!strcmp(query, "closest"))
        return nearpair_closest_pairs(points, NULL, (size_t)argument, options, &found->pairs, NULL);
    if (!strcmp(query, "within") || !strcmp(query, "sorted"))
        return nearpair_pairs_within(points, NULL, argument,
                                     *query == 's' ? NEARPAIR_BY_DISTANCE : NEARPAIR_UNSORTED,
                                     options, &found->pairs, NULL);
    if (!strcmp(query, "count"))
        return nearpair_count_pairs(points, NULL, &argument, 1, options, &count, NULL);
    if (!strcmp(query, "groups"))
        return nearpair_groups(points, argument, options, labels, NULL);
    if (!strcmp(query, "neighbors"))
        return nearpair_nearest_neighbors(points, NULL, (size_t)argument, options,
                                          &found->neighbors, NULL);
    if (!strcmp(query, "mst"))
        return nearpair_minimum_spanning_tree(points, options, &found->pairs, NULL);
    return NEARPAIR_INVALID_ARGUMENT;
}

/* Sets seconds[0] to all the work, and seconds[1] to the time that it would take on the cores. */
nearpair_status simulate(const char *query, const double *data, size_t count, size_t dimension,
                         double argument, size_t cores, int64_t *labels, double *seconds) {
    const nearpair_points points = {.data = data, .count = count, .dimension = dimension};
    const nearpair_options options = {.size = sizeof options, .threads = cores};
    results found = {0};
    saved_seconds = 0;
    double start = cpu_seconds();
    nearpair_status status = ask(query, &points, argument, &options, labels, &found);
    seconds[0] = cpu_seconds() - start;
    seconds[1] = seconds[0] - saved_seconds;
    nearpair_pairs_free(&found.pairs);
    nearpair_neighbors_free(&found.neighbors);
    nearpair_index_free(found.index);
    return status;
}
