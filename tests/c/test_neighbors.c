/* Each engine for neighbours, on distances that differ by about as much as its rounded keys can
 * tell. Against `brute`, which test_small.c vouches for. */
#include <math.h>

#include "support/trial.h"

/* Each point moves to within a whisker of itself, which unties a lattice, or of an earlier one. */
static void blur(dice *rng, scene *input, bool clumps) {
    size_t dimension = input->recipe.dimension,
           latitude_axis = input->recipe.space == EARTH ? 0 : 1;
    double whisker = exp2(-8 - 44 * roll_fraction(rng) * roll_fraction(rng));
    size_t sites = 1 + input->recipe.count / (2 + roll_below(rng, 24));
    for (size_t set = 0; set <= input->recipe.two_sets; set++)
        for (size_t point = 0; point < input->views[set].count; point++) {
            const double *near = clumps ? input->values[0] + roll_below(rng, sites) * dimension
                                        : input->values[set] + point * dimension;
            for (size_t axis = 0; axis < dimension; axis++) {
                double value = near[axis] + whisker * (roll_fraction(rng) - 0.5);
                if (input->recipe.space >= EARTH && axis == latitude_axis)
                    value = fmax(fmin(value, 90), -90);
                set_coordinate(input, set, point, axis, value);
            }
        }
}

/* Shrinks a box's points round its corner, where the way through a wall is rounded coarsely. */
static void huddle(dice *rng, scene *input) {
    size_t dimension = input->recipe.dimension;
    double size = exp2(-10 - 40 * roll_fraction(rng));
    for (size_t set = 0; set <= input->recipe.two_sets; set++)
        for (size_t at = 0; at < input->views[set].count * dimension; at++)
            set_coordinate(input, set, at / dimension, at % dimension,
                           input->box[at % dimension] / 2 + size * (roll_fraction(rng) - 0.5));
}

/* A few points become the centres of tiny rings, all of whose points nearly tie. */
static void plant_rings(dice *rng, scene *input) {
    size_t dimension = input->recipe.dimension, last = input->recipe.two_sets;
    size_t members = one_in(rng, 2) ? 4 : 100,
           rings = input->views[last].count / (12 * members) + 1;
    double radius = members > 4 ? 0x1p-8 : exp2(-14 - 8 * roll_fraction(rng));
    for (size_t member = 0; member < rings * members; member++) {
        const double *centre = input->values[0] + member / members * dimension;
        size_t point = roll_below(rng, input->views[last].count);
        double angle = 2 * M_PI * roll_fraction(rng),
               size = radius * (1 + 1e-4 * roll_fraction(rng));
        double step[2] = {size * cos(angle), size * sin(angle)};
        for (size_t axis = 0; point >= rings && axis < dimension; axis++)
            set_coordinate(input, last, point, axis, centre[axis] + (axis < 2 ? step[axis] : 0));
    }
}

static recipe roll_plan(dice *rng) {
    static const space_kind spaces[] = {OPEN, OPEN, BOX, BOX, CELL, EARTH};
    static const shape_kind shapes[] = {UNIFORM, UNIFORM, LATTICE, LATTICE, FEW_SITES, OFFSET};
    recipe plan = {.space = PICK(rng, spaces)};
    plan.shape = PICK(rng, shapes);
    plan.dimension = plan.space == EARTH ? 2 : 2 + roll_below(rng, 2);
    plan.count = 100 + roll_below(rng, plan.space >= CELL ? 700 : 1500);
    plan.two_sets = one_in(rng, 3);
    plan.other_count = plan.two_sets ? 70 + roll_below(rng, 1500) : 0;
    return plan;
}

static scene *make_near_ties(dice *rng, recipe plan) {
    scene *input = make_scene(rng, plan);
    if (input->recipe.space == BOX && one_in(rng, 3))
        huddle(rng, input);
    else if (input->recipe.space == OPEN && one_in(rng, 2))
        plant_rings(rng, input);
    else if (!one_in(rng, 4))
        blur(rng, input, input->recipe.shape != LATTICE);
    return input;
}

static void check_neighbors(scene *input, uint64_t k) {
    check_matches(input, &(query){.kind = NEIGHBORS, .k = k}, NEARPAIR_BRUTE);
    free_scene(input);
}

static void try_halos(dice *rng) {
    static const uint64_t ks[] = {1, 1, 1, 2, 4, 5, 6, 11, 20, 24, 25};
    scene *input = make_near_ties(rng, roll_plan(rng));
    check_neighbors(input, PICK(rng, ks));
}

/* Rows that are trimmed, whose guessed limits fail where the density changes, or that tie. */
static void try_long_lists(dice *rng) {
    static const double ps[] = {2, 2, 2, 1, INFINITY, 3};
    recipe plan = roll_plan(rng);
    plan.shape = (shape_kind)roll_below(rng, SHAPES);
    plan.p = plan.space <= BOX ? PICK(rng, ps) : 0;
    plan.count = 300 + roll_below(rng, 300);
    plan.other_count = plan.two_sets ? 300 + roll_below(rng, 600) : 0;
    scene *input = make_near_ties(rng, plan);
    check_neighbors(input, 23 + roll_below(rng, one_in(rng, 2) ? 20 : 270));
}

/* Short lists behind the filter of floats. */
static void try_more_axes(dice *rng) {
    recipe plan = {.shape = (shape_kind)roll_below(rng, SHAPES)};
    plan.dimension = 4 + roll_below(rng, 9);
    plan.count = 260 + roll_below(rng, 700);
    plan.two_sets = one_in(rng, 3);
    plan.other_count = plan.two_sets ? 260 + roll_below(rng, 700) : 0;
    scene *input = make_near_ties(rng, plan);
    check_neighbors(input, 1 + roll_below(rng, one_in(rng, 2) ? 8 : 26));
}

static void try_few_centres(dice *rng) {
    static const int exponents[] = {0, 0, 0, 0, -440, -530, 500, 520};
    recipe plan = {.shape = (shape_kind)roll_below(rng, SHAPES), .two_sets = true};
    plan.dimension = 1 + roll_below(rng, 3);
    plan.exponent = PICK(rng, exponents);
    plan.layout = (layout_kind)roll_below(rng, LAYOUTS);
    plan.count = 17000;
    plan.other_count = 1 + roll_below(rng, 130);
    scene *input = make_scene(rng, plan);
    if (plan.exponent == 0 && one_in(rng, 2))
        blur(rng, input, false);
    check_neighbors(input, 1);
}

int main(void) {
    static const struct {
        void (*run)(dice *);
        size_t cases;
    } trials[] = {
        {try_halos, 160}, {try_long_lists, 16}, {try_more_axes, 30}, {try_few_centres, 12}};
    for (size_t trial = 0; trial < sizeof trials / sizeof *trials; trial++)
        for (size_t seed = first_seed(), end = seed + effort(trials[trial].cases); seed < end;
             seed++) {
            note(NOTE_CASE, "trial %zu, NEARPAIR_TEST_SEED=%zu", trial, seed);
            trials[trial].run(&(dice){.state = seed});
        }
    return 0;
}
