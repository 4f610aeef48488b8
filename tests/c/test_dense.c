/* The dense search: every query against the oracle on wide scenes, and then on scenes with several
 * blocks of points against `brute`. */
#include <math.h>

#include "support/trial.h"

static recipe roll_wide_recipe(dice *rng, size_t dimension, size_t count) {
    static const shape_kind shapes[] = {NEAR_DUPLICATES, NEAR_DUPLICATES, LOW_RANK, LOW_RANK,
                                        MIXED_LENGTHS,   OFFSET,          OUTLIER,  CLUSTERS,
                                        LAST_BITS,       FEW_SITES,       UNIFORM};
    static const double powers[] = {2, 2, 2, 1, INFINITY};
    recipe plan;
    do
        plan = roll_recipe(rng, 1);
    while (plan.space > BITS);
    plan.shape = PICK(rng, shapes);
    plan.p = plan.space == OPEN ? PICK(rng, powers) : 2;
    plan.dimension = dimension;
    plan.count = count + roll_below(rng, count);
    plan.other_count = plan.two_sets ? 1 + roll_below(rng, one_in(rng, 2) ? 20 : 2 * count) : 0;
    if (plan.two_sets && one_in(rng, 2)) {
        size_t first = plan.count;
        plan.count = plan.other_count;
        plan.other_count = first;
    }
    return plan;
}

static void check_against_the_oracle(dice *rng) {
    static const size_t dimensions[] = {8, 31, 32, 33, 64, 100, 257, 768, MOST_AXES};
    size_t dimension = PICK(rng, dimensions);
    scene *input = make_scene(rng, roll_wide_recipe(rng, dimension, 20 + 2400 / (dimension + 10)));
    oracle judge = make_oracle(input, INFINITY);
    for (int kind = 0; kind < QUERY_KINDS; kind++)
        if (applies((query_kind)kind, input)) {
            query asked = roll_query(rng, &judge, (query_kind)kind);
            check_every_way(&judge, &asked);
        }
    free_oracle(&judge);
    free_scene(input);
}

static void check_against_brute_force(dice *rng) {
    scene *input = make_scene(rng, roll_wide_recipe(rng, 32 + roll_below(rng, 40), 800));
    query closest = {CLOSEST_PAIRS, .k = 1 + roll_below(rng, one_in(rng, 2) ? 200 : 4000)};
    outcome pairs = run_query(input, &closest, &input->options);
    CHECK(!pairs.status, "%s", pairs.error.message);
    double radius = pairs.rows[pairs.count - 1].distance;
    free_outcome(&pairs);
    const query queries[] = {closest,
                             {NEIGHBORS_WITHIN, .k = 1 + roll_below(rng, 20), .radius = INFINITY},
                             {NEIGHBORS_WITHIN, .k = 49 + roll_below(rng, 60), .radius = INFINITY},
                             {COUNT, .radius = radius},
                             {FARTHEST_PAIRS, .k = 1 + roll_below(rng, 200)},
                             {QUANTILE, .q = roll_fraction(rng)},
                             {THIN, .radius = radius},
                             {MATCH, .radius = radius},
                             {MATCH, .radius = INFINITY},
                             {CORE_GROUPS, .k = 3, .radius = radius, .q = roll_fraction(rng)},
                             {SPANNING_TREE},
                             {REACHABILITY_TREE, .k = 2 + roll_below(rng, 20)}};
    for (size_t at = 0; at < LENGTH(queries); at++)
        if (applies(queries[at].kind, input))
            check_matches(input, &queries[at], NEARPAIR_BRUTE);
    free_scene(input);
}

int main(void) {
    for (size_t seed = first_seed(), end = seed + effort(40); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        dice rng = {.state = seed};
        check_against_the_oracle(&rng);
        if (seed % 8 == 0)
            check_against_brute_force(&rng);
    }
    return 0;
}
