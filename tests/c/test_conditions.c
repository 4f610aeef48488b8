/* Every query that takes colours or radii against the oracle, also set by set. */
#include "support/check.h"
#include "support/labelled.h"
#include "support/trial.h"

#include <math.h>

static void check_whole(dice *rng, scene *input) {
    oracle judge = make_oracle(input, INFINITY);
    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        query asked = roll_query(rng, &judge, (query_kind)kind);
        if (applies(asked.kind, input))
            check_every_way(&judge, &asked);
    }
    free_oracle(&judge);
    free_scene(input);
}

static void check_by_set(dice *rng, scene *input) {
    labelled_scene test =
        make_labelled(rng, input, (label_order)roll_below(rng, ORDERS), 1 + roll_below(rng, 12));
    for (int kind = 0; kind < QUERY_KINDS; kind++)
        if (applies((query_kind)kind, input))
            check_labelled(rng, &test, (query_kind)kind);
    free_labelled(&test);
}

static void check_refusals(unsigned condition) {
    scene *input =
        make_scene(&(dice){0}, (recipe){OPEN, UNIFORM, 2, .count = 40, .condition = condition});
    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        if (takes_condition((query_kind)kind, condition))
            continue;
        outcome refused =
            run_query(input, &(query){.kind = (query_kind)kind, .k = 2}, &input->options);
        CHECK(refused.status == NEARPAIR_INVALID_ARGUMENT, "status %d", refused.status);
        free_outcome(&refused);
    }
    static const double bad_radii[] = {-1, NAN, INFINITY};
    for (size_t bad = 0; input->radii && bad < LENGTH(bad_radii); bad++) {
        input->radii[7] = bad_radii[bad];
        outcome refused = run_query(input, &(query){.kind = WITHIN}, &input->options);
        CHECK(refused.status == NEARPAIR_INVALID_POINTS && refused.error.row == 7, "%s",
              refused.error.message);
    }
    free_scene(input);
}

int main(void) {
    check_refusals(COLORS);
    check_refusals(BALLS);
    for (size_t seed = first_seed(), end = seed + effort(240); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        dice rng = {.state = seed};
        recipe plan = roll_recipe(&rng, 500);
        plan.condition = 1 + (unsigned)seed % 3;
        (one_in(&rng, 5) ? check_by_set : check_whole)(&rng, make_scene(&rng, plan));
    }
    return 0;
}
