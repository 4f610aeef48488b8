/* Large sets with few pairs in range, where most points are sieved out before the tree is built.
 * Pairs are planted at the very edge of the range, and across walls, the date line and poles. */
#include <math.h>

#include "support/jobs.h"
#include "support/trial.h"

enum { MANY = 17000 }; /* just enough to be sieved */

/* Slow builds run only the first. */
static const recipe plans[] = {
    {BOX, UNIFORM, .dimension = 3, .count = THREADED_SIEVE_COUNT},
    {OPEN, CLUSTERS, .dimension = 2, .count = MANY},
    {BOX, UNIFORM, 3, .count = 9000, .other_count = 9000, .two_sets = true, .p = INFINITY},
    {EARTH, UNIFORM, .dimension = 2, .count = MANY},
    {OPEN, UNIFORM, .dimension = 3, .count = THREADED_SIEVE_COUNT},
    {OPEN, UNIFORM, .dimension = 2, .count = MANY, .p = 1, .type = NEARPAIR_FLOAT},
    {CELL, UNIFORM, .dimension = 3, .count = MANY, .layout = COLUMNS},
    {SKY, UNIFORM, 2, .count = 300, .other_count = MANY, .two_sets = true},
    {OPEN, LINE, .dimension = 3, .count = MANY, .exponent = -665, .layout = REVERSED},
    {CELL, UNIFORM, .dimension = 2, .count = MANY, .exponent = 66},
    {BOX, UNIFORM, .dimension = 2, .count = MANY, .p = 3, .layout = PADDED},
    {OPEN, OFFSET, .dimension = 2, .count = MANY, .layout = MISALIGNED},
    {SKY, UNIFORM, .dimension = 2, .count = MANY},
    {OPEN, JITTERED_LATTICE, .dimension = 3, .count = MANY},
    {OPEN, ROUND, .dimension = 3, .count = MANY, .exponent = 900},
    {OPEN, UNIFORM, 2, .count = MANY, .other_count = 50, .two_sets = true},
};

static void move_to_an_edge(dice *rng, const scene *input, double *point, double radius) {
    static const double latitudes[] = {75, -75, 74.9, 90, -90};
    size_t dimension = input->recipe.dimension, axis = roll_below(rng, dimension);
    size_t latitude_axis = input->recipe.space == EARTH ? 0 : 1;
    double depth = radius * roll_fraction(rng);
    if (input->recipe.space == BOX && input->box[axis] > 0)
        point[axis] = input->box[axis] / 2 - depth;
    if (input->recipe.space >= EARTH && axis == latitude_axis) {
        double latitude = PICK(rng, latitudes);
        point[axis] = latitude - copysign(depth, latitude);
    } else if (input->recipe.space >= EARTH) {
        point[axis] = 180 - depth;
    }
}

/* `radius` is in the units of the coordinates. */
static void plant_pair(dice *rng, scene *input, double radius) {
    size_t dimension = input->recipe.dimension, last = input->recipe.two_sets;
    size_t i = roll_below(rng, input->views[0].count), j = roll_below(rng, input->views[1].count);
    double point[3] = {0};
    for (size_t axis = 0; axis < dimension; axis++)
        point[axis] = input->values[0][i * dimension + axis];
    if (one_in(rng, 4))
        move_to_an_edge(rng, input, point, radius);
    for (size_t axis = 0; axis < dimension; axis++)
        set_coordinate(input, 0, i, axis, point[axis]);

    size_t along = roll_below(rng, dimension), latitude_axis = input->recipe.space == EARTH ? 0 : 1;
    bool diagonal = one_in(rng, 3);
    double length = diagonal ? radius / pow((double)dimension, 1 / input->recipe.p) : radius;
    double circle = cos(point[latitude_axis] * M_PI / 180);
    for (size_t axis = 0; axis < dimension; axis++) {
        double step = diagonal || axis == along ? length * (one_in(rng, 2) ? 0.9999 : -1) : 0;
        double value = point[axis] + step;
        if (input->recipe.space >= EARTH)
            value = axis == latitude_axis ? fmax(fmin(value, 90), -90)
                                          : point[axis] + fmod(step / circle, 360);
        set_coordinate(input, last, j, axis, value);
    }
}

static void check_scene(dice *rng, scene *input) {
    static const query_kind kinds[] = {CLOSEST_PAIR, CLOSEST_PAIRS, WITHIN,          STREAM,
                                       COUNT,        GROUPS,        NEIGHBORS_WITHIN};
    outcome rank = run_query(input, &(query){.kind = KTH_DISTANCE, .k = 30}, &input->options);
    CHECK(!rank.status, "%s", rank.error.message);
    double radius = rank.rows[0].distance;
    double degree = input->recipe.space == EARTH ? NEARPAIR_EARTH_RADIUS * M_PI / 180 : 1;
    for (size_t pair = 0; pair < (input->recipe.count + input->recipe.other_count) / 20; pair++)
        plant_pair(rng, input, radius / degree);

    oracle judge = make_oracle(input, radius);
    for (size_t kind = 0; kind < LENGTH(kinds); kind++) {
        if (!applies(kinds[kind], input))
            continue;
        query asked = roll_query(rng, &judge, kinds[kind]);
        check_every_way(&judge, &asked);
        asked.radius = radius;
        asked.k = asked.kind == NEIGHBORS_WITHIN ? 3 : judge.ranked.count;
        check_against_oracle(&judge, &asked, &input->options);
    }
    free_oracle(&judge);
    free_outcome(&rank);
}

/* The sample that guesses the limit may well miss a bad row, and the sieve must not drop it. */
static void check_bad_row_is_named(dice *rng, scene *input) {
    size_t set = input->recipe.two_sets, row = roll_below(rng, input->views[set].count);
    set_coordinate(input, set, row, roll_below(rng, 2), one_in(rng, 2) ? NAN : -INFINITY);
    const query asked[] = {{.kind = CLOSEST_PAIR}, {.kind = COUNT, .radius = 0}};
    for (size_t at = 0; at < LENGTH(asked); at++) {
        outcome refused = run_query(input, &asked[at], &input->options);
        CHECK(refused.status == NEARPAIR_INVALID_POINTS && refused.error.row == (int64_t)row,
              "row %zu: %s", row, refused.error.message);
        free_outcome(&refused);
    }
}

/* With a small second set the sieve's table is small, so that its ends are often met, and a round
 * is quick. On the sphere the pairs run east to west, just short of the polar margin. */
static void check_planted_pairs_are_found(space_kind space) {
    enum { FEW = 50 }; /* too many to be scanned for */
    const double radius = 1e-5;
    dice rng = {.state = space};
    scene *input = make_scene(&rng, (recipe){space, UNIFORM, 2, MANY, FEW, .two_sets = true});
    for (size_t at = 0; at < MANY; at++) {
        set_coordinate(input, 0, at, 0, 100 * roll_fraction(&rng));
        set_coordinate(input, 0, at, 1, 74.5 + roll_fraction(&rng) / 2);
    }
    for (size_t round = 0; round < effort(300); round++) {
        note(NOTE_CASE, "round %zu", round);
        size_t first = roll_below(&rng, MANY - FEW);
        for (size_t j = 0; j < FEW; j++) {
            const double *point = input->values[0] + 2 * (first + j);
            double step = 0.9999 * radius / (space == SKY ? cos(point[1] * M_PI / 180) : 1);
            set_coordinate(input, 1, j, 0, point[0] + (one_in(&rng, 2) ? step : -step));
            set_coordinate(input, 1, j, 1, point[1]);
        }
        outcome found =
            run_query(input, &(query){.kind = WITHIN, .radius = radius}, &input->options);
        size_t planted = 0;
        for (size_t row = 0; row < found.count; row++)
            planted += found.rows[row].i == found.rows[row].j + (int64_t)first;
        CHECK(planted == FEW, "only %zu of the planted pairs were found", planted);
        free_outcome(&found);
    }
    free_scene(input);
}

int main(void) {
    check_planted_pairs_are_found(OPEN);
    check_planted_pairs_are_found(SKY);
    for (size_t seed = first_seed(), end = seed + effort(LENGTH(plans)); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        dice rng = {.state = seed};
        scene *input = make_scene(&rng, plans[seed % LENGTH(plans)]);
        check_scene(&rng, input);
        check_bad_row_is_named(&rng, input);
        free_scene(input);
    }
    return 0;
}
