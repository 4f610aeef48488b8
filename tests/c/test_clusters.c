/* nearpair_extract_clusters against HDBSCAN's definition, which cuts edges from the top down. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "support/hierarchy.h"

static const forest two_pairs = {4,         3,         {0, 2, 1},
                                 {1, 3, 2}, {1, 2, 9}, {sizeof(nearpair_cluster_rules), 2}};

static void check_refused(forest given, const char *cause) {
    int64_t labels[MOST_FOREST_POINTS];
    nearpair_error error;
    CHECK(extract_from(&given, NULL, labels, NULL, &error) == NEARPAIR_INVALID_ARGUMENT &&
              strstr(error.message, cause),
          "\"%s\" does not say \"%s\"", error.message, cause);
}

#define CHECK_REFUSED(change, cause)                                                               \
    do {                                                                                           \
        forest given = two_pairs;                                                                  \
        given.change;                                                                              \
        check_refused(given, cause);                                                               \
    } while (0)

static void test_errors(void) {
    note(NOTE_CASE, "errors");
    CHECK_REFUSED(i[1] = -1, "edge 1 joins -1 and 3");
    CHECK_REFUSED(j[2] = 4, "edge 2 joins 1 and 4");
    CHECK_REFUSED(j[0] = 0, "edge 0 closes a cycle");
    CHECK_REFUSED(j[2] = 0, "edge 2 closes a cycle");
    CHECK_REFUSED(weight[1] = NAN, "edge 1 has the weight");
    CHECK_REFUSED(weight[0] = -1, "edge 0 has the weight");
    CHECK_REFUSED(weight[2] = 1.5, "edge 2 is lighter");
    CHECK_REFUSED(point_count = 3, "too many");
    CHECK_REFUSED(rules.size = 8, "rules.size");
    CHECK_REFUSED(rules.min_cluster_size = 1, "min_cluster_size");
    CHECK_REFUSED(rules.epsilon = NAN, "epsilon");
    CHECK_REFUSED(rules.method = NEARPAIR_LEAF_CLUSTERS + 1, "method");
}

static int cancel(void *context, const char *phase, double fraction) {
    (void)context, (void)phase, (void)fraction;
    return 1;
}

/* Two chains of 5 with one of 4 between them, which the default size leaves as noise. */
static void test_defaults_and_limits(void) {
    note(NOTE_CASE, "defaults and limits");
    int64_t i[] = {0, 1, 2, 3, 5, 6, 7, 9, 10, 11, 12, 4, 8}, labels[14];
    int64_t j[] = {1, 2, 3, 4, 6, 7, 8, 10, 11, 12, 13, 9, 9};
    double weights[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 8, 9};
    const int64_t expected[] = {0, 0, 0, 0, 0, -1, -1, -1, -1, 9, 9, 9, 9, 9};
    nearpair_pairs edges = {LENGTH(i), i, j, weights};
    nearpair_options small = {sizeof small, .memory_budget = 100};
    nearpair_options stopped = {sizeof stopped, .progress = cancel};
    const nearpair_options *options[] = {&small, &stopped, NULL};
    const nearpair_status statuses[] = {NEARPAIR_OVER_BUDGET, NEARPAIR_CANCELLED, NEARPAIR_OK};
    for (size_t at = 0; at < LENGTH(statuses); at++)
        CHECK(nearpair_extract_clusters(&edges, 14, NULL, options[at], labels, NULL, NULL) ==
                  statuses[at],
              "not %s", nearpair_status_text(statuses[at]));
    CHECK(memcmp(labels, expected, sizeof expected) == 0, "wrong labels");
    CHECK(nearpair_extract_clusters(NULL, 14, NULL, NULL, labels, NULL, NULL) != NEARPAIR_OK &&
              nearpair_extract_clusters(&edges, 14, NULL, NULL, NULL, NULL, NULL) != NEARPAIR_OK,
          "NULL was accepted");
}

int main(void) {
    test_errors();
    test_defaults_and_limits();
    for (size_t seed = first_seed(), end = seed + effort(1200); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        check_random_forest(&(dice){.state = seed});
    }
    return 0;
}
