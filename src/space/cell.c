/* Reduces a cell's basis, and finds the nearest image. */
#include "space/cell.h"

#include "base/memory.h"
#include "space/box.h"

typedef double vector3[3]; /* 2-D vectors end in zero */

static double dot(const vector3 a, const vector3 b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const vector3 a, const vector3 b, vector3 out) {
    for (int axis = 0; axis < 3; axis++)
        out[axis] = a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
}

/* Fills in the dual basis, and returns the volume as a share of the product of the lengths. */
static double invert(np_cell *cell) {
    vector3 units[3] = {{0}, {0}, {0, 0, 1}};
    double lengths[3] = {1, 1, 1};
    for (size_t row = 0; row < cell->dimension; row++) {
        lengths[row] = sqrt(dot(cell->basis[row], cell->basis[row]));
        for (int axis = 0; axis < 3; axis++)
            units[row][axis] = cell->basis[row][axis] / lengths[row];
    }
    for (int row = 0; row < 3; row++)
        cross(units[(row + 1) % 3], units[(row + 2) % 3], cell->dual[row]);
    double volume = dot(units[0], cell->dual[0]);
    for (int row = 0; row < 3; row++)
        for (int axis = 0; axis < 3; axis++)
            cell->dual[row][axis] /= volume * lengths[row];
    return fabs(volume);
}

/* Takes from `target` the multiple of `step` that leaves it shortest, if that is clearly shorter.
 */
static bool shorten(vector3 target, const vector3 step) {
    double ratio = dot(target, step) / dot(step, step);
    if (!(fabs(ratio) > 0.5 + 1e-9))
        return false;
    for (int axis = 0; axis < 3; axis++) /* one rounding, however large the multiple */
        target[axis] = fma(-round(ratio), step[axis], target[axis]);
    return true;
}

/* A basis in which no vector is shortened by another, or by the sum or difference of the other two,
 * is Minkowski-reduced in up to three dimensions. */
static bool shorten_any(np_cell *cell) {
    size_t dimension = cell->dimension;
    vector3 *basis = cell->basis;
    for (size_t row = 0; row < dimension; row++)
        for (size_t other = 0; other < dimension; other++)
            if (other != row && shorten(basis[row], basis[other]))
                return true;
    for (size_t row = 0; dimension == 3 && row < 3; row++)
        for (int sign = -1; sign <= 1; sign += 2) {
            vector3 diagonal;
            for (int axis = 0; axis < 3; axis++)
                diagonal[axis] = basis[(row + 1) % 3][axis] + sign * basis[(row + 2) % 3][axis];
            if (shorten(basis[row], diagonal))
                return true;
        }
    return false;
}

/* Numbers the lattice vectors whose steps run from -most_steps to most_steps. False past the last.
 */
static bool lattice_vector(const np_cell *cell, int most_steps, int number, vector3 out) {
    out[0] = out[1] = out[2] = 0;
    for (size_t row = 0; row < cell->dimension; row++, number /= 2 * most_steps + 1) {
        int steps = (number + most_steps) % (2 * most_steps + 1) -
                    most_steps; /* number 0 is the zero vector */
        for (int axis = 0; axis < 3; axis++)
            out[axis] += steps * cell->basis[row][axis];
    }
    return number == 0;
}

/* False if a neighbouring lattice vector is nearer to every difference of two wrapped points. */
static bool can_be_nearest(const np_cell *cell, const vector3 shift) {
    vector3 step;
    for (int number = 1; lattice_vector(cell, 1, number, step); number++) {
        double span = dot(step, step) / 2;
        for (size_t row = 0; row < cell->dimension; row++)
            span += fabs(dot(cell->basis[row], step));
        if (fabs(dot(shift, step)) > span * (1 + 1e-3))
            return false;
    }
    return true;
}

static void list_shifts(np_cell *cell) {
    vector3 shift;
    cell->shortest = INFINITY;
    memset(cell->places, NP_NO_SHIFT, sizeof cell->places);
    for (int number = 0; lattice_vector(cell, 2, number, shift); number++) {
        if (number > 0)
            cell->shortest = np_min(cell->shortest, sqrt(dot(shift, shift)) * (1 - 1e-6));
        if (!can_be_nearest(cell, shift))
            continue;
        cell->places[(number + 2) % 5][(number / 5 + 2) % 5][(number / 25 + 2) % 5] =
            (uint8_t)cell->shift_count;
        memcpy(cell->shifts[cell->shift_count++], shift, sizeof shift);
    }
}

static void scale_vectors(vector3 *vectors, size_t count, int exponent) {
    for (size_t row = 0; row < count; row++)
        for (int axis = 0; axis < 3; axis++)
            vectors[row][axis] = ldexp(vectors[row][axis], exponent);
}

/* Whether each vector lies along an axis. If so, gives the length of each axis. */
static bool is_upright(const np_cell *cell, vector3 lengths) {
    size_t nonzero = 0;
    for (size_t row = 0; row < cell->dimension; row++)
        for (size_t axis = 0; axis < cell->dimension; axis++)
            if (cell->basis[row][axis] != 0) {
                lengths[axis] = fabs(cell->basis[row][axis]);
                nonzero++;
            }
    return nonzero == cell->dimension;
}

bool np_cell_init(np_call *call, const double *vectors, np_space *space) {
    size_t dimension = space->dimension;
    if (dimension != 2 && dimension != 3)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "a cell needs points with 2 or 3 coordinates, not %zu", dimension);
    if (space->norm != NP_L2)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "a cell needs the Euclidean metric; box lengths work with any");
    np_cell *cell = np_allocate_zeroed(call, 1, sizeof *cell);
    if (!cell)
        return false;
    cell->dimension = dimension;
    double largest = 0;
    for (size_t entry = 0; entry < dimension * dimension; entry++) {
        if (!(fabs(vectors[entry]) <= 1e300))
            return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                           "a cell's entries must be finite and at most 1e300, not %g",
                           vectors[entry]);
        cell->basis[entry / dimension][entry % dimension] = vectors[entry];
        largest = np_max(largest, fabs(vectors[entry]));
    }

    int exponent; /* work near 1, where squares are safe */
    frexp(largest, &exponent);
    scale_vectors(cell->basis, 3, -exponent);
    bool regular = invert(cell) > 16 * DBL_EPSILON;
    for (int steps_left = 100000; regular && shorten_any(cell);)
        regular = --steps_left > 0;
    if (!regular || !(invert(cell) > 0.1))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "the cell is singular: its vectors do not span %zu dimensions", dimension);
    list_shifts(cell);
    for (size_t row = 0; row < dimension; row++) {
        double height = (1 - 1e-6) / sqrt(dot(cell->dual[row], cell->dual[row]));
        cell->slack[row] = 1e-6 + 1e-8 / height;
        cell->heights[row] = ldexp(height, exponent);
    }
    scale_vectors(cell->basis, 3, exponent);
    scale_vectors(cell->dual, dimension, -exponent);
    scale_vectors(cell->shifts, cell->shift_count, exponent);
    cell->shortest = ldexp(cell->shortest, exponent);

    vector3 lengths = {0};
    if (is_upright(cell, lengths))
        return np_box_init(call, lengths, dimension, space);
    space->geometry = NP_CELL;
    space->cell = cell;
    return true;
}

typedef struct {
    vector3 difference;
    const double *shift;
} image;

NP_INLINE double image_difference(const void *vector, size_t axis) {
    const image *of = vector;
    return fabs(of->difference[axis] - of->shift[axis]);
}

double np_cell_distance(const np_point_pair *pair) {
    const np_cell *cell = pair->space->cell;
    image of = {{0}, cell->shifts[0]};
    for (size_t axis = 0; axis < cell->dimension; axis++)
        of.difference[axis] = pair->a[axis * pair->a_step] - pair->b[axis * pair->b_step];
    double least = np_accumulate(NP_L2, 3, image_difference, &of);
    size_t shifts = 2 * sqrt(least) < cell->shortest ? 1 : cell->shift_count;
    for (size_t shift = 1; shift < shifts; shift++) {
        of.shift = cell->shifts[shift];
        least = np_min(least, np_accumulate(NP_L2, 3, image_difference, &of));
    }
    if (np_sum_is_safe(least))
        return sqrt(least);
    least = INFINITY;
    for (size_t shift = 0; shift < cell->shift_count && least > 0; shift++) {
        of.shift = cell->shifts[shift];
        least = np_min(least, np_euclidean_length(3, image_difference, &of));
    }
    return least;
}
