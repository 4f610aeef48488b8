/* Bad points and bad arguments get the right status, and a message that names the cause. */
#include <math.h>
#include <string.h>

#include "support/query.h"

static query plain(int kind) {
    return (query){.kind = (query_kind)kind, .k = 1, .radius = 1e-3, .q = 0.5};
}

static nearpair_error expect(const scene *input, query asked, const nearpair_options *options,
                             nearpair_status status, const char *words) {
    outcome result = run_query(input, &asked, options);
    nearpair_error error = result.error;
    CHECK(result.status == status, "status %d (%s), not %d", result.status, error.message, status);
    CHECK(strstr(error.message, words), "\"%s\" does not say \"%s\"", error.message, words);
    free_outcome(&result);
    return error;
}

static void expect_of_all(const scene *input, nearpair_options options, nearpair_status status,
                          const char *words) {
    for (int kind = 0; kind < QUERY_KINDS; kind++)
        if (applies((query_kind)kind, input))
            CHECK(expect(input, plain(kind), &options, status, words).row == -1, "a row is named");
}

/* The first bad row is the one named, whichever thread meets one first. */
static void check_bad_point(recipe plan, double value, const char *words) {
    scene *input = make_scene(&(dice){0}, plan);
    size_t set = plan.two_sets, count = input->views[set].count, first = count / 2 - 1;
    size_t axis = plan.space == EARTH ? 0 : plan.dimension - 1;
    for (size_t row = first; row < count; row += 1 + count / 50)
        set_coordinate(input, set, row, axis, value);
    nearpair_options options = input->options;
    options.threads = 7;
    for (size_t way = 0; use_instruction_set(way); way++)
        for (int job = 0; job < QUERY_KINDS * ALGORITHMS; job++) {
            query asked = plain(job / ALGORITHMS);
            options.algorithm = (nearpair_algorithm)(job % ALGORITHMS);
            bool needs_no_pair = asked.kind >= WITHIN && asked.kind <= COUNT_WEIGHTED;
            if (!serves(options.algorithm, &asked, input) || (plan.count == 0 && !needs_no_pair))
                continue;
            nearpair_error error = expect(input, asked, &options, NEARPAIR_INVALID_POINTS, words);
            CHECK(error.row == (int64_t)first && !error.in_other == !set, "%s", error.message);
        }
    free_scene(input);
}

static void check_bad_points(void) {
    check_bad_point((recipe){OPEN, .dimension = 2, .count = 4}, NAN, "row 1 ");
    check_bad_point((recipe){OPEN, .dimension = 3, .count = 40000}, NAN, "NaN");
    check_bad_point((recipe){OPEN, .dimension = 40, .count = 300}, -INFINITY, "infinite");
    check_bad_point((recipe){OPEN, .dimension = 2, .count = 300, .type = NEARPAIR_FLOAT}, INFINITY,
                    "infinite");
    check_bad_point((recipe){OPEN, .dimension = 2, .other_count = 4, .two_sets = true}, NAN, "NaN");
    check_bad_point((recipe){BOX, .dimension = 2, 200, .other_count = 300, .two_sets = true},
                    INFINITY, "other");
    check_bad_point((recipe){OPEN, .dimension = 3, 2, .other_count = 17000, .two_sets = true}, NAN,
                    "other");
    check_bad_point((recipe){CELL, .dimension = 3, .count = 300}, NAN, "NaN");
    check_bad_point((recipe){EARTH, .dimension = 2, .count = 300}, 90.001, "swapped");
    check_bad_point((recipe){SKY, .dimension = 2, .count = 300}, -91, "swapped");
}

static void check_bad_arguments(const scene *input) {
    const nearpair_status invalid = NEARPAIR_INVALID_ARGUMENT;
    const nearpair_options *options = &input->options;
    const double negatives[] = {-5, -1e-320, -INFINITY, NAN};
    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        query asked = plain(kind);
        if (!applies(asked.kind, input))
            continue;
        asked.k = 0;
        if ((kind >= CLOSEST_PAIRS && kind <= FARTHEST_PAIRS) || kind == NEIGHBORS ||
            kind == NEIGHBORS_WITHIN)
            expect(input, asked, options, invalid, "k ");
        if (kind == CORE_GROUPS || kind == REACHABILITY_TREE)
            expect(input, asked, options, invalid, "min_points");
        if (kind == KTH_DISTANCE)
            expect(input, asked, options, invalid, "rank");
        for (size_t at = 0; at < LENGTH(negatives); at++) {
            asked.radius = asked.q = negatives[at];
            if ((kind >= WITHIN && kind <= COUNT_WEIGHTED) || (kind >= GROUPS && kind <= THIN) ||
                kind == MATCH || kind == QUANTILE)
                expect(input, asked, options, invalid, kind == QUANTILE ? "quantile" : "radius");
            if (kind == NEIGHBORS_WITHIN)
                expect(input, (query){NEIGHBORS_WITHIN, 1, negatives[at]}, options, invalid,
                       "max_distance");
        }
    }
    expect(input, (query){.kind = QUANTILE, .q = 1.01}, options, invalid, "quantile");
    expect(input, (query){.kind = COUNT, .more_radii = {1, -1}, .more_count = 2}, options, invalid,
           "radius");
}

static void check_bad_options(const scene *input) {
    const struct {
        nearpair_options options;
        const char *words;
    } cases[] = {
        {{.metric = NEARPAIR_MINKOWSKI, .p = 0.99}, "p "},
        {{.metric = NEARPAIR_MINKOWSKI, .p = NAN}, "p "},
        {{.metric = (nearpair_metric)99}, "metric"},
        {{.algorithm = (nearpair_algorithm)ALGORITHMS}, "algorithm"},
        {{.box = (double[]){1, -1}, .box_count = 2}, "negative"},
        {{.box = (double[]){NAN}, .box_count = 1}, "finite"},
        {{.cell = (double[]){1, 2, 2, 4}}, "singular"},
        {{.cell = (double[]){1, 0, 0, NAN}}, "finite"},
        {{.metric = NEARPAIR_MANHATTAN, .cell = (double[]){1, 0, 1, 1}}, "Euclidean"},
        {{.metric = NEARPAIR_EARTH, .box = (double[]){1}, .box_count = 1}, "box"},
        {{.allocator = &(nearpair_allocator){0}}, "allocator"},
    };
    for (size_t at = 0; at < LENGTH(cases); at++) {
        nearpair_options options = cases[at].options;
        options.size = sizeof options;
        expect_of_all(input, options, NEARPAIR_INVALID_ARGUMENT, cases[at].words);
    }
    expect_of_all(input, (nearpair_options){.size = 8}, NEARPAIR_INVALID_ARGUMENT, "size");
}

/* Each of these is refused before a coordinate is read. */
static void check_bad_views(const scene *good) {
    scene input = *good;
    input.views[0].dimension = NEARPAIR_MAX_DIMENSION + 1;
    expect_of_all(&input, input.options, NEARPAIR_INVALID_POINTS, "1048576");
    input.views[0].dimension = 0;
    expect_of_all(&input, input.options, NEARPAIR_INVALID_POINTS, "dimension");
    input.views[0].dimension = 1;
    input.recipe.two_sets = true;
    expect_of_all(&input, input.options, NEARPAIR_INVALID_POINTS, "dimension");
    input = *good;
    input.views[0].data = NULL;
    expect_of_all(&input, input.options, NEARPAIR_INVALID_ARGUMENT, "null");

    nearpair_points huge = good->views[0];
    huge.count = (size_t)NEARPAIR_MAX_POINTS + 1;
    nearpair_pair pair;
    nearpair_error error;
    CHECK(nearpair_closest_pair(&huge, NULL, NULL, &pair, &error) == NEARPAIR_INVALID_POINTS &&
              strstr(error.message, "4294967294"),
          "the limit on points is not named: %s", error.message);
}

static void check_unserved(const scene *input) {
    nearpair_options options = input->options;
    for (int job = 0; job < QUERY_KINDS * ALGORITHMS; job++) {
        query asked = plain(job / ALGORITHMS);
        asked.k = 2;
        options.algorithm = (nearpair_algorithm)(job % ALGORITHMS);
        if (applies(asked.kind, input) && !serves(options.algorithm, &asked, input))
            expect(input, asked, &options, NEARPAIR_UNSUPPORTED, "brute");
    }
}

static void check_bad_weights(void) {
    const double line[] = {0, 1, 2}, good[] = {1, 0, -1}, bad[] = {1, 1, NAN}, radius = 1;
    const nearpair_points points = {.data = line, .count = 3, .dimension = 1};
    double sum;
    nearpair_error error;
    nearpair_status status =
        nearpair_count_weighted_pairs(&points, &points, good, bad, &radius, 1, NULL, &sum, &error);
    CHECK(status == NEARPAIR_INVALID_POINTS && error.row == 2 && error.in_other, "%s",
          error.message);
    status =
        nearpair_count_weighted_pairs(&points, NULL, good, good, &radius, 1, NULL, &sum, &error);
    CHECK(status == NEARPAIR_INVALID_ARGUMENT, "%s", error.message);
    int64_t labels[3];
    status = nearpair_groups_with_min_points(&points, 1, 2, bad, NULL, labels, NULL, &error);
    CHECK(status == NEARPAIR_INVALID_POINTS && error.row == 2, "%s", error.message);
}

int main(void) {
    scene *input = make_scene(&(dice){0}, (recipe){OPEN, .dimension = 2, .count = 10});
    check_bad_arguments(input);
    check_bad_options(input);
    check_bad_views(input);
    check_unserved(input);
    expect(input, plain(WITHIN_RADII), &input->options, NEARPAIR_INVALID_ARGUMENT, "second set");
    expect(input, plain(MATCH), &input->options, NEARPAIR_INVALID_ARGUMENT, "second set");
    expect(input, (query){REACHABILITY_TREE, .k = 11}, &input->options, NEARPAIR_INVALID_POINTS,
           "only 10 points");
    free_scene(input);
    input = make_scene(&(dice){0}, (recipe){OPEN, .dimension = 2, 10, 10, .two_sets = true});
    check_bad_arguments(input);
    check_unserved(input);
    query radii = {WITHIN_RADII, .more_radii = {1, NAN}, .more_count = 2};
    CHECK(expect(input, radii, &input->options, NEARPAIR_INVALID_ARGUMENT, "row 2").row == 2,
          "no row");
    free_scene(input);
    check_bad_points();
    check_bad_weights();
    return 0;
}
