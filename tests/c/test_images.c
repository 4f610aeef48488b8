/* nearpair_periodic_pairs and open cell rows, against a brute force over shifts. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/crystal.h"
#include "support/ledger.h"

/* A crystal with enough contacts for several threads, and several batches for each leaf. */
static void make_dense_crystal(crystal *of) {
    dice rng = {1};
    *of = (crystal){.dimension = 3, .set_count = 1, .p = 2, .scale = 1, .radius = 3, .full = true};
    roll_atoms(&rng, of, 0, MOST_ATOMS, 4);
    memcpy(of->cells, (double[]){4, 0, 0, 1, 4, 0, -1, 1, 4}, 9 * sizeof(double));
    of->options = (nearpair_options){sizeof of->options, .cell = of->cells};
}

static void check_order_on_any_threads(const crystal *of) {
    nearpair_contacts one = contacts_of(of, NEARPAIR_AUTO, 1);
    nearpair_contacts many = contacts_of(of, NEARPAIR_AUTO, 7);
    size_t bytes = one.count * sizeof(double);
    CHECK(one.count > 100000 && one.count == many.count && !memcmp(one.i, many.i, bytes) &&
              !memcmp(one.j, many.j, bytes) && !memcmp(one.distance, many.distance, bytes) &&
              !memcmp(one.shift, many.shift, 3 * bytes) &&
              !memcmp(one.vector, many.vector, 3 * bytes),
          "the order depends on the threads");
    nearpair_contacts_free(&one);
    nearpair_contacts_free(&many);
}

static int cancel_after_start(void *reports, const char *phase, double fraction) {
    CHECK(phase[0] && fraction >= 0 && fraction <= 1, "progress of %g", fraction);
    return ++*(size_t *)reports > 1;
}

static nearpair_status run_with(const crystal *of, nearpair_options options, ledger *books) {
    nearpair_contacts found;
    attach_ledger(books, &options);
    nearpair_status status = list_contacts(of, &options, &found);
    CHECK(status == NEARPAIR_OK || (!found.count && !found.i), "a failure left a result");
    nearpair_contacts_free(&found);
    check_balanced(books);
    return status;
}

static void check_failures(const crystal *of, nearpair_algorithm algorithm) {
    nearpair_options options = of->options;
    options.algorithm = algorithm;
    options.threads = 3;
    ledger usual = {0}, tight = {0};
    CHECK(run_with(of, options, &usual) == NEARPAIR_OK, "failed with nothing refused");
    for (size_t at = 1; at <= usual.requests; at++) {
        ledger books = {.refuse_at = at};
        nearpair_status status = run_with(of, options, &books);
        CHECK(status == (books.requests < at ? NEARPAIR_OK : NEARPAIR_OUT_OF_MEMORY), "at %zu", at);
    }
    options.memory_budget = usual.peak_bytes / 2;
    CHECK(run_with(of, options, &tight) == NEARPAIR_OVER_BUDGET &&
              tight.peak_bytes < usual.peak_bytes / 8,
          "a list past the budget was started");

    size_t reports = 0;
    crystal endless = *of;
    endless.radius = 1e4;
    options.memory_budget = SIZE_MAX;
    options.progress = cancel_after_start;
    options.progress_context = &reports;
    CHECK(run_with(&endless, options, &(ledger){0}) == NEARPAIR_CANCELLED, "it was not cancelled");
}

static void check_shortest_period(void) {
    const struct {
        nearpair_options options;
        size_t dimension;
        double period;
    } cases[] = {
        {{0}, 2, INFINITY},
        {{.box = (double[]){5, 0, 3, 4}, .box_count = 4}, 4, 3},
        {{.box = (double[]){0}, .box_count = 1}, 3, INFINITY},
        {{.cell = (double[]){10, 0, 53, 4}}, 2, 5},
        {{.cell = (double[]){0, 0, 0, 3, 4, 12, 0, 0, 0}}, 3, 13},
        {{.cell = (double[]){9, 0, 0, 9, 0, 0, 3, 4}, .cell_count = 2}, 2, 5},
        {{.cell = (double[]){1, 2, 2, 4}}, 2, NAN},
        {{.box = (double[]){-1}, .box_count = 1}, 2, NAN},
        {{.box = (double[]){1, 1}, .box_count = 2}, 3, NAN},
    };
    for (size_t at = 0; at < LENGTH(cases); at++) {
        nearpair_options options = cases[at].options;
        options.size = sizeof options;
        double period = nearpair_shortest_period(&options, cases[at].dimension);
        CHECK(isnan(cases[at].period) ? isnan(period) : period == cases[at].period,
              "case %zu has the period %g", at, period);
    }
    CHECK(isinf(nearpair_shortest_period(NULL, 3)), "no options");
}

int main(void) {
    check_shortest_period();
    for (size_t seed = first_seed(); seed < first_seed() + effort(200); seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        check_random_crystal(&(dice){seed});
    }
    crystal dense;
    make_dense_crystal(&dense);
    check_order_on_any_threads(&dense);
    check_failures(&dense, NEARPAIR_AUTO);
    check_failures(&dense, NEARPAIR_BRUTE);
    return 0;
}
