/* Lists a cell's shifts, and finds the nearest image. */
#include "space/cell.h"

#include "base/memory.h"
#include "space/box.h"

typedef double vector3[3]; /* 2-D vectors end in zero */

/* Numbers the steps that run from -most to most along each row, with 0 for no step at all. False
 * if that number steps in an open direction. */
static bool steps_of(const np_lattice *lattice, int most, int number, vector3 steps) {
    for (int row = 0; row < 3; row++, number /= 2 * most + 1) {
        steps[row] = (number + most) % (2 * most + 1) - most;
        if (steps[row] != 0 && isinf(lattice->heights[row]))
            return false;
    }
    return true;
}

/* A neighbouring lattice vector, and how far along it a shift can lie before the shift one such
 * step back is nearer to every difference of two wrapped points. */
typedef struct {
    vector3 vector;
    double span;
} neighbor;

static size_t list_neighbors(const np_lattice *lattice, const vector3 basis[3], neighbor *list) {
    size_t count = 0;
    for (int number = 1; number < 27; number++) {
        vector3 steps;
        if (!steps_of(lattice, 1, number, steps) || np_dot(steps, (vector3){1, 3, 9}) < 0)
            continue; /* one of each opposite pair is enough */
        neighbor *next = &list[count++];
        np_combine_rows(basis, steps, next->vector);
        next->span = np_dot(next->vector, next->vector) / 2;
        for (int row = 0; row < 3; row++)
            next->span += fabs(np_dot(basis[row], next->vector));
    }
    return count;
}

static bool can_be_nearest(const vector3 shift, const neighbor *neighbors, size_t count) {
    for (size_t at = 0; at < count; at++)
        if (fabs(np_dot(shift, neighbors[at].vector)) > neighbors[at].span * (1 + 1e-3))
            return false;
    return true;
}

static void list_shifts(np_cell *cell) {
    const np_lattice *lattice = &cell->lattice;
    double largest = 0;
    for (int entry = 0; entry < 9; entry++)
        largest = np_max(largest, fabs(lattice->basis[entry / 3][entry % 3]));
    vector3 basis[3]; /* near 1, where squares are safe */
    for (int row = 0; row < 3; row++)
        for (int axis = 0; axis < 3; axis++)
            basis[row][axis] = lattice->basis[row][axis] / largest;
    neighbor neighbors[13];
    size_t count = list_neighbors(lattice, basis, neighbors);
    memset(cell->places, NP_NO_SHIFT, sizeof cell->places);
    cell->shift_count = 0;
    for (int number = 0; number < NP_MAX_SHIFTS; number++) {
        vector3 steps, shift;
        if (!steps_of(lattice, 2, number, steps))
            continue;
        np_combine_rows(basis, steps, shift);
        if (!can_be_nearest(shift, neighbors, count))
            continue;
        cell->places[(int)steps[0] + 2][(int)steps[1] + 2][(int)steps[2] + 2] =
            (uint8_t)cell->shift_count;
        np_combine_rows(lattice->basis, steps, cell->shifts[cell->shift_count++]);
    }
}

bool np_cell_init(np_call *call, const double *vectors, np_space *space) {
    size_t dimension = space->dimension;
    np_lattice lattice;
    if (!np_lattice_of_cell(call, vectors, dimension, &lattice))
        return false;
    if (space->norm != NP_L2)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "a cell needs the Euclidean metric; box lengths work with any");
    if (lattice.upright) {
        vector3 lengths = {lattice.basis[0][0], lattice.basis[1][1], lattice.basis[2][2]};
        return np_box_init(call, lengths, dimension, space);
    }
    np_cell *cell = np_allocate(call, 1, sizeof *cell);
    if (!cell)
        return false;
    *cell = (np_cell){.lattice = lattice};
    cell->shortest = lattice.shortest * (1 - 1e-6);
    for (int row = 0; row < 3; row++)
        cell->heights[row] = lattice.heights[row] * (1 - 1e-6);
    list_shifts(cell);
    space->geometry = &np_cell_geometry;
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

static double cell_distance(const np_point_pair *pair) {
    const np_cell *cell = pair->space->cell;
    image of = {{0}, cell->shifts[0]};
    for (size_t axis = 0; axis < cell->lattice.dimension; axis++)
        of.difference[axis] = pair->a[axis * pair->a_stride] - pair->b[axis * pair->b_stride];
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

const np_geometry np_cell_geometry = {.description = "in a periodic cell",
                                      .distance = cell_distance,
                                      .is_lp = true,
                                      .walls = NP_SKEWED_WALLS};
