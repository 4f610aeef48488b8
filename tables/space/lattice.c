/* Makes a box, a cell or a cell for each label of the lattices that the tables give. */
#include "tables/space/space.h"

#include <math.h>
#include <stdlib.h>

/* The vectors as the library takes them, with zeros for an open one. */
static void append_vectors(const lattice *cell, buffer *numbers) {
    for (size_t row = 0; row < 3; row++)
        buffer_append(numbers, cell->is_periodic[row] ? cell->vectors[row] : (double[3]){0},
                      sizeof cell->vectors[row]);
}

/* Whether each periodic vector lies along an axis of its own, so that lengths describe the box. */
static bool find_upright_lengths(const lattice *cell, double lengths[3]) {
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

static bool are_alike(const lattice *a, const lattice *b, double tolerance) {
    for (size_t row = 0; row < 3; row++) {
        const double *own = a->vectors[row];
        double slack = tolerance * (fabs(own[0]) + fabs(own[1]) + fabs(own[2]));
        for (size_t axis = 0; axis < 3; axis++)
            if (a->is_periodic[row] != b->is_periodic[row] ||
                (a->is_periodic[row] && !(fabs(own[axis] - b->vectors[row][axis]) <= slack)))
                return false;
    }
    return true;
}

/* Gives each label its frame's lattice, unless the other file gave it another. Two formats round
 * one lattice differently: PDB's angles have two decimals. */
static bool merge_frames(const table_pair *tables, const point_set *points, lattice *cells) {
    for (size_t at = 0;
         frame_count(points) > 0 && (at == 0 || (points->labels && at < points->count)); at++) {
        if (at > 0 && points->labels[at] == points->labels[at - 1])
            continue;
        size_t number = point_set_frame(points, at);
        const lattice *own = &frame_at(points, number)->cell;
        lattice *cell = &cells[points->labels && points->count > 0 ? points->labels[at] : 0];
        if (is_periodic(own) && !is_periodic(cell))
            *cell = *own;
        else if (is_periodic(own) && !are_alike(own, cell, 1e-4))
            return fail_in(
                tables->log, 0,
                "%s and %s have different lattices in frame %zu: give `box`, or `box none`",
                tables->points->log->name, points->log->name, number);
    }
    return true;
}

bool take_lattices(const table_pair *tables, space *geometry) {
    const point_set *points = tables->points, *other = tables->other;
    if (frame_count(points) == 0 && (!other || frame_count(other) == 0))
        return true;
    size_t count = name_list_count(&geometry->labels), alike = 1;
    lattice *cells = allocate(count, sizeof *cells);
    bool ok = merge_frames(tables, points, cells) && (!other || merge_frames(tables, other, cells));
    while (alike < count && are_alike(&cells[0], &cells[alike], 0))
        alike++;
    double lengths[3] = {0};
    geometry->cell_count = alike < count ? count : 0;
    geometry->is_crystal = alike < count || is_periodic(&cells[0]);
    geometry->is_cell = geometry->is_crystal && (alike < count || tables->keeps_vectors ||
                                                 !find_upright_lengths(&cells[0], lengths));
    for (size_t at = 0; geometry->is_cell && (at == 0 || at < geometry->cell_count); at++)
        append_vectors(&cells[at], &geometry->box);
    if (geometry->is_crystal && !geometry->is_cell)
        buffer_append(&geometry->box, lengths, sizeof lengths);
    free(cells);
    return ok;
}
