/* Every query with labels, against the oracle's list of pairs less those between two sets. */
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "support/labelled.h"
#include "support/ledger.h"

static void check_random_scene(dice *rng) {
    recipe plan = roll_recipe(rng, one_in(rng, 6) ? 600 : 200);
    label_order order = (label_order)roll_below(rng, ORDERS);
    size_t set_count = (size_t)pow(MOST_SETS, roll_fraction(rng));
    labelled_scene test = make_labelled(rng, make_scene(rng, plan), order, set_count);
    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        if (applies((query_kind)kind, test.input))
            check_labelled(rng, &test, (query_kind)kind);
    }
    free_labelled(&test);
}

typedef struct {
    pthread_t caller;
    size_t reports;
} watcher;

static int cancel_second_report(void *context, const char *phase, double fraction) {
    watcher *seen = context;
    CHECK(pthread_equal(seen->caller, pthread_self()), "progress came on another thread");
    CHECK(phase[0] && fraction >= 0 && fraction <= 1, "progress of %g", fraction);
    CHECK(seen->reports < 2, "progress came after the cancellation");
    return ++seen->reports == 2;
}

/* A run may fail only in the way that is provoked, and must leak nothing. */
static bool fails_cleanly(const labelled_scene *test, const query *asked, nearpair_options options,
                          ledger *books, nearpair_status provoked, const outcome *due) {
    note(NOTE_CASE, "refusing allocation %zu, delaying %zu, with a budget of %zu", books->refuse_at,
         books->delay_at, options.memory_budget);
    attach_ledger(books, &options);
    outcome actual = run_query(test->input, asked, &options);
    check_balanced(books);
    bool failed = actual.status == provoked && provoked != NEARPAIR_OK;
    if (failed)
        free_outcome(&actual);
    else
        judge_labelled(test, asked, actual, due, false);
    return failed;
}

static void provoke(dice *rng, const labelled_scene *test, const query *asked, size_t threads) {
    nearpair_options options = test->options;
    options.threads = threads;
    outcome due = expected_by_label(test, asked);
    ledger usual = {0};
    fails_cleanly(test, asked, options, &usual, NEARPAIR_OK, &due);
    size_t step = 1 + usual.requests / effort(12);
    for (size_t at = 1 + roll_below(rng, step); at <= usual.requests; at += step) {
        ledger books = {.refuse_at = at};
        bool failed = fails_cleanly(test, asked, options, &books, NEARPAIR_OUT_OF_MEMORY, &due);
        CHECK(failed == (books.requests >= at), "a refused allocation went unnoticed");
    }
    for (size_t budget = usual.peak_bytes; budget > usual.peak_bytes / 8; budget /= 2) {
        ledger books = {0};
        options.memory_budget = budget;
        fails_cleanly(test, asked, options, &books, NEARPAIR_OVER_BUDGET, &due);
        CHECK(books.peak_bytes <= budget + 16384, "%zu bytes were held", books.peak_bytes);
    }
    watcher seen = {pthread_self(), 0};
    options.memory_budget = 0;
    options.progress = cancel_second_report;
    options.progress_context = &seen;
    ledger slow = {.delay_at = 1 + roll_below(rng, usual.requests)};
    bool cancelled = fails_cleanly(test, asked, options, &slow, NEARPAIR_CANCELLED, &due);
    CHECK(cancelled == (seen.reports == 2), "%zu reports", seen.reports);
    free_outcome(&due);
}

static void check_failures(recipe plan, label_order order, size_t set_count, size_t threads) {
    dice rng = {.state = first_seed()};
    labelled_scene test = make_labelled(&rng, make_scene(&rng, plan), order, set_count);
    double radius = test.same_set.ranked.rows[plan.count].distance;
    for (int kind = CLOSEST_PAIRS; kind < KTH_DISTANCE; kind++)
        if (applies((query_kind)kind, test.input))
            provoke(&rng, &test, &(query){.kind = (query_kind)kind, .k = 2, .radius = radius},
                    threads);
    free_labelled(&test);
}

static int stop_at_once(void *context, const nearpair_pairs *chunk) {
    *(size_t *)context = chunk->count;
    return 1;
}

/* Each set is large enough to have a stream of its own. */
static void check_abandoned_stream(void) {
    enum { COUNT_OF_BOTH = 4000 };
    scene *input = make_scene(&(dice){0}, (recipe){OPEN, UNIFORM, 2, .count = COUNT_OF_BOTH});
    static int64_t by[COUNT_OF_BOTH];
    for (size_t row = 0; row < COUNT_OF_BOTH; row++)
        by[row] = (int64_t)(row % 2);
    nearpair_options options = input->options;
    options.by = by;
    ledger books = {0};
    attach_ledger(&books, &options);
    size_t count = 0;
    nearpair_status status = nearpair_stream_pairs_within(input->views, NULL, 0.05, &options,
                                                          stop_at_once, &count, NULL);
    CHECK(status == NEARPAIR_OK && count > 0, "status %d, with %zu pairs", status, count);
    check_balanced(&books);
    free_scene(input);
}

static void check_refused(const nearpair_points *points, const nearpair_points *other,
                          nearpair_options options, int64_t row, const char *message) {
    nearpair_neighbors found;
    nearpair_error error;
    options.size = sizeof options;
    CHECK(nearpair_nearest_neighbors(points, other, 1, &options, &found, &error) != NEARPAIR_OK,
          "no error for \"%s\"", message);
    CHECK(error.row == row && strstr(error.message, message) == error.message, "row %d: %s",
          (int)error.row, error.message);
}

static void check_errors(void) {
    double values[] = {0, 0, 1, 1, 2, 2, 3, 3, 4, 4};
    const double cells[] = {1, 0, 0, 1, 1, 1, 1, 1, 1, 0, 0, 1};
    const int64_t lone[] = {5, 5, -7, 5, 9}, two[] = {8, 3, 8, 3, 8};
    const nearpair_points points = {values, 5, 2};
    check_refused(&points, NULL, (nearpair_options){.by = lone}, 2,
                  "in the set labelled -7: k is 1, but in a set of 1");
    check_refused(&points, &points, (nearpair_options){.by = two}, -1,
                  "with two sets, both need labels: other_by");
    check_refused(&points, &points, (nearpair_options){.other_by = two}, -1,
                  "with two sets, both need labels: by");
    check_refused(&points, NULL, (nearpair_options){.by = two, .other_by = two}, -1,
                  "there are labels for a second set");
    check_refused(&points, NULL, (nearpair_options){.cell = cells, .cell_count = 2}, -1,
                  "there are 2 cells, but no labels");
    check_refused(&points, NULL, (nearpair_options){.by = two, .cell = cells, .cell_count = 3}, -1,
                  "there are 3 cells, but the labels make 2 sets");
    check_refused(&points, NULL, (nearpair_options){.by = two, .cell = cells, .cell_count = 2}, 0,
                  "in the set labelled 8: the cell is singular");
    check_refused(&points, NULL, (nearpair_options){.by = two, .cell = cells + 4, .cell_count = 2},
                  1, "in the set labelled 3: the cell is singular");
    values[4] = values[7] = NAN;
    check_refused(&points, NULL, (nearpair_options){.by = two}, 2, "row 2 has a coordinate");
}

int main(void) {
    for (size_t seed = first_seed(), end = seed + effort(120); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        check_random_scene(&(dice){.state = seed});
    }
    check_errors();
    check_abandoned_stream();
    check_failures((recipe){OPEN, UNIFORM, .dimension = 3, .count = 400}, ONE_LARGE, 3, 1);
    check_failures((recipe){OPEN, UNIFORM, 40, .count = 300, .other_count = 200, .two_sets = true},
                   SHUFFLED, 9, 3);
    return 0;
}
