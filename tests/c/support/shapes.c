/* Point sets with ties, duplicates, near ties and uneven density. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "scene.h"

static double centred(dice *rng) {
    return roll_fraction(rng) - 0.5;
}

static void draw_round(dice *rng, size_t dimension, double *point) {
    double length = DBL_MIN;
    for (size_t axis = 0; axis < dimension; axis++) {
        point[axis] = centred(rng);
        length = hypot(length, point[axis]);
    }
    for (size_t axis = 0; axis < dimension; axis++)
        point[axis] = 0.5 + 0.5 * point[axis] / length;
}

/* A point of the flat through the first rank + 1 points. */
static void draw_mixture(dice *rng, const double *points, size_t rank, size_t dimension,
                         double *point) {
    memcpy(point, points, dimension * sizeof *point);
    for (size_t corner = 1; corner <= rank; corner++) {
        double share = roll_fraction(rng) / (double)rank;
        for (size_t axis = 0; axis < dimension; axis++)
            point[axis] += share * (points[corner * dimension + axis] - points[axis]);
    }
}

void draw_shape(dice *rng, shape_kind shape, size_t count, size_t dimension, double *points) {
    size_t side = (size_t)fmax(2, ceil(pow((double)count, 1 / (double)dimension)));
    size_t sites = 1 + count / (2 + roll_below(rng, 40));
    double spacing = exp2(-ceil(log2((double)side))), width = exp2(-4 - 40 * roll_fraction(rng));
    size_t exponents = one_in(rng, 2) ? 1070 : 40;
    bool upright = one_in(rng, 2);
    size_t rank = shape == LOW_RANK ? 1 + roll_below(rng, 12) : 0;

    for (size_t row = 0; row < count; row++) {
        double *point = points + row * dimension, along = roll_fraction(rng);
        const double *site = points + (size_t)(along * (double)sites) * dimension;
        if (shape == ROUND) {
            draw_round(rng, dimension, point);
            continue;
        }
        if (shape == LOW_RANK && row > rank) {
            draw_mixture(rng, points, rank, dimension, point);
            continue;
        }
        for (size_t axis = 0, digits = row; axis < dimension; axis++, digits /= side) {
            double value = roll_fraction(rng);
            if (shape == SMALL_INTEGERS) /* with zeros of both signs */
                value = floor(value * (double)side) * (value * (double)side < 0.5 ? -1 : spacing);
            else if (shape == FEW_SITES && row >= sites)
                value = site[axis];
            else if (shape == CLUSTERS && row >= sites)
                value = site[axis] + width * value;
            else if (shape == LINE)
                value = upright && axis + 1 < dimension ? 0.25 : along / (double)(1 + axis % 3);
            else if (shape == LATTICE)
                value = (double)(digits % side) / (double)side;
            else if (shape == JITTERED_LATTICE)
                value = (double)(digits % side) * spacing + width * spacing * value;
            else if (shape == LAST_BITS) /* different sums of squares that round to one root */
                value = floor(value * 3) * 0.3 + (double)roll_below(rng, 4) * DBL_EPSILON / 2;
            else if (shape == POWERS_OF_TWO)
                value = ldexp(1, -(int)(value * (double)exponents));
            else if (shape == OUTLIER && row == count / 2)
                value *= 0x1p70;
            else if (shape == OFFSET)
                value += 0x1p22;
            else if (shape == NEAR_DUPLICATES &&
                     row % 8 == 7) /* of any earlier row, at any scale */
                value = points[(size_t)(along * (double)row) * dimension + axis] +
                        ldexp(value, -(int)(row / 8 % 28) * 2 - 4);
            else if (shape == MIXED_LENGTHS)
                value = ldexp(value, -(int)(along * (upright ? 30 : 120)));
            point[axis] = value;
        }
    }
}
