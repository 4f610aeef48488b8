/* Gives a scene's points colours and radii. */
#include "support/check.h"
#include "support/metric.h"
#include "support/scene.h"

#include <math.h>

static double distance_from_first(const scene *input, size_t point) {
    return measure(input, input->values[0], input->values[0] + point * input->recipe.dimension)
        .distance;
}

/* Mixed, in patches, nearly all one, or each its own. */
static void add_colors(dice *rng, scene *input, size_t total) {
    static const size_t counts[] = {1, 2, 2, 3, 20, 100000};
    size_t style = roll_below(rng, 4), count = PICK(rng, counts);
    double patch = total ? distance_from_first(input, roll_below(rng, total)) : 0;
    int64_t step = one_in(rng, 2) ? 1 : INT64_MIN / 100000;
    input->colors = allocate(total + 1, sizeof *input->colors);
    for (size_t point = 0; point < total; point++)
        input->colors[point] = step * (style == 0   ? distance_from_first(input, point) > patch
                                       : style == 1 ? one_in(rng, 60)
                                                    : (int64_t)roll_below(rng, count));
    input->options.different = input->colors;
    input->options.other_different =
        input->recipe.two_sets ? input->colors + input->recipe.count : NULL;
}

/* All alike, of a few sizes that tie, of any size, or with a few giants. */
static void add_radii(dice *rng, scene *input, size_t total) {
    size_t style = roll_below(rng, 4);
    double size = total ? fmin(distance_from_first(input, roll_below(rng, total)), 1e297) : 0;
    size = ldexp(size, -(int)roll_below(rng, 9));
    input->radii = allocate(total + 1, sizeof *input->radii);
    for (size_t point = 0; point < total; point++)
        input->radii[point] = size * (style == 0        ? 0.5
                                      : style == 1      ? (double)roll_below(rng, 3)
                                      : style == 2      ? roll_fraction(rng)
                                      : one_in(rng, 50) ? 30
                                                        : 0.125);
    size_t plain_set = input->recipe.two_sets ? roll_below(rng, 6) : 2;
    input->options.radii = plain_set == 0 ? NULL : input->radii;
    input->options.other_radii =
        plain_set == 1 || !input->recipe.two_sets ? NULL : input->radii + input->recipe.count;
}

void add_condition(dice *rng, scene *input, unsigned condition) {
    size_t total = input->recipe.count + input->recipe.other_count;
    input->recipe.condition = condition;
    if (condition & COLORS)
        add_colors(rng, input, total);
    if (condition & BALLS)
        add_radii(rng, input, total);
}

nearpair_options without_condition(nearpair_options options) {
    options.different = options.other_different = NULL;
    options.radii = options.other_radii = NULL;
    return options;
}
