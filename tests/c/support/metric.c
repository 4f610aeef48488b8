/* Distances in each space, by the plainest method that is accurate. */
#include "metric.h"

#include <float.h>
#include <math.h>

/* In open space, L1, L2 and Linf are the left-to-right sum in double wherever that is in range. */
static measurement lp_length(const double *differences, size_t dimension, double p) {
    double largest = 0, sum = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        double difference = differences[axis];
        largest = difference > largest ? difference : largest;
        sum += p == 2 ? difference * difference : difference;
    }
    if (isinf(p) || largest == 0 || isinf(largest))
        return (measurement){largest, 0};
    if (p == 1)
        return (measurement){sum, 0};
    if (p == 2 && sum > 1e-250 && sum < 1e250)
        return (measurement){sqrt(sum), 0};
    sum = 0;
    for (size_t axis = 0; axis < dimension; axis++)
        sum += pow(differences[axis] / largest, p);
    double length = largest * pow(sum, 1 / p);
    return (measurement){length, length * DBL_EPSILON * (double)(8 + dimension) + 2 * DBL_TRUE_MIN};
}

static measurement in_box(const scene *input, const double *a, const double *b) {
    size_t dimension = input->recipe.dimension;
    double differences[MOST_AXES], lengths = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        double length = input->box[axis], difference = a[axis] - b[axis];
        if (length > 0) {
            difference = fabs(remainder(a[axis], length) - remainder(b[axis], length));
            difference = fmin(difference, length - difference);
        }
        differences[axis] = fabs(difference);
        lengths += length;
    }
    measurement result = lp_length(differences, dimension, input->recipe.p);
    if (lengths > 0)
        result.tolerance += DBL_EPSILON * (2 * lengths + (double)dimension * result.distance);
    return result;
}

/* Tries every multiple of this row that could beat `best`, and the rows above it likewise. */
static double nearest_square(const double triangle[3][3], const bool *is_open, size_t row,
                             const double *vector, double so_far, double best) {
    if (is_open[row]) {
        double square = so_far + vector[row] * vector[row];
        return row ? nearest_square(triangle, is_open, row - 1, vector, square, best)
                   : fmin(square, best);
    }
    double centre = round(vector[row] / triangle[row][row]);
    for (int direction = -1; direction <= 1; direction += 2)
        for (int step = direction > 0; step < 1000000; step++) {
            double rest[3], multiple = centre + direction * step;
            for (size_t axis = 0; axis <= row; axis++)
                rest[axis] = vector[axis] - multiple * triangle[row][axis];
            double square = so_far + rest[row] * rest[row];
            if (square >= best)
                break;
            best = row ? nearest_square(triangle, is_open, row - 1, rest, square, best) : square;
        }
    return best;
}

static void remove_part_along(const double unit[3], double vector[3]) {
    double along = unit[0] * vector[0] + unit[1] * vector[1] + unit[2] * vector[2];
    for (size_t axis = 0; axis < 3; axis++)
        vector[axis] -= along * unit[axis];
}

/* Takes from a vector the part that no row can shorten, and returns that part's square. Left in, a
 * long one would make every multiple up to its length worth trying. */
static double take_open_part(const double triangle[3][3], const bool *is_open, size_t dimension,
                             double vector[3]) {
    double units[3][3] = {{0}}, open[3] = {vector[0], vector[1], vector[2]}, square = 0;
    for (size_t row = 0; row < dimension; row++) {
        if (is_open[row])
            continue;
        double *unit = units[row];
        for (size_t axis = 0; axis <= row; axis++)
            unit[axis] = triangle[row][axis];
        for (size_t earlier = 0; earlier < row; earlier++)
            remove_part_along(units[earlier], unit);
        double length = hypot(unit[0], hypot(unit[1], unit[2]));
        for (size_t axis = 0; axis < 3; axis++)
            unit[axis] /= length;
        remove_part_along(unit, open);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        vector[axis] -= open[axis];
        square += open[axis] * open[axis];
    }
    return square;
}

static measurement in_cell(const scene *input, const double *a, const double *b) {
    const skewed_cell *cell = &input->cell;
    size_t dimension = input->recipe.dimension == 2 ? 2 : 3;
    double unit = ldexp(1, -input->recipe.exponent), magnitude = 4, vector[3] = {0};
    double triangle[3][3];
    for (size_t axis = 0; axis < dimension; axis++) {
        magnitude += (fabs(a[axis]) + fabs(b[axis])) * unit;
        for (size_t row = 0; row < dimension; row++) {
            vector[row] += (a[axis] - b[axis]) * unit * cell->turn[row][axis] / cell->stretch;
            triangle[row][axis] = cell->triangle[row][axis] * unit * cell->stretch;
        }
    }
    double tolerance = 16 * DBL_EPSILON * magnitude;
    bool has_open_row = cell->is_open[0] || cell->is_open[1] || cell->is_open[2];
    if (tolerance > 1) /* so far out that rounding has lost its place in the cell */
        return (measurement){0, (has_open_row ? magnitude : tolerance + 2) / unit};
    const double(*rows)[3] = (const double(*)[3])triangle;
    double square = has_open_row ? take_open_part(rows, cell->is_open, dimension, vector) : 0;
    square += nearest_square(rows, cell->is_open, dimension - 1, vector, 0, INFINITY);
    return (measurement){sqrt(square) / unit, tolerance / unit};
}

/* Vincenty's formula, whose error is a few roundings of a radian wherever the points are. */
static measurement on_sphere(const scene *input, const double *a, const double *b) {
    const double radians = M_PI / 180;
    size_t up = input->recipe.space == EARTH ? 0 : 1;
    double from = a[up] * radians, to = b[up] * radians;
    double east = (remainder(a[1 - up], 360) - remainder(b[1 - up], 360)) * radians;
    double north = cos(from) * sin(to) - sin(from) * cos(to) * cos(east);
    double along = sin(from) * sin(to) + cos(from) * cos(to) * cos(east);
    double unit = input->recipe.space == EARTH ? NEARPAIR_EARTH_RADIUS : 1 / radians;
    /* Longitudes that are whole turns apart, to their own precision, may count as equal. */
    double written = (fabs(a[1 - up]) + fabs(b[1 - up])) * radians;
    return (measurement){unit * atan2(hypot(cos(to) * sin(east), north), along),
                         unit * DBL_EPSILON * (16 + written)};
}

/* Lambert's correction of the arc between reduced latitudes, which is of the first order in the
 * flattening and fails near the antipodes. tests/queries/test_geodesics.py has the close check. */
static measurement on_ellipsoid(const scene *input, const double *a, const double *b) {
    const double radians = M_PI / 180, radius = 6378137, flattening = 1 / 298.257223563;
    double from = atan((1 - flattening) * tan(a[0] * radians)),
           to = atan((1 - flattening) * tan(b[0] * radians));
    measurement sphere =
        on_sphere(input, (double[]){from / radians, a[1]}, (double[]){to / radians, b[1]});
    double arc = sphere.distance / NEARPAIR_EARTH_RADIUS;
    if (arc > 3 || arc < 1e-12)
        return (measurement){radius * arc, radius * arc * flattening + 4 * sphere.tolerance};
    double middle = (from + to) / 2, half = (to - from) / 2;
    double lost = (arc - sin(arc)) * pow(sin(middle) * cos(half) / cos(arc / 2), 2) +
                  (arc + sin(arc)) * pow(cos(middle) * sin(half) / sin(arc / 2), 2);
    return (measurement){radius * (arc - flattening / 2 * lost),
                         radius * arc * flattening * flattening * (1 + 1 / (M_PI - arc)) +
                             4 * sphere.tolerance};
}

/* Scales a row to length 1. Returns whether plain squares were in range, so that the bits are sure.
 */
static bool to_direction(const double *row, size_t dimension, double *direction) {
    double largest = 0, sum = 0;
    for (size_t axis = 0; axis < dimension; axis++)
        largest = fmax(largest, fabs(row[axis]));
    bool is_plain = largest > 1e-120 && largest < 1e120;
    for (size_t axis = 0; axis < dimension; axis++) {
        direction[axis] = is_plain ? row[axis] : row[axis] / largest;
        sum += direction[axis] * direction[axis];
    }
    for (size_t axis = 0; axis < dimension; axis++)
        direction[axis] /= sqrt(sum);
    return is_plain;
}

static measurement by_cosine(const double *a, const double *b, size_t dimension) {
    double from[MOST_AXES], to[MOST_AXES], sum = 0;
    bool is_plain = to_direction(a, dimension, from);
    is_plain &= to_direction(b, dimension, to);
    for (size_t axis = 0; axis < dimension; axis++)
        sum += (from[axis] - to[axis]) * (from[axis] - to[axis]);
    double error = is_plain ? 0 : DBL_EPSILON * (double)(8 + dimension);
    return (measurement){fmin(sum / 2, 2), error * (2 * sqrt(sum) + error)};
}

static measurement bit_by_bit(const scene *input, const double *a, const double *b) {
    double differing = 0, either = 0;
    for (size_t axis = 0; axis < input->recipe.dimension; axis++)
        for (unsigned x = (unsigned)a[axis], y = (unsigned)b[axis]; x || y; x /= 2, y /= 2) {
            differing += x % 2 != y % 2;
            either += x % 2 || y % 2;
        }
    return (measurement){
        input->options.metric == NEARPAIR_JACCARD && either > 0 ? differing / either : differing,
        0};
}

measurement measure(const scene *input, const double *a, const double *b) {
    if (input->recipe.space == BITS)
        return bit_by_bit(input, a, b);
    if (input->recipe.space == COSINE)
        return by_cosine(a, b, input->recipe.dimension);
    if (input->recipe.space == CELL)
        return in_cell(input, a, b);
    if (input->options.metric == NEARPAIR_EARTH)
        return on_ellipsoid(input, a, b);
    return input->recipe.space >= EARTH ? on_sphere(input, a, b) : in_box(input, a, b);
}
