/* Compares lattices, and finds the box or cell that stands for one. */
#include "lattice.h"

#include <math.h>
#include <string.h>

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const double a[3], const double b[3], double product[3]) {
    for (size_t axis = 0; axis < 3; axis++)
        product[axis] =
            a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
}

void append_vectors(const lattice *cell, buffer *numbers) {
    for (size_t row = 0; row < 3; row++)
        buffer_append(numbers, cell->is_periodic[row] ? cell->vectors[row] : (double[3]){0},
                      sizeof cell->vectors[row]);
}

bool find_upright_lengths(const lattice *cell, double lengths[3]) {
    for (size_t row = 0; row < 3; row++) {
        size_t components = 0;
        for (size_t axis = 0; cell->is_periodic[row] && axis < 3; axis++) {
            if (cell->vectors[row][axis] == 0)
                continue;
            if (++components > 1 || lengths[axis] != 0)
                return false;
            lengths[axis] = fabs(cell->vectors[row][axis]);
        }
    }
    return true;
}

/* Puts vectors at right angles to the periodic ones in place of the open ones. */
static void fill_open_vectors(lattice *cell) {
    size_t periodic = cell->is_periodic[0] ? 0 : cell->is_periodic[1] ? 1 : 2;
    const double *known = cell->vectors[periodic];
    size_t second = (periodic + 1) % 3, third = (periodic + 2) % 3;
    if (!cell->is_periodic[second] && !cell->is_periodic[third]) {
        /* Any vector not parallel to the periodic one will do to start from. */
        double *start = cell->vectors[third];
        memset(start, 0, sizeof cell->vectors[third]);
        start[fabs(known[0]) < fabs(known[1]) ? 0 : 1] = 1;
    }
    for (size_t step = 1; step < 3; step++) {
        size_t row = (periodic + step) % 3;
        if (!cell->is_periodic[row])
            cross(cell->vectors[(row + 1) % 3], cell->vectors[(row + 2) % 3], cell->vectors[row]);
    }
}

bool is_same_lattice(const lattice *a, const lattice *b) {
    for (size_t row = 0; row < 3; row++)
        for (size_t axis = 0; axis < 3; axis++)
            if (a->is_periodic[row] != b->is_periodic[row] ||
                (a->is_periodic[row] && a->vectors[row][axis] != b->vectors[row][axis]))
                return false;
    return true;
}

void subtract_whole_cells(const lattice *cell, const double apart[3], double shift[3]) {
    lattice whole = *cell;
    fill_open_vectors(&whole);
    for (size_t row = 0; row < 3; row++) {
        if (!cell->is_periodic[row])
            continue;
        double normal[3];
        cross(whole.vectors[(row + 1) % 3], whole.vectors[(row + 2) % 3], normal);
        double cells = round(dot(apart, normal) / dot(cell->vectors[row], normal));
        for (size_t axis = 0; axis < 3; axis++)
            shift[axis] -= cells * cell->vectors[row][axis];
    }
}
