/* Compares every query, space and exact algorithm with the oracle, on scenes that libFuzzer steers.
 */
#include <math.h>
#include <string.h>

#include "support/labelled.h"
#include "support/trial.h"

enum { MOST_POINTS = 260, MOST_WIDE_POINTS = 40, EDIT_BYTES = 2 + sizeof(double) };

/* Writes raw doubles over some coordinates, to reach values that no shape has. */
static void edit_points(scene *input, const uint8_t *edits, size_t count) {
    const recipe *plan = &input->recipe;
    double limit = largest_value(plan->type);
    if (plan->space == CELL) /* the library may refuse a point too far out to wrap */
        limit = fmin(limit, ldexp(1e9, plan->exponent));
    for (const uint8_t *edit = edits; edit < edits + count * EDIT_BYTES; edit += EDIT_BYTES) {
        size_t set = plan->two_sets && edit[1] >= 128, axis = edit[1] % plan->dimension;
        bool latitude = plan->space >= EARTH && axis == (plan->space == SKY);
        double value;
        memcpy(&value, edit + 2, sizeof value);
        if (input->views[set].count > 0 && fabs(value) <= (latitude ? 90 : limit))
            set_coordinate(input, set, edit[0] % input->views[set].count, axis, value);
    }
    avoid_zero_rows(input);
}

static void check_published(const oracle *judge, query asked) {
    nearpair_options options = judge->input->options;
    options.threads = 1 + asked.k % 2;
    if (asked.kind == NEIGHBORS || asked.kind == NEIGHBORS_WITHIN)
        asked.k = 1;
    for (int algorithm = NEARPAIR_SWEEP; algorithm < ALGORITHMS; algorithm++) {
        options.algorithm = (nearpair_algorithm)algorithm;
        if (!serves(options.algorithm, &asked, judge->input))
            continue;
        if (algorithm != NEARPAIR_SIGNATURE) {
            check_against_oracle(judge, &asked, &options);
            continue;
        }
        /* The heuristic may miss the closest pair, but must return a real one. */
        outcome guess = run_query(judge->input, &asked, &options);
        CHECK(guess.count == (judge->ranked.count > 0), "%s", guess.error.message);
        bool listed = guess.count == 0;
        for (size_t row = 0; !listed && row < judge->ranked.count; row++)
            listed = by_distance(&judge->ranked.rows[row], guess.rows) == 0;
        CHECK(listed, "the heuristic invented a pair");
        free_outcome(&guess);
    }
}

/* One byte cannot choose among all dimensions, and would never give those of real embeddings. */
static recipe roll_any_recipe(dice *rng) {
    static const size_t widths[] = {384, 768, MOST_AXES};
    bool is_wide = one_in(rng, 24);
    recipe plan = roll_recipe(rng, is_wide ? MOST_WIDE_POINTS : MOST_POINTS);
    if (is_wide && plan.space <= BITS)
        plan.dimension = PICK(rng, widths);
    return plan;
}

/* The first byte counts the edits, which follow it. The rest steers the choices. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    size_t edits = size ? data[0] % 16 : 0, used = 1 + edits * EDIT_BYTES;
    if (used > size)
        return 0;
    dice rng = {.bytes = data + used, .bytes_left = size - used};
    query_kind kind = (query_kind)roll_below(&rng, QUERY_KINDS);
    dice argument_rng = {.state = roll_below(&rng, 256)};
    size_t set_count = one_in(&rng, 4) ? (size_t)pow(MOST_SETS, roll_fraction(&rng)) : 0;
    label_order order = (label_order)roll_below(&rng, ORDERS);
    scene *input = make_scene(&rng, roll_any_recipe(&rng));
    edit_points(input, data + 1, edits);
    if (one_in(&argument_rng, 3))
        add_condition(&argument_rng, input, 1 + (unsigned)roll_below(&argument_rng, 3));
    if (applies(kind, input) && set_count > 0) {
        labelled_scene test = make_labelled(&rng, input, order, set_count);
        check_labelled(&argument_rng, &test, kind);
        free_labelled(&test);
        return 0;
    }
    if (applies(kind, input)) {
        oracle judge = make_oracle(input, INFINITY);
        query asked = roll_query(&argument_rng, &judge, kind);
        check_every_way(&judge, &asked);
        check_published(&judge, asked);
        free_oracle(&judge);
    }
    free_scene(input);
    return 0;
}
