/* `auto` against `brute`, which test_small.c vouches for, on random scenes with deeper trees. */
#include "support/trial.h"

static double distance_of_rank(const scene *input, uint64_t rank) {
    outcome found = run_query(input, &(query){.kind = KTH_DISTANCE, .k = rank}, &input->options);
    CHECK(!found.status, "%s", found.error.message);
    double distance = found.rows[0].distance;
    free_outcome(&found);
    return distance;
}

static void check_scene(dice *rng, const scene *input) {
    static const uint64_t ks[] = {1, 1, 2, 7, 40, 300};
    uint64_t pairs = pair_count(input);
    double near = distance_of_rank(input, 1 + roll_below(rng, 2 * input->recipe.count));
    double far = distance_of_rank(input, 1 + roll_below(rng, pairs));
    const query queries[] = {
        {.kind = CLOSEST_PAIRS, .k = PICK(rng, ks)},
        {.kind = FARTHEST_PAIRS, .k = PICK(rng, ks)},
        {.kind = NEIGHBORS, .k = ks[roll_below(rng, LENGTH(ks) - 1)]},
        {.kind = COUNT, .radius = far, .more_radii = {near, far / 2, 0}, .more_count = 3},
        {.kind = COUNT, .radius = one_in(rng, 2) ? near : far},
        {.kind = GROUPS, .radius = near},
        {.kind = CORE_GROUPS, .k = 3, .radius = near, .q = roll_fraction(rng)},
        {.kind = THIN, .radius = one_in(rng, 2) ? near : far / 8},
        {.kind = MATCH, .radius = one_in(rng, 3) ? near : far},
        {.kind = one_in(rng, 2) ? SPANNING_TREE : REACHABILITY_TREE, .k = 2 + roll_below(rng, 30)},
        {.kind = QUANTILE, .q = roll_fraction(rng)},
    };
    for (size_t at = 0; at < LENGTH(queries); at++)
        if (applies(queries[at].kind, input))
            check_matches(input, &queries[at], NEARPAIR_BRUTE);
}

int main(void) {
    for (size_t seed = first_seed(), end = seed + effort(16); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        dice rng = {.state = ~seed};
        recipe plan = roll_recipe(&rng, 2000);
        plan.count += 300;
        plan.other_count += plan.two_sets ? 300 : 0;
        scene *input = make_scene(&rng, plan);
        check_scene(&rng, input);
        free_scene(input);
    }
    return 0;
}
