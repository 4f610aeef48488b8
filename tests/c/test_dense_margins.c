/* Pairs that lie just within the radius, and whose every coordinate the dense search rounds the
 * wrong way. Random points use only a small part of the error that src/engines/dense/codes.h allows
 * for. */
#include <math.h>
#include <string.h>

#include "support/trial.h"

/* A row is runs of equal values, and one more value for its length. Those are as many as the least
 * projection's axes, which so loses nothing. */
enum { RUNS = 14, RUN = 3, LAST_AXIS = RUNS * RUN, AXES = LAST_AXIS + 1, HALF_GAP = 250 };

#define NUDGE 0x1p-20

/* The length at which a row's step is 1, so that its codes are its values rounded. */
static double coded_length(void) {
    return 32767 - sqrt(AXES) / 2 - 1;
}

static double roll_half_step(dice *rng) {
    return 3000.5 + (double)roll_below(rng, 1700);
}

/* The first rows are positive, the middle fifth shrunk and the rest negative, so that any even
 * sample has its median near 0, and nothing is taken off before rounding. */
static void set_row(scene *input, size_t row, const double runs[RUNS], double shrinking) {
    size_t fifth = 5 * (row / 2) / (input->recipe.count / 2 + 1);
    double factor = fifth < 2 ? 1 : fifth == 2 ? shrinking : -1;
    double rest = coded_length() * coded_length();
    for (size_t axis = 0; axis < LAST_AXIS; axis++) {
        set_coordinate(input, 0, row, axis, factor * runs[axis / RUN]);
        rest -= runs[axis / RUN] * runs[axis / RUN];
    }
    set_coordinate(input, 0, row, LAST_AXIS, factor * sqrt(rest));
}

static void check_at_radius(scene *input, query_kind kind, double radius, const char *path,
                            const char *switches) {
    query asked = {kind, .radius = radius * (1 + 0x1p-40)};
    oracle judge = make_oracle(input, asked.radius);
    nearpair_stats stats = {.size = sizeof stats};
    nearpair_options options = input->options;
    options.stats = &stats;
    use_paths(switches);
    for (size_t set = 0; use_instruction_set(set); set++) {
        check_against_oracle(&judge, &asked, &options);
        CHECK(!strcmp(stats.path, path), "the path was %s", stats.path);
    }
    free_oracle(&judge);
    free_scene(input);
}

/* A row of zeros has next to no error, so its limit must allow for its partners'. */
static void check_rows_that_round_outwards(dice *rng) {
    scene *input = make_scene(rng, (recipe){.dimension = AXES, .count = 103});
    for (size_t row = 0; row < input->recipe.count; row++) {
        double runs[RUNS];
        for (size_t run = 0; run < RUNS; run++)
            runs[run] = roll_half_step(rng) + NUDGE;
        set_row(input, row, runs, 0);
    }
    check_at_radius(input, WITHIN, coded_length(), "dense", "+dense -narrow");
}

/* Rounding once uses up the codes' error, and the projection rounds again. Each row's partner has
 * its runs swapped in twos, and so the same length. */
static void check_pairs_that_round_apart(dice *rng) {
    scene *input = make_scene(rng, (recipe){.dimension = AXES, .count = 2001});
    double runs[2][RUNS];
    for (size_t row = 0; row < input->recipe.count; row++) {
        for (size_t run = 0; run < RUNS && row % 2 == 0; run += 2) {
            double middle = roll_half_step(rng);
            double offset = (one_in(rng, 2) ? 1 : -1) * (HALF_GAP + NUDGE);
            runs[0][run] = runs[1][run + 1] = middle + offset;
            runs[1][run] = runs[0][run + 1] = middle - offset;
        }
        set_row(input, row, runs[row % 2], 0.125);
    }
    check_at_radius(input, WITHIN, 2 * (HALF_GAP + NUDGE) * sqrt(LAST_AXIS), "projection",
                    "+dense +projection -narrow");
}

/* In L1 and Linf every step is 1, if a large coordinate is about 1,024. Each pair rounds apart on
 * every axis. */
static void check_pairs_in_norm(dice *rng, double p) {
    scene *input = make_scene(rng, (recipe){.dimension = AXES, .count = 200, .p = p});
    for (size_t row = 0; row < input->recipe.count; row += 2)
        for (size_t axis = 0; axis < AXES; axis++) {
            double middle = (row / 2 + axis) % 2 ? 1100.5 + (double)roll_below(rng, 600)
                                                 : -1100.5 - (double)roll_below(rng, 600);
            set_coordinate(input, 0, row, axis, middle - 3 - NUDGE);
            set_coordinate(input, 0, row + 1, axis, middle + 3 + NUDGE);
        }
    check_at_radius(input, WITHIN, 2 * (3 + NUDGE) * (p == 1 ? AXES : 1), "dense", "+dense");
}

/* The last axis makes a narrow step 1. On every other, each pair rounds apart by nearly all it can.
 */
static void check_narrow_codes(dice *rng, double half_gap) {
    scene *input = make_scene(rng, (recipe){.dimension = AXES, .count = 600});
    for (size_t row = 0; row < input->recipe.count; row += 2)
        for (size_t axis = 0; axis < AXES; axis++) {
            double middle = axis == LAST_AXIS ? 127 : 30.5 + (double)roll_below(rng, 40);
            double offset = axis == LAST_AXIS ? 0 : half_gap, sign = row % 4 ? 1 : -1;
            set_coordinate(input, 0, row, axis, sign * (middle - offset));
            set_coordinate(input, 0, row + 1, axis, sign * (middle + offset));
        }
    check_at_radius(input, WITHIN, 2 * half_gap * sqrt(LAST_AXIS), "dense",
                    "+dense +narrow -projection");
}

/* After the first axis, each product is just too small to change a sum in floats. */
static void check_sums_that_lose_their_terms(dice *rng) {
    enum { MANY_AXES = 500, ROWS = 60 };
    const double gap = 0x1p-6, small = 0.99 * 0x1p-12;
    scene *input = make_scene(rng, (recipe){.dimension = MANY_AXES, .count = ROWS});
    for (size_t row = 0; row < ROWS; row++) {
        double sign = 5 * row / ROWS < 2 ? 1 : 5 * row / ROWS == 2 ? 0 : -1;
        for (size_t axis = 0; axis < MANY_AXES; axis++)
            set_coordinate(input, 0, row, axis,
                           sign * (axis == 0   ? 1
                                   : axis == 1 ? gap * (double)(row % 2)
                                               : small));
    }
    check_at_radius(input, COUNT, gap, "dense", "+dense -projection -copies +float-tiles");
}

/* The corners of a simplex, each moved by far less than codes can tell. */
static void check_sample_of_near_ties(dice *rng) {
    scene *input = make_scene(rng, (recipe){.dimension = AXES, .count = 2 * (size_t)AXES});
    for (size_t row = 0; row < input->recipe.count; row++)
        for (size_t axis = 0; axis < AXES; axis++)
            set_coordinate(input, 0, row, axis, (axis == row % AXES) + 1e-6 * roll_fraction(rng));
    oracle judge = make_oracle(input, INFINITY);
    use_paths("+lazy");
    check_against_oracle(&judge, &(query){SAMPLE, .k = input->recipe.count}, &input->options);
    free_oracle(&judge);
    free_scene(input);
}

int main(void) {
    for (size_t seed = first_seed(), end = seed + effort(4); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        dice rng = {.state = seed};
        check_rows_that_round_outwards(&rng);
        check_pairs_that_round_apart(&rng);
        check_sums_that_lose_their_terms(&rng);
        check_sample_of_near_ties(&rng);
        check_narrow_codes(&rng, 1.02);
        check_narrow_codes(&rng, 9.02);
        check_pairs_in_norm(&rng, 1);
        check_pairs_in_norm(&rng, INFINITY);
    }
    return 0;
}
