/* A few points against many, which take paths of their own: one at a time through a tree's
 * branches, or a scan with no tree. Every query against the oracle, with indexes and without. */
#include <math.h>
#include <string.h>

#include "support/trial.h"

enum { MANY = 16400 }; /* just enough to be scanned */

static void check_kinds(dice *rng, const scene *input) {
    static const query_kind kinds[] = {CLOSEST_PAIRS,    FARTHEST_PAIRS,  KTH_DISTANCE, STREAM,
                                       WITHIN,           WITHIN_RADII,    COUNT,        NEIGHBORS,
                                       NEIGHBORS_WITHIN, NEIGHBORS_WITHIN};
    static const uint64_t ks[] = {1, 1, 2, 10, 13, 40, 64, 257, 300};
    oracle judge = make_oracle(input, INFINITY);
    for (size_t kind = 0; kind < LENGTH(kinds); kind++) {
        query asked = roll_query(rng, &judge, kinds[kind]);
        asked.k = PICK(rng, ks);
        if (kind + 1 == LENGTH(kinds))
            asked.radius = INFINITY;
        check_every_way(&judge, &asked);
    }
    free_oracle(&judge);
}

/* Some queries move onto one of the many points, or far outside them all. */
static void move_queries(dice *rng, scene *input) {
    static const double far[] = {30, 1e9, 1e-300, 1e200};
    const recipe *plan = &input->recipe;
    for (size_t point = 0; point < plan->count; point++) {
        const double *twin =
            input->values[1] + roll_below(rng, plan->other_count) * plan->dimension;
        if (one_in(rng, 4))
            for (size_t axis = 0; axis < plan->dimension; axis++)
                set_coordinate(input, 0, point, axis, twin[axis]);
        else if (one_in(rng, 8) && plan->space <= BOX && plan->type == NEARPAIR_DOUBLE)
            set_coordinate(input, 0, point, roll_below(rng, plan->dimension), PICK(rng, far));
    }
    avoid_zero_rows(input);
}

/* The scan first compares floats. Each query's radius is exactly the distance to one planted point,
 * which is far too near for floats to place. */
static void check_scan_at_the_radius(size_t dimension) {
    enum { FEW = 40 };
    dice rng = {.state = dimension};
    scene *input =
        make_scene(&rng, (recipe){OPEN, UNIFORM, dimension, FEW, MANY, .two_sets = true});
    query asked = {WITHIN_RADII, .more_count = FEW - 1};
    for (size_t point = 0; point < FEW; point++) {
        double size = exp2(-10 - 20 * roll_fraction(&rng)), square = 0;
        for (size_t axis = 0; axis < dimension; axis++) {
            double from = input->values[0][point * dimension + axis],
                   to = from + size * roll_fraction(&rng);
            set_coordinate(input, 1, 100 * point, axis, to);
            square += (from - to) * (from - to);
        }
        *(point ? &asked.more_radii[point - 1] : &asked.radius) = sqrt(square);
    }
    oracle judge = make_oracle(input, 0.01);
    check_every_way(&judge, &asked);
    free_oracle(&judge);
    free_scene(input);
}

/* Each query lies all but midway between two close points, so that neither a sketch nor a rough key
 * can tell which is the nearer. */
static void check_nearest_of_two(size_t dimension, const char *switches) {
    enum { QUERIES = 1000, OTHERS = 2 * QUERIES };
    dice rng = {.state = dimension};
    scene *plain =
        make_scene(&rng, (recipe){OPEN, UNIFORM, dimension, QUERIES, OTHERS, .two_sets = true});
    for (size_t point = 0; point < QUERIES; point++) {
        double excess = exp2(-4 - 50 * roll_fraction(&rng));
        for (size_t axis = 0; axis < dimension; axis++) {
            double middle = plain->values[0][point * dimension + axis];
            double offset = 0.01 * (roll_fraction(&rng) - 0.5);
            set_coordinate(plain, 1, point, axis, middle + offset * (1 + excess));
            set_coordinate(plain, 1, QUERIES + point, axis, middle - offset);
        }
    }
    use_paths(switches);
    for (size_t set = 0; use_instruction_set(set); set++) {
        scene input = with_indexes(plain, 2);
        query asked = {NEIGHBORS_WITHIN, .k = 1, .radius = set % 2 ? 0.004 : INFINITY};
        nearpair_options brute = plain->options;
        brute.algorithm = NEARPAIR_BRUTE;
        outcome due = run_query(plain, &asked, &brute);
        outcome found[] = {run_query(&input, &asked, &input.options),
                           run_point_by_point(&input, &asked)};
        for (size_t way = 0; way < LENGTH(found); way++) {
            check_same(&found[way], &due);
            free_outcome(&found[way]);
        }
        free_outcome(&due);
        free_indexes(&input);
    }
    use_paths("");
    free_scene(plain);
}

/* A sketch's step is 1 here. It moves the nearer point half a step away along every axis, and the
 * other as far towards the query. */
static void check_worst_sketch(void) {
    const size_t dimension = 3;
    static const double places[] = {0, 255, 100.499, 110.499};
    scene *plain = make_scene(
        &(dice){0}, (recipe){OPEN, UNIFORM, dimension, 1, LENGTH(places), .two_sets = true});
    for (size_t axis = 0; axis < dimension; axis++) {
        set_coordinate(plain, 0, 0, axis, 105.498);
        for (size_t point = 0; point < LENGTH(places); point++)
            set_coordinate(plain, 1, point, axis, places[point]);
    }
    use_paths("+sketch");
    scene input = with_indexes(plain, 2);
    outcome found = run_query(&input, &(query){NEIGHBORS, .k = 1}, &input.options);
    CHECK(found.count == 1 && found.rows[0].j == 2, "the sketch hid the nearest point");
    use_paths("");
    free_outcome(&found);
    free_indexes(&input);
    free_scene(plain);
}

static nearpair_stats stats_of(const scene *plain, query asked) {
    scene input = with_indexes(plain, plain->recipe.indexed);
    nearpair_stats stats = {.size = sizeof stats};
    input.options.stats = &stats;
    outcome result = run_query(&input, &asked, &input.options);
    CHECK(!result.status, "the query failed");
    free_outcome(&result);
    free_indexes(&input);
    return stats;
}

static void check_path_in(const scene *plain, query asked, const char *path) {
    const char *taken = stats_of(plain, asked).path;
    CHECK(strcmp(taken, path) == 0, "the path is %s, not %s", taken, path);
}

static void check_path(recipe plan, query asked, const char *path) {
    scene *plain = make_scene(&(dice){0}, plan);
    check_path_in(plain, asked, path);
    free_scene(plain);
}

/* Queries from one patch share their work, unless a stray stretches one of their leaves. */
static void check_patch(size_t dimension) {
    enum { QUERIES = 200 };
    dice rng = {.state = dimension};
    scene *input = make_scene(
        &rng, (recipe){OPEN, UNIFORM, dimension, QUERIES, MANY, .two_sets = true, .indexed = 2});
    for (size_t at = 0; at < QUERIES * dimension; at++)
        set_coordinate(input, 0, at / dimension, at % dimension, input->values[0][at] / 8);
    check_path_in(input, (query){NEIGHBORS, .k = 2}, "tree");
    check_path_in(input, (query){WITHIN, .radius = 1e-4}, "tree");
    for (size_t axis = 0; axis < dimension; axis++)
        set_coordinate(input, 0, QUERIES / 2, axis, 1);
    check_path_in(input, (query){NEIGHBORS, .k = 2}, "points");
    free_scene(input);
}

/* Scattered queries get a leaf each, which is a walk each. Those from one patch need not. */
static uint64_t steps_to_count(double width) {
    enum { QUERIES = 32 };
    scene *plain = make_scene(
        &(dice){0}, (recipe){OPEN, UNIFORM, 2, QUERIES, MANY, .two_sets = true, .indexed = 2});
    for (size_t at = 0; at < 2 * (size_t)QUERIES; at++)
        set_coordinate(plain, 0, at / 2, at % 2, plain->values[0][at] * width);
    uint64_t steps = stats_of(plain, (query){COUNT, .radius = 0.005}).nodes;
    free_scene(plain);
    return steps;
}

static void check_paths(void) {
    const query nearest = {NEIGHBORS, .k = 2}, within = {WITHIN, .radius = 1e-4};
    recipe plan = {
        OPEN, UNIFORM, .dimension = 2, .count = 3, .other_count = MANY, .two_sets = true};
    check_path(plan, nearest, "scan");
    check_path(plan, within, "scan");
    plan.count = 300;
    check_path(plan, nearest, "points");
    check_path(plan, within, "sieve");
    plan.indexed = 2;
    check_path(plan, nearest, "points");
    check_path(plan, within, "points");
    plan.count = MANY;
    check_path(plan, nearest, "tree");
    check_path(plan, within, "tree");
}

int main(void) {
    check_paths();
    uint64_t scattered = steps_to_count(1), together = steps_to_count(0.02);
    CHECK(8 * together < scattered, "a patch took %d steps, and scattered queries %d",
          (int)together, (int)scattered);
    check_worst_sketch();
    for (size_t dimension = 2; dimension <= 3; dimension++) {
        check_nearest_of_two(dimension, "+sketch");
        check_nearest_of_two(dimension, "-sketch");
        check_scan_at_the_radius(dimension);
        check_patch(dimension);
    }
    for (size_t seed = first_seed(), end = seed + effort(60); seed < end; seed++) {
        note(NOTE_CASE, "NEARPAIR_TEST_SEED=%zu", seed);
        dice rng = {.state = ~seed};
        recipe plan = roll_recipe(&rng, 20);
        bool is_large = seed % 5 == 0 && plan.dimension <= 9;
        plan.two_sets = true;
        plan.count = 1 + roll_below(&rng, is_large ? 3 : 8);
        plan.other_count = is_large ? MANY : 300 + roll_below(&rng, 12000 / (2 + plan.dimension));
        scene *input = make_scene(&rng, plan);
        move_queries(&rng, input);
        check_kinds(&rng, input);
        free_scene(input);
    }
    return 0;
}
