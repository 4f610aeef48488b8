/* Finds the image of a point that a pair is drawn to. */
#include "write/plot_frame.h"

#include <math.h>

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const double a[3], const double b[3], double product[3]) {
    for (size_t axis = 0; axis < 3; axis++)
        product[axis] =
            a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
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

static void subtract_whole_cells(const lattice *cell, const double apart[3], double shift[3]) {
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

void shift_to_near_image(const space *geometry, size_t label, const double *from, const double *to,
                         double shift[3]) {
    size_t size = geometry->dimension < 3 ? geometry->dimension : 3, count = box_count(geometry);
    double apart[3] = {0};
    const double *numbers = box_numbers(geometry);
    size_t start = geometry->cell_count > 0 ? label * size * size : 0;
    lattice cell = {0};
    for (size_t axis = 0; count > 0 && axis < size; axis++) {
        apart[axis] = to[axis] - from[axis];
        double length = numbers[count > 1 ? axis : 0];
        if (geometry->is_cell)
            memcpy(cell.vectors[axis], numbers + start + axis * size, size * sizeof(double));
        else if (length > 0)
            shift[axis] = -length * round(apart[axis] / length);
    }
    find_periodic_vectors(&cell);
    if (is_periodic(&cell))
        subtract_whole_cells(&cell, apart, shift);
}
