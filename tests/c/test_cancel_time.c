/* Bounds the CPU time that a query takes between two chances to cancel it, and after it is
 * cancelled. */
#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/fast_clock.h"
#include "support/query.h"

/* In seconds. No gap may pass the time between two reports. These inputs are small, so nor may one
 * be a large share of its query, unless it is too short to measure. */
#define LONGEST_GAP 0.02
#define LARGEST_SHARE 0.25
#define SHORT_GAP 0.003

/* A query that is still going after so long is cancelled. */
#define CAP 0.2
#define CAP_IF_SLOW 0.025

/* A page fault or an interrupt can lengthen one run, but a missing poll lengthens them all. */
enum { TRIES = 8 };

/* Only checked builds walk each new tree, and they do not poll meanwhile. */
void __wrap_np_validate_tree(const void *tree) { /* NOLINT(bugprone-reserved-identifier) */
    (void)tree;
}

typedef struct {
    double patience; /* it cancels at the first report after this */
    double started, last_report, longest_gap, last_gap;
    const char *phase, *slowest_phase;
    bool cancelled;
} stopwatch;

static void end_gap(stopwatch *watch) {
    watch->last_gap = cpu_at_last_reading - watch->last_report;
    watch->last_report = cpu_at_last_reading;
    if (watch->last_gap > watch->longest_gap) {
        watch->longest_gap = watch->last_gap;
        watch->slowest_phase = watch->phase;
    }
}

static int on_report(void *context, const char *phase, double fraction) {
    (void)fraction;
    stopwatch *watch = context;
    if (!watch->phase) /* what came before was the test's own work */
        watch->started = watch->last_report = cpu_at_last_reading;
    end_gap(watch);
    watch->phase = phase;
    return watch->cancelled = watch->last_report - watch->started > watch->patience;
}

typedef nearpair_status (*task_fn)(const void *arguments, const nearpair_options *options);

static stopwatch time_run(task_fn run, const void *arguments, nearpair_options options,
                          double patience) {
    stopwatch watch = {patience};
    options.progress = on_report;
    options.progress_context = &watch;
    nearpair_status status = run(arguments, &options);
    CHECK(status == (watch.cancelled ? NEARPAIR_CANCELLED : NEARPAIR_OK), "status %d", status);
    end_gap(&watch);
    return watch;
}

/* Returns the path that the query took. */
static const char *check_task(task_fn run, const void *arguments, nearpair_options options,
                              double cap) {
    nearpair_stats stats = {.size = sizeof stats};
    options.stats = &stats;
    options.threads = 1;
    double whole, limit;
    for (size_t tries = 1;; tries++) {
        stopwatch watch = time_run(run, arguments, options, cap);
        whole = watch.last_report - watch.started;
        limit = watch.cancelled ? LONGEST_GAP
                                : fmin(LONGEST_GAP, fmax(SHORT_GAP, LARGEST_SHARE * whole));
        if (watch.longest_gap <= limit)
            break;
        CHECK(tries < TRIES, "no poll for %.1f ms of %.1f, in \"%s\"", 1e3 * watch.longest_gap,
              1e3 * whole, watch.slowest_phase);
    }
    const char *path = stats.path ? stats.path : "";

    /* Early on one thread, and half way on several, whose work all counts. */
    for (; options.threads <= 3; options.threads += 2)
        for (size_t tries = 1;; tries++) {
            stopwatch watch =
                time_run(run, arguments, options, whole * (double)options.threads / 7);
            if (!watch.cancelled || watch.last_gap <= limit)
                break;
            CHECK(tries < TRIES, "%.1f ms of work after it was cancelled in \"%s\"",
                  1e3 * watch.last_gap, watch.phase);
        }
    return path;
}

typedef struct {
    const scene *input;
    query asked;
} request;

static nearpair_status ask(const void *arguments, const nearpair_options *options) {
    const request *given = arguments;
    outcome answer = run_query(given->input, &given->asked, options);
    nearpair_status status = answer.status;
    free_outcome(&answer);
    return status;
}

/* Checks each query that applies. At least one must take `path`. */
static void check_queries(const scene *input, nearpair_options options, double radius,
                          const char *path) {
    bool taken = false;
    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        bool ranks_all = kind == KTH_DISTANCE || kind == QUANTILE;
        bool has_many = kind <= FARTHEST_PAIRS || kind == KTH_DISTANCE || kind == SAMPLE;
        size_t k = has_many && !options.by ? input->recipe.count / 2 : 3;
        request given = {input, {(query_kind)kind, k, radius, .q = kind == QUANTILE ? 0.5 : 0}};
        if (!serves(options.algorithm, &given.asked, input) ||
            (options.by && (ranks_all || kind == CLOSEST_PAIR || kind == SAMPLE)))
            continue;
        bool is_slow = options.algorithm != NEARPAIR_AUTO || kind >= QUANTILE ||
                       (input->recipe.dimension > 3 && (ranks_all || kind == FARTHEST_PAIRS));
        taken |= strcmp(check_task(ask, &given, options, is_slow ? CAP_IF_SLOW : CAP), path) == 0;
    }
    CHECK(taken, "no query took the path \"%s\"", path);
}

static void check_scene(recipe plan, double radius, const char *path) {
    scene *input = make_scene(&(dice){0}, plan);
    check_queries(input, input->options, radius, path);
    free_scene(input);
}

static nearpair_status build_index(const void *points, const nearpair_options *options) {
    nearpair_index *index;
    nearpair_status status = nearpair_index_create(points, options, &index, NULL);
    nearpair_index_free(index);
    return status;
}

/* So few points are one bucket, which must be read a piece at a time. */
static void check_wide_index(void) {
    recipe plan = {
        OPEN, UNIFORM, MOST_AXES, 2400, .p = 3, .type = NEARPAIR_HALF, .layout = COLUMNS};
    scene *input = make_scene(&(dice){0}, plan);
    note(NOTE_QUERY, "an index");
    check_task(build_index, input->views, input->options, CAP);
    free_scene(input);
}

static nearpair_status list_contacts(const void *points, const nearpair_options *options) {
    nearpair_contacts contacts;
    double radius = 1 / sqrt((double)((const nearpair_points *)points)->count);
    nearpair_status status =
        nearpair_periodic_pairs(points, NULL, radius, 0, options, &contacts, NULL);
    nearpair_contacts_free(&contacts);
    return status;
}

static nearpair_status extract_clusters(const void *tree, const nearpair_options *options) {
    size_t count = ((const nearpair_pairs *)tree)->count + 1;
    int64_t *labels = allocate(count, sizeof *labels);
    nearpair_status status =
        nearpair_extract_clusters(tree, count, NULL, options, labels, NULL, NULL);
    free(labels);
    return status;
}

static void check_cluster_extraction(size_t edge_count) {
    note(NOTE_QUERY, "clusters from a tree");
    nearpair_pairs tree = {edge_count, allocate(edge_count, sizeof(int64_t)),
                           allocate(edge_count, sizeof(int64_t)),
                           allocate(edge_count, sizeof(double))};
    dice rng = {0};
    for (size_t edge = 0; edge < edge_count; edge++) {
        size_t point = edge * 1000003 % edge_count; /* a prime, so that each comes once */
        tree.i[edge] = (int64_t)roll_below(&rng, point + 1);
        tree.j[edge] = (int64_t)point + 1;
        tree.distance[edge] = (double)edge;
    }
    check_task(extract_clusters, &tree, (nearpair_options)NEARPAIR_OPTIONS_INIT, CAP);
    free(tree.i);
    free(tree.j);
    free(tree.distance);
}

/* Half of the points are one set, and the rest are sets of ten, all interleaved. */
static int64_t *make_labels(size_t count) {
    int64_t *labels = allocate(count, sizeof *labels);
    for (size_t row = 0; row < count; row++)
        labels[row] = row % 2 ? -1 : (int64_t)(row % (count / 10));
    return labels;
}

static void check_the_plane(size_t count) {
    scene *input = make_scene(&(dice){0}, (recipe){OPEN, UNIFORM, 2, count});
    nearpair_options options = input->options;
    double radius = 1 / sqrt((double)count);
    check_queries(input, options, radius, "sieve");
    for (int algorithm = NEARPAIR_BRUTE; algorithm < ALGORITHMS; algorithm++) {
        options.algorithm = (nearpair_algorithm)algorithm;
        check_queries(input, options, radius, nearpair_algorithm_name(options.algorithm));
    }

    options = input->options;
    note(NOTE_QUERY, "an index");
    check_task(build_index, input->views, options, CAP);
    int64_t *labels = make_labels(count);
    options.by = labels;
    check_queries(input, options, radius, "sets");

    options.cell = (double[]){1, 0, 0.3, 0.9};
    note(NOTE_QUERY, "all images, in many sets");
    check_task(list_contacts, input->views, options, CAP);
    options.by = NULL;
    note(NOTE_QUERY, "all images");
    check_task(list_contacts, input->views, options, CAP);
    free(labels);
    free_scene(input);
}

int main(void) {
#ifdef M_MMAP_MAX
    /* A virtual machine can take long over a fresh page, so a second try must need none. */
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
#endif
    check_the_plane(200000);
    check_scene((recipe){OPEN, UNIFORM, 3, 100000, 100000, .two_sets = true}, 0.015, "tree");
    check_scene((recipe){COSINE, UNIFORM, 256, 4000, .type = NEARPAIR_FLOAT}, 0.15, "dense");
    check_scene((recipe){OPEN, LOW_RANK, 768, 3000, 3000, .two_sets = true}, 0.01, "projection");
    check_scene((recipe){BITS, UNIFORM, 8, 100000, .type = NEARPAIR_UINT8}, 6, "bits");
    check_wide_index();
    check_cluster_extraction(500000);
    return 0;
}
