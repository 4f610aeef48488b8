/* An index's life: its memory, its errors and its use by many threads. The answers of queries on
 * one are checked wherever the oracle is. */
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "support/jobs.h"
#include "support/ledger.h"
#include "support/oracle.h"

static nearpair_status create_with(const scene *input, ledger *books, nearpair_options options) {
    nearpair_index *index = (nearpair_index *)books;
    attach_ledger(books, &options);
    nearpair_status status = nearpair_index_create(input->views, &options, &index, NULL);
    CHECK(!status == (index != NULL), "status %d, and the wrong index for it", status);
    CHECK(books->bytes_held == nearpair_index_bytes(index), "it holds %zu bytes, but admits to %zu",
          books->bytes_held, nearpair_index_bytes(index));
    nearpair_index_free(index);
    check_balanced(books);
    return status;
}

static int cancel_second_report(void *reports, const char *phase, double fraction) {
    (void)phase, (void)fraction;
    return ++*(size_t *)reports == 2;
}

static void check_failed_creation(recipe plan) {
    scene *input = make_scene(&(dice){0}, plan);
    nearpair_options options = input->options;
    options.threads = 1;
    ledger usual = {0};
    CHECK(!create_with(input, &usual, options), "failed with nothing refused");
    for (size_t at = 1; at <= usual.requests; at++)
        CHECK(create_with(input, &(ledger){.refuse_at = at}, options) == NEARPAIR_OUT_OF_MEMORY,
              "allocation %zu was refused, to no effect", at);
    options.memory_budget = usual.peak_bytes / 2;
    CHECK(create_with(input, &(ledger){0}, options) == NEARPAIR_OVER_BUDGET,
          "the budget was ignored");
    options.memory_budget = 0;
    options.threads = 3;
    CHECK(!create_with(input, &(ledger){0}, options), "failed on threads");
    options.progress = cancel_second_report;
    options.progress_context = &(size_t){0};
    CHECK(create_with(input, &(ledger){.delay_at = 2}, options) == NEARPAIR_CANCELLED,
          "not cancelled");
    free_scene(input);
}

/* The index outlives the points and the box, and gives the points back. */
static void check_own_copy(void) {
    double *line = memcpy(allocate(4, sizeof *line), (double[]){1, 4, -1, 10}, 4 * sizeof *line);
    nearpair_options options = {.size = sizeof options, .box = line + 3, .box_count = 1};
    nearpair_index *index = NULL;
    CHECK(!nearpair_index_create(&(nearpair_points){line, 3, 1}, &options, &index, NULL),
          "no index");
    free(memset(line, 0, 4 * sizeof *line));
    int64_t found[4];
    double distance[4];
    CHECK(!nearpair_index_nearest(index, (double[]){6}, 4, INFINITY, found, distance), "no answer");
    CHECK(found[0] == 1 && found[1] == 2 && found[2] == 0 && found[3] == -1 && distance[0] == 2 &&
              distance[1] == 3 && distance[2] == 5 && distance[3] == INFINITY,
          "a wrong answer");
    nearpair_index_copy_points(index, distance);
    CHECK(distance[0] == 1 && distance[1] == 4 && distance[2] == -1, "other points came back");
    nearpair_index_free(index);
}

static const double corners[][2] = {{0, 0}, {30, 40}, {3, 4}};

static nearpair_index *index_of_corners(nearpair_options options) {
    nearpair_index *index = NULL;
    options.size = sizeof options;
    CHECK(!nearpair_index_create(&(nearpair_points){corners, 3, 2}, &options, &index, NULL),
          "no index");
    return index;
}

/* Either the closest distance, or some words of the refusal. */
static void expect(nearpair_points points, const nearpair_points *other, nearpair_options options,
                   double distance, const char *words) {
    nearpair_pair pair;
    nearpair_error error;
    options.size = sizeof options;
    nearpair_status status = nearpair_closest_pair(&points, other, &options, &pair, &error);
    CHECK(words ? status && strstr(error.message, words) : !status && pair.distance == distance,
          "status %d: %s", status, error.message);
}

static void check_spaces(void) {
    const nearpair_options none = {0}, box = {.box = (double[]){29}, .box_count = 1},
                           cell = {.cell = (double[]){100, 0, 10, 100}},
                           earth = {.metric = NEARPAIR_EARTH},
                           manhattan = {.metric = NEARPAIR_MANHATTAN};
    nearpair_index *indexes[] = {index_of_corners(none), index_of_corners(manhattan),
                                 index_of_corners(box), index_of_corners(cell),
                                 index_of_corners(earth)};
    nearpair_points open = nearpair_index_points(indexes[0]),
                    taxi = nearpair_index_points(indexes[1]),
                    boxed = nearpair_index_points(indexes[2]),
                    skewed = nearpair_index_points(indexes[3]),
                    globe = nearpair_index_points(indexes[4]);
    expect(taxi, NULL, none, 7, NULL);
    expect(taxi, NULL, (nearpair_options){.metric = NEARPAIR_MINKOWSKI, .p = 2}, 5, NULL);
    expect(boxed, NULL, manhattan, 7, NULL);
    expect(boxed, &(nearpair_points){(double[]){0, 28}, 1, 2}, none, 1, NULL);
    expect(open, &taxi, manhattan, 0, NULL);
    expect(open, &taxi, none, 0, "different metrics");
    expect(open, &boxed, none, 0, "periodic box");
    expect(open, NULL, box, 0, "open space");
    expect(open, NULL, earth, 0, "on the earth");
    expect(boxed, NULL, (nearpair_options){.box = (double[]){28}, .box_count = 1}, 0, "another");
    expect(boxed, NULL, (nearpair_options){.box = (double[]){0}, .box_count = 1}, 0, "open space");
    expect(skewed, NULL, (nearpair_options){.cell = (double[]){100, 0, 20, 100}}, 0, "another");
    expect(skewed, NULL, manhattan, 0, "Euclidean");
    expect(globe, NULL, manhattan, 0, "on the earth");
    expect(globe, NULL, (nearpair_options){.metric = NEARPAIR_SKY}, 0, "on the sky");
    expect(open, &(nearpair_points){corners, 2, 3}, none, 0, "dimension");
    open.count--;
    expect(open, NULL, none, 0, "view");
    expect(nearpair_index_points(NULL), NULL, none, 0, "view");
    for (size_t at = 0; at < sizeof indexes / sizeof(void *); at++)
        nearpair_index_free(indexes[at]);
}

static void check_bad_arguments(void) {
    nearpair_index *index = index_of_corners((nearpair_options){.metric = NEARPAIR_EARTH}), *other;
    const struct {
        double point[2], distance;
        nearpair_status status;
    } cases[] = {
        {{NAN, 0}, 1, NEARPAIR_INVALID_POINTS},   {{0, -INFINITY}, 1, NEARPAIR_INVALID_POINTS},
        {{90.5, 0}, 1, NEARPAIR_INVALID_POINTS},  {{0, 0}, -1, NEARPAIR_INVALID_ARGUMENT},
        {{0, 0}, NAN, NEARPAIR_INVALID_ARGUMENT}, {{0, 0}, -0.0, NEARPAIR_OK}};
    int64_t found;
    double distance;
    size_t count;
    for (size_t at = 0; at < LENGTH(cases); at++) {
        const double *point = cases[at].point, limit = cases[at].distance;
        CHECK(nearpair_index_nearest(index, point, 1, limit, &found, &distance) ==
                      cases[at].status &&
                  found == (cases[at].status ? -1 : 0),
              "nearest, case %zu", at);
        CHECK(nearpair_index_within(index, point, limit, 1, &found, &distance, &count) ==
                      cases[at].status &&
                  count == !cases[at].status,
              "within, case %zu", at);
    }
    const nearpair_status invalid = NEARPAIR_INVALID_ARGUMENT;
    CHECK(nearpair_index_nearest(index, corners[0], 0, 1, &found, &distance) == invalid, "k = 0");
    CHECK(nearpair_index_nearest(NULL, corners[0], 1, 1, &found, &distance) == invalid, "no index");
    CHECK(nearpair_index_within(index, corners[0], 1, 1, NULL, NULL, &count) == invalid,
          "no arrays");

    nearpair_error error;
    nearpair_points view = nearpair_index_points(index), bad = {(double[]){0, 1, NAN}, 3, 1};
    CHECK(nearpair_index_create(&view, NULL, &other, NULL) == invalid, "an index of an index");
    CHECK(nearpair_index_create(&bad, NULL, NULL, NULL) == invalid, "nowhere to put it");
    CHECK(nearpair_index_create(&bad, NULL, &other, &error) == NEARPAIR_INVALID_POINTS &&
              error.row == 2,
          "%s", error.message);
    nearpair_index_free(index);
    nearpair_index_free(NULL);
}

/* Past 256 axes a point no longer fits the stack. Point i is i along one axis. */
static void check_wide_points(double box) {
    enum { AXES = 300, POINTS = 100 };
    double(*points)[AXES] = allocate(POINTS + 1, sizeof *points), distance[2];
    for (size_t point = 0; point <= POINTS; point++)
        points[point][AXES - 1] = (double)point;
    nearpair_options options = {.size = sizeof options, .box = &box, .box_count = 1};
    nearpair_index *index = NULL;
    int64_t found[2];
    CHECK(
        !nearpair_index_create(&(nearpair_points){points, POINTS, AXES}, &options, &index, NULL) &&
            !nearpair_index_nearest(index, points[POINTS], 2, INFINITY, found, distance),
        "no answer");
    CHECK(found[0] == POINTS - 1 && found[1] == (box ? 0 : POINTS - 2) &&
              distance[1] == (box ? 1.5 : 2),
          "a wrong answer");
    nearpair_index_free(index);
    free(points);
}

/* Two sets that are one index still pair each point with itself. */
static void check_index_against_itself(recipe plan) {
    dice rng = {0};
    scene *one_set = make_scene(&rng, plan), twice = *one_set, indexed = with_indexes(one_set, 1);
    twice.recipe.two_sets = indexed.recipe.two_sets = true;
    twice.recipe.other_count = plan.count;
    oracle judge = make_oracle(&twice, INFINITY);
    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        if (!applies((query_kind)kind, &twice))
            continue;
        query asked = roll_query(&rng, &judge, (query_kind)kind);
        outcome due = expected_outcome(&judge, &asked),
                actual = run_query(&indexed, &asked, &twice.options);
        make_comparable(&judge, asked.kind, &actual);
        check_same(&actual, &due);
        free_outcome(&due);
        free_outcome(&actual);
    }
    free_oracle(&judge);
    indexed.recipe.two_sets = false;
    free_indexes(&indexed);
    free_scene(one_set);
}

static void *ask_again(void *context) {
    const job *work = context;
    outcome again = run_point_by_point(work->input, &work->asked);
    check_same(&again, &work->answer);
    free_outcome(&again);
    CHECK(!rerun(work, &work->options), "the query failed");
    return NULL;
}

/* The ledger shows that a call for one point allocates nothing. */
static void check_many_threads(void) {
    enum { THREADS = 8 };
    scene *plain = make_scene(&(dice){0}, (recipe){CELL, UNIFORM, 3, 300, 4000, .two_sets = true});
    job work = {.asked = {NEIGHBORS_WITHIN, 5, INFINITY}, .options = plain->options};
    work.answer = run_query(plain, &work.asked, &work.options);
    ledger books = {0};
    attach_ledger(&books, &plain->options);
    scene input = with_indexes(plain, 2);
    size_t requests = books.requests;
    work.input = &input;
    pthread_t threads[THREADS];
    for (size_t at = 0; at < THREADS; at++)
        CHECK(pthread_create(&threads[at], NULL, ask_again, &work) == 0, "no thread for the test");
    for (size_t at = 0; at < THREADS; at++)
        pthread_join(threads[at], NULL);
    CHECK(books.requests == requests, "the index grew");
    free_outcome(&work.answer);
    free_indexes(&input);
    check_balanced(&books);
    free_scene(plain);
}

int main(void) {
    check_failed_creation((recipe){CELL, UNIFORM, .dimension = 3, .count = 300});
    check_failed_creation((recipe){OPEN, FEW_SITES, .dimension = 2, .count = THREADED_COUNT});
    check_own_copy();
    check_spaces();
    check_bad_arguments();
    check_wide_points(0);
    check_wide_points(101.5);
    check_index_against_itself((recipe){OPEN, UNIFORM, .dimension = 2, .count = 300});
    check_index_against_itself((recipe){SKY, FEW_SITES, .dimension = 2, .count = 300});
    check_many_threads();
    return 0;
}
