/* Checks a cell, and reduces its basis. */
#include "space/lattice.h"

#define SLACK 1e-6
#define SLACK_WITH_OPEN_ROW 4e-3

typedef double vector3[3];

static void cross(const vector3 a, const vector3 b, vector3 out) {
    for (int axis = 0; axis < 3; axis++)
        out[axis] = a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
}

static bool is_zero(const vector3 vector) {
    return vector[0] == 0 && vector[1] == 0 && vector[2] == 0;
}

/* Returns the length. */
static double to_unit(const vector3 vector, vector3 unit) {
    double length = sqrt(np_dot(vector, vector));
    for (int axis = 0; axis < 3; axis++)
        unit[axis] = vector[axis] / length;
    return length;
}

/* Fills the open rows with unit vectors at right angles to the others, of which there is one. */
static void complete(vector3 units[3], const bool open[3]) {
    for (int row = 0; row < 3; row++) {
        if (!open[row])
            continue;
        const double *next = units[(row + 1) % 3], *last = units[(row + 2) % 3];
        vector3 across, helper = {0};
        if (is_zero(next) || is_zero(last)) {
            next = is_zero(next) ? last : next;
            helper[fabs(next[0]) < 0.5 ? 0 : fabs(next[1]) < 0.5 ? 1 : 2] = 1;
            last = helper;
        }
        cross(next, last, across);
        to_unit(across, units[row]);
    }
}

/* Fills in the dual basis, and returns the volume as a share of the product of the lengths. */
static double invert(np_lattice *lattice, const bool open[3]) {
    vector3 units[3] = {{0}}, lengths = {0};
    for (int row = 0; row < 3; row++)
        if (!open[row])
            lengths[row] = to_unit(lattice->basis[row], units[row]);
    complete(units, open);
    for (int row = 0; row < 3; row++)
        cross(units[(row + 1) % 3], units[(row + 2) % 3], lattice->dual[row]);
    double volume = np_dot(units[0], lattice->dual[0]);
    for (int row = 0; row < 3; row++)
        for (int axis = 0; axis < 3; axis++)
            lattice->dual[row][axis] =
                open[row] ? 0 : lattice->dual[row][axis] / (volume * lengths[row]);
    return fabs(volume);
}

/* Takes from a row the multiple of a combination of the others that leaves it shortest, if that is
 * clearly shorter. */
static bool shorten(np_lattice *lattice, int row, const vector3 combination) {
    vector3 step, given;
    np_combine_rows(lattice->basis, combination, step);
    double ratio = np_dot(lattice->basis[row], step) / np_dot(step, step);
    if (!(fabs(ratio) > 0.5 + 1e-9))
        return false;
    np_combine_rows(lattice->steps, combination, given);
    for (int axis = 0; axis < 3; axis++) { /* one rounding, however large the multiple */
        lattice->basis[row][axis] = fma(-round(ratio), step[axis], lattice->basis[row][axis]);
        lattice->steps[row][axis] = fma(-round(ratio), given[axis], lattice->steps[row][axis]);
    }
    return true;
}

/* A basis in which no vector is shortened by another, or by the sum or difference of the other two,
 * is Minkowski-reduced in up to three dimensions. */
static bool shorten_any(np_lattice *lattice) {
    for (int row = 0; row < 3; row++)
        for (int other = 0; other < 3; other++)
            if (other != row &&
                shorten(lattice, row, (vector3){other == 0, other == 1, other == 2}))
                return true;
    for (int row = 0; row < 3; row++)
        for (int sign = -1; sign <= 1; sign += 2) {
            vector3 diagonal = {0};
            diagonal[(row + 1) % 3] = 1;
            diagonal[(row + 2) % 3] = sign;
            if (shorten(lattice, row, diagonal))
                return true;
        }
    return false;
}

/* The basis is reduced only to within a tolerance, so a sum of its rows may be a little shorter. */
static double shortest_vector(const np_lattice *lattice) {
    double least = INFINITY;
    for (int number = 14; number < 27; number++) { /* one of each opposite pair */
        int steps[3] = {number % 3 - 1, number / 3 % 3 - 1, number / 9 - 1};
        vector3 sum;
        np_combine_rows(lattice->basis, (vector3){steps[0], steps[1], steps[2]}, sum);
        least = is_zero(sum) ? least : np_min(least, np_dot(sum, sum));
    }
    return sqrt(least);
}

static void scale_rows(vector3 rows[3], int exponent) {
    for (int row = 0; row < 3; row++)
        for (int axis = 0; axis < 3; axis++)
            rows[row][axis] = ldexp(rows[row][axis], exponent);
}

void np_lattice_of_box(const double *lengths, size_t dimension, np_lattice *lattice) {
    *lattice = (np_lattice){.dimension = dimension,
                            .upright = true,
                            .heights = {INFINITY, INFINITY, INFINITY},
                            .slack = {SLACK, SLACK, SLACK},
                            .shortest = INFINITY};
    for (size_t axis = 0; lengths && axis < dimension; axis++) {
        double length = lengths[axis];
        if (length == 0 || isinf(length))
            continue;
        lattice->basis[axis][axis] = lattice->heights[axis] = length;
        lattice->steps[axis][axis] = lattice->normals[axis][axis] = 1;
        lattice->dual[axis][axis] = 1 / length;
        lattice->shortest = np_min(lattice->shortest, length);
    }
}

/* If each row lies along an axis of its own, or is open, makes the lattice a box. */
static bool make_upright(np_lattice *lattice) {
    vector3 lengths = {0}, steps[3] = {{0}};
    for (int row = 0; row < 3; row++)
        for (int axis = 0, entries = 0; axis < 3; axis++) {
            double entry = lattice->basis[row][axis];
            if (entry == 0)
                continue;
            if (entries++ || lengths[axis] > 0)
                return false;
            lengths[axis] = fabs(entry);
            for (int given = 0; given < 3; given++)
                steps[axis][given] = copysign(1, entry) * lattice->steps[row][given];
        }
    np_lattice_of_box(lengths, lattice->dimension, lattice);
    memcpy(lattice->steps, steps, sizeof steps);
    return true;
}

/* `largest` is the size of the largest entry. False if the lattice is singular. */
static bool reduce(np_lattice *lattice, const bool open[3], double largest) {
    int exponent; /* work near 1, where squares are safe */
    frexp(largest, &exponent);
    scale_rows(lattice->basis, -exponent);
    bool regular = invert(lattice, open) > 16 * DBL_EPSILON;
    for (int steps_left = 100000; regular && shorten_any(lattice);)
        regular = --steps_left > 0;
    if (!regular || !(invert(lattice, open) > 0.1))
        return false;
    for (int row = 0; row < 3; row++)
        lattice->heights[row] =
            open[row] ? INFINITY
                      : ldexp(1 / to_unit(lattice->dual[row], lattice->normals[row]), exponent);
    double longest = 0, slack = np_has_open_row(lattice) ? SLACK_WITH_OPEN_ROW : SLACK;
    for (int row = 0; row < 3; row++)
        longest = np_max(longest, sqrt(np_dot(lattice->basis[row], lattice->basis[row])));
    for (int row = 0; row < 3; row++)
        lattice->slack[row] = slack + 2e-8 * (ldexp(longest, exponent) / lattice->heights[row]);
    lattice->shortest = ldexp(shortest_vector(lattice), exponent);
    scale_rows(lattice->basis, exponent);
    scale_rows(lattice->dual, -exponent);
    return true;
}

bool np_lattice_of_cell(np_call *call, const double *vectors, size_t dimension,
                        np_lattice *lattice) {
    if (dimension < 1 || dimension > 3)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "a cell needs points with 1 to 3 coordinates, not %zu", dimension);
    *lattice = (np_lattice){.dimension = dimension};
    double largest = 0;
    bool open[3] = {true, true, true};
    for (size_t row = 0; row < dimension; row++) {
        for (size_t axis = 0; axis < dimension; axis++) {
            double entry = lattice->basis[row][axis] = vectors[row * dimension + axis];
            if (!(fabs(entry) <= 1e300))
                return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                               "a cell's entries must be finite and at most 1e300, not %g", entry);
            largest = np_max(largest, fabs(entry));
        }
        open[row] = is_zero(lattice->basis[row]);
        lattice->steps[row][row] = !open[row];
    }
    if (make_upright(lattice))
        return true;
    if (!reduce(lattice, open, largest))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "the cell is singular: its vectors do not span %d dimensions (a row of "
                       "zeros leaves a direction open)",
                       3 - open[0] - open[1] - open[2]);
    make_upright(lattice);
    return true;
}
