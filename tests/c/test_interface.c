/* Pins what compiled programs rely on: signatures, constants, layouts and the growth of structs. */
#include <stdlib.h>
#include <string.h>

#include "support/query.h"

#define PIN(condition) _Static_assert(condition, #condition)
#define FIELD(type, field, offset) PIN(sizeof(void *) != 8 || offsetof(type, field) == (offset))
#define SIZE(type, bytes) PIN(sizeof(void *) != 8 || sizeof(type) == (bytes))
#define SIGNATURE(function, ...)                                                                   \
    PIN(__builtin_types_compatible_p(__typeof__(function), __VA_ARGS__))

PIN(NEARPAIR_OK == 0 && NEARPAIR_INVALID_ARGUMENT == 1 && NEARPAIR_INVALID_POINTS == 2);
PIN(NEARPAIR_UNSUPPORTED == 3 && NEARPAIR_OVER_BUDGET == 4 && NEARPAIR_OUT_OF_MEMORY == 5);
PIN(NEARPAIR_CANCELLED == 6 && NEARPAIR_DOUBLE == 0 && NEARPAIR_FLOAT == 1 && NEARPAIR_INDEX == 2);
PIN(NEARPAIR_EUCLIDEAN == 0 && NEARPAIR_MANHATTAN == 1 && NEARPAIR_CHEBYSHEV == 2);
PIN(NEARPAIR_COSINE == 6 && NEARPAIR_GREAT_CIRCLE == 7);
PIN(NEARPAIR_MINKOWSKI == 3 && NEARPAIR_EARTH == 4 && NEARPAIR_SKY == 5);
PIN(NEARPAIR_AUTO == 0 && NEARPAIR_BRUTE == 1 && NEARPAIR_SWEEP == 2);
PIN(NEARPAIR_SWEEP_ADJACENT == 3 && NEARPAIR_BENTLEY_SHAMOS == 4 && NEARPAIR_LENHOF_SMID == 5);
PIN(NEARPAIR_SIGNATURE == 6 && NEARPAIR_DIVIDE_AND_CONQUER == 7 && NEARPAIR_MAX_PHASES == 8);
PIN(NEARPAIR_UNSORTED == 0 && NEARPAIR_BY_DISTANCE == 1 && NEARPAIR_BY_INDEX == 2);
PIN(NEARPAIR_HALF == 3 && NEARPAIR_BFLOAT16 == 4 && NEARPAIR_INT8 == 5 && NEARPAIR_UINT8 == 6);
PIN(NEARPAIR_HAMMING == 8 && NEARPAIR_JACCARD == 9);
PIN(NEARPAIR_EXCESS_OF_MASS == 0 && NEARPAIR_LEAF_CLUSTERS == 1);

FIELD(nearpair_error, row, 0);
FIELD(nearpair_error, in_other, 8);
FIELD(nearpair_error, message, 12);
SIZE(nearpair_error, 512);
FIELD(nearpair_points, data, 0);
FIELD(nearpair_points, count, 8);
FIELD(nearpair_points, dimension, 16);
FIELD(nearpair_points, point_stride, 24);
FIELD(nearpair_points, axis_stride, 32);
FIELD(nearpair_points, type, 40);
SIZE(nearpair_points, 48);
FIELD(nearpair_allocator, allocate, 0);
FIELD(nearpair_allocator, release, 8);
FIELD(nearpair_allocator, context, 16);
SIZE(nearpair_allocator, 24);
FIELD(nearpair_phase, name, 0);
FIELD(nearpair_phase, seconds, 8);
SIZE(nearpair_phase, 16);
FIELD(nearpair_pair, i, 0);
FIELD(nearpair_pair, j, 8);
FIELD(nearpair_pair, distance, 16);
SIZE(nearpair_pair, 24);
FIELD(nearpair_pairs, count, 0);
FIELD(nearpair_pairs, i, 8);
FIELD(nearpair_pairs, j, 16);
FIELD(nearpair_pairs, distance, 24);
SIZE(nearpair_pairs, 32);
FIELD(nearpair_neighbors, count, 0);
FIELD(nearpair_neighbors, k, 8);
FIELD(nearpair_neighbors, distance, 16);
FIELD(nearpair_neighbors, index, 24);
SIZE(nearpair_neighbors, 32);
FIELD(nearpair_contacts, count, 0);
FIELD(nearpair_contacts, dimension, 8);
FIELD(nearpair_contacts, i, 16);
FIELD(nearpair_contacts, j, 24);
FIELD(nearpair_contacts, distance, 32);
FIELD(nearpair_contacts, shift, 40);
FIELD(nearpair_contacts, vector, 48);
SIZE(nearpair_contacts, 56);

/* These three may grow at the end. */
FIELD(nearpair_stats, size, 0);
FIELD(nearpair_stats, distances, 8);
FIELD(nearpair_stats, table_steps, 16);
FIELD(nearpair_stats, rounds, 24);
FIELD(nearpair_stats, sigma, 32);
FIELD(nearpair_stats, delta, 40);
FIELD(nearpair_stats, peak_bytes, 48);
FIELD(nearpair_stats, phase_count, 56);
FIELD(nearpair_stats, phases, 64);
FIELD(nearpair_stats, path, 192);
FIELD(nearpair_stats, nodes, 200);
FIELD(nearpair_options, size, 0);
FIELD(nearpair_options, metric, 8);
FIELD(nearpair_options, algorithm, 12);
FIELD(nearpair_options, p, 16);
FIELD(nearpair_options, box, 24);
FIELD(nearpair_options, box_count, 32);
FIELD(nearpair_options, cell, 40);
FIELD(nearpair_options, threads, 48);
FIELD(nearpair_options, memory_budget, 56);
FIELD(nearpair_options, progress, 64);
FIELD(nearpair_options, progress_context, 72);
FIELD(nearpair_options, allocator, 80);
FIELD(nearpair_options, stats, 88);
FIELD(nearpair_options, by, 96);
FIELD(nearpair_options, other_by, 104);
FIELD(nearpair_options, cell_count, 112);
FIELD(nearpair_cluster_rules, size, 0);
FIELD(nearpair_cluster_rules, min_cluster_size, 8);
FIELD(nearpair_cluster_rules, max_cluster_size, 16);
FIELD(nearpair_cluster_rules, epsilon, 24);
FIELD(nearpair_cluster_rules, method, 32);
FIELD(nearpair_cluster_rules, allow_single_cluster, 36);

typedef const nearpair_points *set;
typedef const nearpair_options *settings;
typedef nearpair_error *why;
typedef nearpair_status status;

SIGNATURE(nearpair_status_text, const char *(status));
SIGNATURE(nearpair_version, const char *(void));
SIGNATURE(nearpair_simd, const char *(void));
SIGNATURE(nearpair_default_threads, size_t(void));
SIGNATURE(nearpair_default_memory_budget, size_t(void));
SIGNATURE(nearpair_algorithm_name, const char *(nearpair_algorithm));
SIGNATURE(nearpair_pairs_free, void(nearpair_pairs *));
SIGNATURE(nearpair_neighbors_free, void(nearpair_neighbors *));
SIGNATURE(nearpair_closest_pair, status(set, set, settings, nearpair_pair *, why));
SIGNATURE(nearpair_closest_pairs, status(set, set, uint64_t, settings, nearpair_pairs *, why));
SIGNATURE(nearpair_farthest_pairs, status(set, set, uint64_t, settings, nearpair_pairs *, why));
SIGNATURE(nearpair_pairs_within,
          status(set, set, double, nearpair_sort, settings, nearpair_pairs *, why));
SIGNATURE(nearpair_stream_pairs_within,
          status(set, set, double, settings, int (*)(void *, const nearpair_pairs *), void *, why));
SIGNATURE(nearpair_cursor_open_within, status(set, set, double, settings, nearpair_cursor **, why));
SIGNATURE(nearpair_cursor_next, status(nearpair_cursor *, nearpair_pairs *, why));
SIGNATURE(nearpair_cursor_close, void(nearpair_cursor *));
SIGNATURE(nearpair_count_pairs,
          status(set, set, const double *, size_t, settings, uint64_t *, why));
SIGNATURE(nearpair_count_weighted_pairs, status(set, set, const double *, const double *,
                                                const double *, size_t, settings, double *, why));
SIGNATURE(nearpair_nearest_neighbors,
          status(set, set, size_t, settings, nearpair_neighbors *, why));
SIGNATURE(nearpair_groups, status(set, double, settings, int64_t *, why));
SIGNATURE(nearpair_minimum_spanning_tree, status(set, settings, nearpair_pairs *, why));
SIGNATURE(nearpair_kth_distance, status(set, set, uint64_t, settings, double *, why));
SIGNATURE(nearpair_distance_quantile, status(set, set, double, settings, double *, why));
SIGNATURE(nearpair_closest_pairs_with_sort,
          status(set, set, uint64_t, nearpair_sort, settings, nearpair_pairs *, why));
SIGNATURE(nearpair_pairs_within_radii,
          status(set, set, const double *, nearpair_sort, settings, nearpair_pairs *, why));
SIGNATURE(nearpair_nearest_neighbors_within,
          status(set, set, size_t, double, settings, nearpair_neighbors *, why));
SIGNATURE(nearpair_index_create, status(set, settings, nearpair_index **, why));
SIGNATURE(nearpair_index_free, void(nearpair_index *));
SIGNATURE(nearpair_index_points, nearpair_points(const nearpair_index *));
SIGNATURE(nearpair_index_bytes, size_t(const nearpair_index *));
SIGNATURE(nearpair_index_copy_points, void(const nearpair_index *, double *));
SIGNATURE(nearpair_index_nearest,
          status(const nearpair_index *, const double *, size_t, double, int64_t *, double *));
SIGNATURE(nearpair_index_within, status(const nearpair_index *, const double *, double, size_t,
                                        int64_t *, double *, size_t *));
SIGNATURE(nearpair_contacts_free, void(nearpair_contacts *));
SIGNATURE(nearpair_periodic_pairs,
          status(set, set, double, int, settings, nearpair_contacts *, why));
SIGNATURE(nearpair_shortest_period, double(settings, size_t));
SIGNATURE(nearpair_groups_with_min_points,
          status(set, double, size_t, const double *, settings, int64_t *, unsigned char *, why));
SIGNATURE(nearpair_minimum_spanning_tree_with_min_points,
          status(set, size_t, settings, nearpair_pairs *, why));
SIGNATURE(nearpair_extract_clusters,
          status(const nearpair_pairs *, size_t, const nearpair_cluster_rules *, settings,
                 int64_t *, double *, why));
SIGNATURE(nearpair_thin, status(set, double, settings, int64_t *, why));
SIGNATURE(nearpair_match, status(set, set, double, settings, nearpair_pairs *, why));

static const double corners[][2] = {{0, 0}, {30, 40}, {3, 4}};
static const nearpair_points triangle = {.data = corners, .count = 3, .dimension = 2};

/* The closest distance, or -1 after a failure. */
static double closest(const void *options) {
    nearpair_pair pair;
    return nearpair_closest_pair(&triangle, NULL, options, &pair, NULL) ? -1 : pair.distance;
}

/* What lies past a shorter struct must not be read or written. */
static void check_struct_sizes(void) {
    nearpair_stats stats = {0};
    CHECK(closest(&(nearpair_options){.metric = NEARPAIR_MANHATTAN, .stats = &stats}) == 7 &&
              stats.distances > 0,
          "a size of 0 is refused");
    nearpair_pair pair;
    nearpair_error error;
    for (size_t size = sizeof size; size < 2 * sizeof stats; size += sizeof size) {
        size_t *other = memcpy(allocate(size, 1), &size, sizeof size);
        nearpair_options with_stats = {.stats = (nearpair_stats *)other};
        const nearpair_options *cases[] = {size == sizeof with_stats ? NULL
                                                                     : (nearpair_options *)other,
                                           size == sizeof stats ? NULL : &with_stats};
        for (size_t at = 0; at < 2; at++)
            CHECK(!cases[at] || (nearpair_closest_pair(&triangle, NULL, cases[at], &pair, &error) ==
                                     NEARPAIR_INVALID_ARGUMENT &&
                                 strstr(error.message, "compile again")),
                  "a struct of %zu bytes is taken", size);
        free(other);
    }
}

static void check_cursor_owns_its_input(void) {
    double *line = allocate(3, sizeof *line); /* two points, then the length of the box */
    memcpy(line, (double[]){1, 9, 10}, 3 * sizeof *line);
    nearpair_options options = {.size = sizeof options, .box = line + 2, .box_count = 1};
    nearpair_points points = {.data = line, .count = 2, .dimension = 1};
    for (int algorithm = NEARPAIR_AUTO; algorithm <= NEARPAIR_BRUTE; algorithm++) {
        options.algorithm = (nearpair_algorithm)algorithm;
        nearpair_cursor *cursor = NULL;
        nearpair_pairs chunk;
        CHECK(!nearpair_cursor_open_within(&points, NULL, 2, &options, &cursor, NULL), "no cursor");
        line[0] = line[2] = 5;
        CHECK(!nearpair_cursor_next(cursor, &chunk, NULL) && chunk.count == 1 &&
                  chunk.distance[0] == 2,
              "the cursor reads the caller's memory");
        nearpair_pairs_free(&chunk);
        nearpair_cursor_close(cursor);
        line[0] = 1;
        line[2] = 10;
    }
    free(line);
}

static void check_names(void) {
    static const char *const names[] = {
        "auto",           "brute",       "sweep",     "sweep-adjacent",
        "bentley-shamos", "lenhof-smid", "signature", "divide-and-conquer"};
    for (size_t at = 0; at < LENGTH(names); at++)
        CHECK(strcmp(nearpair_algorithm_name((nearpair_algorithm)at), names[at]) == 0, "%zu", at);
    CHECK(!nearpair_algorithm_name((nearpair_algorithm)LENGTH(names)), "a name past the last");
    CHECK(strcmp(nearpair_version(), NEARPAIR_VERSION) == 0, "%s", nearpair_version());
    setenv("NEARPAIR_THREADS", "5", 1);
    CHECK(nearpair_default_threads() == 5, "NEARPAIR_THREADS is ignored");
}

/* The other tests try only the instruction sets that the library admits to. */
static void check_instruction_sets(void) {
    size_t due = 1, found = 0;
#if defined(__aarch64__)
    due++;
#elif defined(__x86_64__)
    due += !!__builtin_cpu_supports("avx2") + !!__builtin_cpu_supports("avx512vl");
#endif
    while (use_instruction_set(found))
        found++;
    CHECK(found == due, "%zu instruction sets are in use, not %zu", found, due);
}

int main(void) {
    CHECK(closest(NULL) == 5, "the defaults do not work");
    nearpair_pairs_free(NULL);
    nearpair_neighbors_free(NULL);
    nearpair_cursor_close(NULL);
    check_struct_sizes();
    check_cursor_owns_its_input();
    check_names();
    check_instruction_sets();
    return 0;
}
