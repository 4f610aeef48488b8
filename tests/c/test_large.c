/* Sets large enough for threads, against an oracle that lists only the near pairs. */
#include <math.h>

#include "support/trial.h"

/* Slow builds run only the first. */
static const recipe plans[] = {
    {OPEN, SMALL_INTEGERS, .dimension = 2, .count = 34000},
    {OPEN, UNIFORM, 3, .count = 30000, .other_count = 20000, .two_sets = true, .p = 1,
     .type = NEARPAIR_FLOAT, .layout = COLUMNS},
    {CELL, UNIFORM, .dimension = 3, .count = 20000},
    {EARTH, UNIFORM, .dimension = 2, .count = 20000, .layout = REVERSED},
    {OPEN, UNIFORM, .dimension = 12, .count = 3000},
    {BOX, LATTICE, .dimension = 3, .count = 20000, .p = INFINITY},
    {OPEN, CLUSTERS, .dimension = 3, .count = 20000, .exponent = -665},
    {OPEN, ROUND, .dimension = 2, .count = 5000, .p = 3, .layout = PADDED},
};

/* Beyond the oracle's reach, a query must at least agree with itself and with counting. */
static void check_far_queries(const scene *input) {
    query farthest = {.kind = FARTHEST_PAIRS, .k = 20};
    check_matches(input, &farthest, NEARPAIR_AUTO);
    outcome far = run_query(input, &farthest, &input->options);
    double last = far.rows[far.count - 1].distance;
    size_t beyond = 0;
    while (far.rows[beyond].distance > last)
        beyond++;
    outcome count = run_query(input, &(query){.kind = COUNT, .radius = last}, &input->options);
    CHECK((uint64_t)count.rows[0].j + beyond == pair_count(input), "farther pairs were missed");
    free_outcome(&count);
    free_outcome(&far);
    check_matches(input, &(query){.kind = SPANNING_TREE}, NEARPAIR_AUTO);
}

static void check_order_ignores_threads(const scene *input, query asked) {
    nearpair_options options = input->options;
    options.threads = 1;
    outcome alone = run_query(input, &asked, &options);
    for (options.threads = 2; options.threads <= 7; options.threads += 5) {
        outcome shared = run_query(input, &asked, &options);
        check_same(&shared, &alone);
        free_outcome(&shared);
    }
    free_outcome(&alone);
}

static void check_scene(dice *rng, const scene *input) {
    query rank = {.kind = KTH_DISTANCE, .k = 2 * input->recipe.count};
    outcome reach = run_query(input, &rank, &input->options);
    CHECK(!reach.status, "%s", reach.error.message);
    oracle judge = make_oracle(input, reach.rows[0].distance);
    CHECK(judge.ranked.count >= rank.k, "only %zu pairs are within reach", judge.ranked.count);
    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        if (!applies((query_kind)kind, input) || kind == FARTHEST_PAIRS || kind >= QUANTILE)
            continue;
        query asked = roll_query(rng, &judge, (query_kind)kind);
        check_every_way(&judge, &asked);
        asked.radius = judge.reach;
        if (is_unsorted(asked.kind))
            check_order_ignores_threads(input, asked);
    }
    if (input->recipe.space == OPEN && !input->recipe.two_sets)
        check_far_queries(input);
    free_oracle(&judge);
    free_outcome(&reach);
}

int main(void) {
    for (size_t seed = first_seed(), end = seed + effort(LENGTH(plans)); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        dice rng = {.state = seed};
        scene *input = make_scene(&rng, plans[seed % LENGTH(plans)]);
        check_scene(&rng, input);
        free_scene(input);
    }
    return 0;
}
