/* Calls the library, and compares outcomes. */
#include "query.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void add_row(outcome *list, nearpair_pair row) {
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 16;
        nearpair_pair *larger = realloc(list->rows, list->capacity * sizeof row);
        CHECK(larger, "the test itself ran out of memory");
        list->rows = larger;
    }
    list->rows[list->count++] = row;
}

void free_outcome(outcome *list) {
    free(list->rows);
    *list = (outcome){0};
}

static int add_chunk(void *list, const nearpair_pairs *pairs) {
    CHECK(pairs->count > 0, "an empty chunk");
    for (size_t row = 0; row < pairs->count; row++)
        add_row(list, (nearpair_pair){pairs->i[row], pairs->j[row], pairs->distance[row]});
    return 0;
}

/* Returns whether there were any. */
static bool take_pairs(outcome *result, nearpair_pairs *pairs) {
    bool any = pairs->count > 0;
    CHECK(!result->status || !(any || pairs->i || pairs->j || pairs->distance),
          "a failure left pairs behind");
    if (any)
        add_chunk(result, pairs);
    nearpair_pairs_free(pairs);
    CHECK(!pairs->count && !pairs->i, "freeing did not empty the pairs");
    return any;
}

typedef struct {
    const nearpair_points *points, *other;
    const query *asked;
    const nearpair_options *options;
} request;

/* Sorts each run of pairs with one label, so that sets which are out of order stay so. */
static void sort_each_set(outcome *out, const int64_t *by) {
    for (size_t begin = 0, end = 0; begin < out->count; begin = end) {
        while (end < out->count && (!by || by[out->rows[end].i] == by[out->rows[begin].i]))
            end++;
        qsort(out->rows + begin, end - begin, sizeof *out->rows, by_distance);
    }
}

static void ask_pairs(request call, outcome *out) {
    const query *asked = call.asked;
    nearpair_pairs pairs;
    memset(&pairs, 0x55, sizeof pairs);
    nearpair_sort sort = asked->kind == WITHIN            ? NEARPAIR_UNSORTED
                         : asked->kind == WITHIN_BY_INDEX ? NEARPAIR_BY_INDEX
                                                          : NEARPAIR_BY_DISTANCE;
    if (asked->kind == SPANNING_TREE)
        out->status =
            nearpair_minimum_spanning_tree(call.points, call.options, &pairs, &out->error);
    else if (asked->kind == REACHABILITY_TREE)
        out->status = nearpair_minimum_spanning_tree_with_min_points(
            call.points, asked->k, call.options, &pairs, &out->error);
    else if (asked->kind == MATCH)
        out->status = nearpair_match(call.points, call.other, asked->radius, call.options, &pairs,
                                     &out->error);
    else if (asked->kind == CLOSEST_UNSORTED)
        out->status =
            nearpair_closest_pairs_with_sort(call.points, call.other, asked->k, NEARPAIR_UNSORTED,
                                             call.options, &pairs, &out->error);
    else if (asked->kind == CLOSEST_PAIRS || asked->kind == FARTHEST_PAIRS)
        out->status =
            (asked->kind == CLOSEST_PAIRS ? nearpair_closest_pairs : nearpair_farthest_pairs)(
                call.points, call.other, asked->k, call.options, &pairs, &out->error);
    else
        out->status = nearpair_pairs_within(call.points, call.other, asked->radius, sort,
                                            call.options, &pairs, &out->error);
    take_pairs(out, &pairs);
    if (asked->kind == CLOSEST_UNSORTED) /* their order may differ from run to run */
        sort_each_set(out, call.options->by);
}

static void ask_radii(request call, outcome *out) {
    nearpair_pairs pairs;
    double *radii = allocate(call.points->count, sizeof *radii);
    for (size_t point = 0; point < call.points->count; point++)
        radii[point] = radius_of(call.asked, point);
    out->status = nearpair_pairs_within_radii(call.points, call.other, radii, NEARPAIR_UNSORTED,
                                              call.options, &pairs, &out->error);
    take_pairs(out, &pairs);
    free(radii);
}

static void ask_stream(request call, outcome *out) {
    out->status = nearpair_stream_pairs_within(call.points, call.other, call.asked->radius,
                                               call.options, add_chunk, out, &out->error);
}

static void ask_cursor(request call, outcome *out) {
    nearpair_cursor *cursor = NULL;
    out->status = nearpair_cursor_open_within(call.points, call.other, call.asked->radius,
                                              call.options, &cursor, &out->error);
    for (bool more = !out->status; more;) {
        nearpair_pairs chunk;
        out->status = nearpair_cursor_next(cursor, &chunk, &out->error);
        more = take_pairs(out, &chunk);
    }
    nearpair_cursor_close(cursor);
}

static void ask_counts(request call, outcome *out) {
    size_t count = 1 + call.asked->more_count;
    double radii[1 + MOST_RADII] = {call.asked->radius};
    memcpy(radii + 1, call.asked->more_radii, sizeof call.asked->more_radii);
    uint64_t *counts = memset(allocate(count, sizeof *counts), 0x55, count * sizeof *counts);
    out->status = nearpair_count_pairs(call.points, call.other, radii, count, call.options, counts,
                                       &out->error);
    for (size_t radius = 0; radius < count; radius++)
        add_row(out, (nearpair_pair){(int64_t)radius, (int64_t)counts[radius], 0});
    free(counts);
}

static double *make_weights(const query *asked, size_t set, const nearpair_points *points) {
    if (!points || !has_weights(asked, set))
        return NULL;
    double *weights = allocate(points->count, sizeof *weights);
    for (size_t point = 0; point < points->count; point++)
        weights[point] = weight_of(asked, set, point);
    return weights;
}

static void ask_weighted_counts(request call, outcome *out) {
    size_t count = 1 + call.asked->more_count;
    double radii[1 + MOST_RADII] = {call.asked->radius};
    memcpy(radii + 1, call.asked->more_radii, sizeof call.asked->more_radii);
    double *sums = memset(allocate(count, sizeof *sums), 0x55, count * sizeof *sums);
    double *weights = make_weights(call.asked, 0, call.points);
    double *other_weights = make_weights(call.asked, 1, call.other);
    out->status = nearpair_count_weighted_pairs(call.points, call.other, weights, other_weights,
                                                radii, count, call.options, sums, &out->error);
    for (size_t radius = 0; radius < count; radius++)
        add_row(out, (nearpair_pair){(int64_t)radius, 0, sums[radius]});
    free(other_weights);
    free(weights);
    free(sums);
}

/* Leaves out the places that hold no neighbour, which must come last. */
static void add_neighbors(outcome *out, size_t point, size_t k, const int64_t *index,
                          const double *distance) {
    size_t rank = 0;
    for (; rank < k && index[rank] != -1; rank++)
        add_row(out, (nearpair_pair){(int64_t)point, index[rank], distance[rank]});
    for (; rank < k; rank++)
        CHECK(index[rank] == -1 && distance[rank] == INFINITY, "point %zu has a gap at %zu", point,
              rank);
}

static void ask_neighbors(request call, outcome *out) {
    nearpair_neighbors found;
    memset(&found, 0x55, sizeof found);
    size_t k = call.asked->k;
    out->status =
        call.asked->kind == NEIGHBORS
            ? nearpair_nearest_neighbors(call.points, call.other, k, call.options, &found,
                                         &out->error)
            : nearpair_nearest_neighbors_within(call.points, call.other, k, call.asked->radius,
                                                call.options, &found, &out->error);
    if (out->status)
        CHECK(!found.count && !found.index && !found.distance, "a failure left neighbours behind");
    else
        CHECK(found.count == call.points->count && (found.k == k || !found.count), "a wrong shape");
    for (size_t point = 0; point < found.count; point++)
        add_neighbors(out, point, k, found.index + point * k, found.distance + point * k);
    nearpair_neighbors_free(&found);
}

static void ask_labels(request call, outcome *out) {
    const query *asked = call.asked;
    size_t count = call.points->count;
    int64_t *labels = memset(allocate(count, sizeof *labels), 0x55, count * sizeof *labels);
    unsigned char *is_core = allocate(count, 1);
    double *weights = has_core_weights(asked) ? allocate(count, sizeof *weights) : NULL;
    for (size_t point = 0; weights && point < count; point++)
        weights[point] = core_weight_of(asked, point);
    if (asked->kind == CORE_GROUPS)
        out->status = nearpair_groups_with_min_points(call.points, asked->radius, asked->k, weights,
                                                      call.options, labels,
                                                      memset(is_core, 0x55, count), &out->error);
    else if (asked->kind == PARTNER_COUNTS || call.other)
        out->status = (asked->kind == THIN ? nearpair_thin_against : nearpair_neighbor_counts)(
            call.points, call.other, asked->radius, call.options, labels, &out->error);
    else
        out->status = (asked->kind == THIN ? nearpair_thin : nearpair_groups)(
            call.points, asked->radius, call.options, labels, &out->error);
    for (size_t point = 0; point < count; point++)
        add_row(out, (nearpair_pair){(int64_t)point, labels[point], is_core[point]});
    free(weights);
    free(is_core);
    free(labels);
}

static void ask_sample(request call, outcome *out) {
    size_t count = size_of_sample(call.asked, call.points->count);
    int64_t *chosen = allocate(count, sizeof *chosen);
    out->status =
        nearpair_sample(call.points, count, start_of_sample(call.asked, call.points->count),
                        call.options, chosen, &out->error);
    for (size_t turn = 0; turn < count; turn++)
        add_row(out, (nearpair_pair){(int64_t)turn, chosen[turn], 0});
    free(chosen);
}

static void ask_one_row(request call, outcome *out) {
    nearpair_pair row = {0, 0, -1};
    if (call.asked->kind == CLOSEST_PAIR)
        out->status =
            nearpair_closest_pair(call.points, call.other, call.options, &row, &out->error);
    else if (call.asked->kind == KTH_DISTANCE)
        out->status = nearpair_kth_distance(call.points, call.other, call.asked->k, call.options,
                                            &row.distance, &out->error);
    else
        out->status = nearpair_distance_quantile(call.points, call.other, call.asked->q,
                                                 call.options, &row.distance, &out->error);
    add_row(out, row);
}

static const struct {
    const char *name;
    void (*ask)(request, outcome *);
} kinds[QUERY_KINDS] = {
    [CLOSEST_PAIR] = {"closest pair", ask_one_row},
    [CLOSEST_PAIRS] = {"closest pairs", ask_pairs},
    [CLOSEST_UNSORTED] = {"closest pairs, unsorted", ask_pairs},
    [FARTHEST_PAIRS] = {"farthest pairs", ask_pairs},
    [WITHIN] = {"within", ask_pairs},
    [STREAM] = {"stream", ask_stream},
    [CURSOR] = {"cursor", ask_cursor},
    [WITHIN_BY_DISTANCE] = {"within, by distance", ask_pairs},
    [WITHIN_BY_INDEX] = {"within, by index", ask_pairs},
    [WITHIN_RADII] = {"within, a radius for each point", ask_radii},
    [COUNT] = {"count", ask_counts},
    [COUNT_WEIGHTED] = {"weighted count", ask_weighted_counts},
    [NEIGHBORS] = {"neighbours", ask_neighbors},
    [NEIGHBORS_WITHIN] = {"neighbours within a distance", ask_neighbors},
    [GROUPS] = {"groups", ask_labels},
    [CORE_GROUPS] = {"groups with min_points", ask_labels},
    [THIN] = {"thin", ask_labels},
    [REACHABILITY_TREE] = {"spanning tree with min_points", ask_pairs},
    [MATCH] = {"match", ask_pairs},
    [SPANNING_TREE] = {"spanning tree", ask_pairs},
    [KTH_DISTANCE] = {"kth distance", ask_one_row},
    [QUANTILE] = {"quantile", ask_one_row},
    [PARTNER_COUNTS] = {"each point's count", ask_labels},
    [SAMPLE] = {"sample", ask_sample},
};

outcome run_query(const scene *input, const query *asked, const nearpair_options *options) {
    const char *algorithm = nearpair_algorithm_name(options->algorithm);
    const char *paths = getenv("NEARPAIR_PATHS");
    note(NOTE_QUERY,
         "%s: k %" PRIu64 ", radius %.17g and %zu more, q %.17g; %s, %s, %zu threads %s",
         kinds[asked->kind].name, asked->k, asked->radius, asked->more_count, asked->q,
         algorithm ? algorithm : "no algorithm", nearpair_simd(), options->threads,
         paths ? paths : "");
    outcome out = {.error.message = "left over"};
    const nearpair_points *other = input->recipe.two_sets ? &input->views[1] : NULL;
    kinds[asked->kind].ask((request){&input->views[0], other, asked, options}, &out);
    CHECK(!out.status == !out.error.message[0], "status %d with the message \"%s\"", out.status,
          out.error.message);
    if (out.status)
        out.count = 0;
    return out;
}

/* The arrays have no place to spare, so that a sanitizer sees any write past them. */
static void ask_for_point(const nearpair_index *index, const query *asked, size_t point,
                          const double *values, outcome *out) {
    bool nearest = asked->kind == NEIGHBORS_WITHIN;
    double radius = nearest ? asked->radius : radius_of(asked, point);
    size_t room = asked->k, count = 0;
    if (!nearest)
        CHECK(!nearpair_index_within(index, values, radius, 0, NULL, NULL, &room), "point %zu",
              point);
    int64_t *found = allocate(room, sizeof *found);
    double *distance = allocate(room, sizeof *distance);
    if (nearest) {
        CHECK(!nearpair_index_nearest(index, values, room, radius, found, distance), "point %zu",
              point);
    } else {
        for (size_t part = 2; part > 0; part--)
            CHECK(!nearpair_index_within(index, values, radius, room / part, found, distance,
                                         &count) &&
                      count == room,
                  "point %zu has %zu in range, and then %zu", point, room, count);
    }
    add_neighbors(out, point, room, found, distance);
    free(found);
    free(distance);
}

outcome run_point_by_point(const scene *input, const query *asked) {
    note(NOTE_QUERY, "%s, a call for each point: k %" PRIu64 ", radius %.17g and %zu more",
         kinds[asked->kind].name, asked->k, asked->radius, asked->more_count);
    outcome out = {0};
    for (size_t point = 0; point < input->views[0].count; point++)
        ask_for_point(input->views[1].data, asked, point,
                      input->values[0] + point * input->recipe.dimension, &out);
    return out;
}

static void compare(const outcome *actual, const outcome *expected, bool indices) {
    CHECK(actual->status == expected->status, "status %d (%s), not %d", actual->status,
          actual->error.message, expected->status);
    for (size_t row = 0; row < actual->count && row < expected->count; row++) {
        nearpair_pair got = actual->rows[row], due = expected->rows[row];
        CHECK(got.distance == due.distance && (!indices || by_index(&got, &due) == 0),
              "row %zu of %zu is (%" PRId64 ", %" PRId64 ", %.17g), not (%" PRId64 ", %" PRId64
              ", %.17g) of %zu",
              row, actual->count, got.i, got.j, got.distance, due.i, due.j, due.distance,
              expected->count);
    }
    CHECK(actual->count == expected->count, "%zu rows, not %zu", actual->count, expected->count);
}

void check_same(const outcome *actual, const outcome *expected) {
    compare(actual, expected, true);
}

void check_same_distances(const outcome *actual, const outcome *expected) {
    compare(actual, expected, false);
}

void sort_rows(outcome *list, int (*order)(const void *, const void *)) {
    if (list->count > 0)
        qsort(list->rows, list->count, sizeof *list->rows, order);
}

int by_index(const void *left, const void *right) {
    const nearpair_pair *a = left, *b = right;
    return a->i != b->i ? (a->i > b->i) - (a->i < b->i) : (a->j > b->j) - (a->j < b->j);
}

int by_distance(const void *left, const void *right) {
    const nearpair_pair *a = left, *b = right;
    return a->distance == b->distance ? by_index(a, b) : a->distance < b->distance ? -1 : 1;
}

bool serves(nearpair_algorithm algorithm, const query *asked, const scene *input) {
    const recipe *plan = &input->recipe;
    query_kind kind = asked->kind == CLOSEST_UNSORTED ? CLOSEST_PAIRS : asked->kind;
    if (algorithm <= NEARPAIR_BRUTE)
        return applies(kind, input);
    if (plan->two_sets || plan->space != OPEN || plan->condition)
        return false;
    bool closest = kind == CLOSEST_PAIR || (kind == CLOSEST_PAIRS && asked->k == 1);
    bool within = kind == WITHIN || kind == WITHIN_BY_DISTANCE || kind == WITHIN_BY_INDEX;
    switch (algorithm) {
    case NEARPAIR_SWEEP:
        return closest && plan->dimension >= 2;
    case NEARPAIR_SWEEP_ADJACENT:
        return closest && plan->dimension == 2;
    case NEARPAIR_BENTLEY_SHAMOS:
        return closest || within ||
               ((kind == NEIGHBORS || kind == NEIGHBORS_WITHIN) && asked->k == 1);
    case NEARPAIR_DIVIDE_AND_CONQUER:
        return closest || within;
    case NEARPAIR_LENHOF_SMID:
        return kind == CLOSEST_PAIR || kind == CLOSEST_PAIRS;
    default:
        return closest && plan->p == 2 && (plan->dimension == 2 || plan->dimension == 3);
    }
}

bool use_instruction_set(size_t number) {
    static const char *const names[] = {"avx512", "avx2", "neon", "portable"};
    for (size_t name = 0; name < LENGTH(names); name++) {
        setenv("NEARPAIR_SIMD", names[name], 1);
        if (strcmp(nearpair_simd(), names[name]) == 0 && number-- == 0)
            return true;
    }
    unsetenv("NEARPAIR_SIMD");
    return false;
}

void use_paths(const char *switches) {
    setenv("NEARPAIR_PATHS", switches, 1);
}

void use_random_paths(size_t seed) {
    char switches[32];
    snprintf(switches, sizeof switches, "#%zu", seed);
    use_paths(seed ? switches : "");
}
