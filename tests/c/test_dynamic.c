/* A set that changes: its answers, and its work and memory under the worst orders of changes. */
#include "support/changes.h"
#include "support/check.h"
#include "support/query.h"

#include <math.h>
#include <stdlib.h>

enum { COUNT_OF_POINTS = 20000 };

typedef struct {
    nearpair_dynamic *set;
    nearpair_stats stats;
    nearpair_options options;
    uint64_t searches;
} watched_set;

static void start(watched_set *test) {
    use_paths("");
    *test = (watched_set){.options.stats = &test->stats};
    CHECK(!nearpair_dynamic_create(&(nearpair_points){NULL, 0, 2}, NULL, &test->set, NULL),
          "no set");
}

static void check_memory(const watched_set *test) {
    size_t count = nearpair_dynamic_count(test->set), bytes = nearpair_dynamic_bytes(test->set);
    CHECK(bytes < 60000 + 500 * count, "%zu bytes for %zu points", bytes, count);
}

static void add(watched_set *test, double x, double y) {
    CHECK(!nearpair_dynamic_add(test->set, &(nearpair_points){(double[]){x, y}, 1, 2}, NULL, NULL,
                                NULL),
          "not added");
    check_memory(test);
}

static void remove_one(watched_set *test, int64_t id) {
    CHECK(!nearpair_dynamic_remove(test->set, &id, 1, NULL, NULL), "not removed");
    check_memory(test);
}

static nearpair_pair closest(watched_set *test) {
    nearpair_pair pair;
    CHECK(!nearpair_dynamic_closest_pair(test->set, &test->options, &pair, NULL), "no pair");
    test->searches += test->stats.rounds;
    return pair;
}

static void finish(watched_set *test, size_t steps) {
    CHECK(test->searches < 8 * steps, "%zu steps took %zu searches", steps, (size_t)test->searches);
    nearpair_dynamic_free(test->set);
}

/* The gaps grow, so the oldest two are always the closest. */
static void slide_a_sorted_window(void) {
    enum { WIDTH = 3000 };
    watched_set test;
    start(&test);
    for (int64_t id = 0; id < COUNT_OF_POINTS; id++) {
        add(&test, (double)(id * id), 0);
        if (id < WIDTH)
            continue;
        remove_one(&test, id - WIDTH);
        nearpair_pair pair = closest(&test);
        CHECK(pair.i == id - WIDTH + 1 && pair.j == pair.i + 1, "a wrong pair");
    }
    finish(&test, COUNT_OF_POINTS);
}

static void drain_duplicates(void) {
    watched_set test;
    start(&test);
    for (size_t added = 1; added <= COUNT_OF_POINTS; added++) {
        add(&test, 1, 2);
        if (added > COUNT_OF_POINTS / 2)
            closest(&test);
    }
    for (int64_t id = 0; id + 1 < COUNT_OF_POINTS; id++) {
        nearpair_pair pair = closest(&test);
        CHECK(pair.i == id && pair.j == id + 1 && pair.distance == 0, "a wrong pair");
        remove_one(&test, id);
    }
    finish(&test, COUNT_OF_POINTS);
}

static void check_refusals(void) {
    watched_set test;
    nearpair_error error;
    nearpair_dynamic *other;
    start(&test);
    for (size_t count = 2; count <= 1000; count *= 500) {
        double *values = allocate(2 * count, sizeof *values);
        values[2 * count - 1] = NAN;
        nearpair_status status = nearpair_dynamic_add(
            test.set, &(nearpair_points){values, count, 2}, NULL, NULL, &error);
        CHECK(status == NEARPAIR_INVALID_POINTS && error.row == (int64_t)count - 1, "%s",
              error.message);
        free(values);
    }
    nearpair_points two = {(double[]){0, 0, 1, 1}, 2, 2};
    CHECK(nearpair_dynamic_add(test.set, &(nearpair_points){two.data, 1, 3}, NULL, NULL, NULL) ==
              NEARPAIR_INVALID_POINTS,
          "3-D");
    CHECK(nearpair_dynamic_add(test.set, &two, &(nearpair_options){.metric = NEARPAIR_MANHATTAN},
                               NULL, NULL) == NEARPAIR_INVALID_ARGUMENT,
          "another metric");
    CHECK(nearpair_dynamic_add(NULL, &two, NULL, NULL, NULL) == NEARPAIR_INVALID_ARGUMENT,
          "no set");
    CHECK(nearpair_dynamic_restore(&two, (int64_t[]){4, 4}, 9, NULL, &other, &error) ==
                  NEARPAIR_INVALID_ARGUMENT &&
              error.row == 1 && !other,
          "equal ids");
    CHECK(nearpair_dynamic_count(test.set) == 0 && nearpair_dynamic_next_id(test.set) == 0,
          "a refusal changed the set");
    finish(&test, 1);
}

int main(void) {
    check_refusals();
    slide_a_sorted_window();
    drain_duplicates();
    for (size_t seed = first_seed(), end = seed + effort(60); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        check_random_changes(&(dice){.state = seed}, 700, 80);
    }
    return 0;
}
