/* Chooses the space from the options, and passes each operation to its geometry. */
#include "space/space.h"

#include "space/box.h"
#include "space/cell.h"
#include "space/cosine.h"
#include "space/normalize.h"
#include "space/sphere.h"

static bool choose_norm(np_call *call, np_space *space) {
    const nearpair_options *options = &call->options;
    if (options->metric != NEARPAIR_MINKOWSKI && options->p != 0)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "p is %g, but only the metric NEARPAIR_MINKOWSKI takes a p", options->p);
    switch (options->metric) {
    case NEARPAIR_EUCLIDEAN:
    case NEARPAIR_EARTH:
    case NEARPAIR_SKY:
    case NEARPAIR_COSINE:
        space->p = 2;
        break;
    case NEARPAIR_MANHATTAN:
        space->p = 1;
        break;
    case NEARPAIR_CHEBYSHEV:
        space->p = INFINITY;
        break;
    case NEARPAIR_MINKOWSKI:
        space->p = options->p;
        break;
    default:
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "unknown metric %d", (int)options->metric);
    }
    double p = space->p;
    if (!(p >= 1))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the metric's p must be at least 1, not %g",
                       p);
    space->norm = p == 1 ? NP_L1 : p == 2 ? NP_L2 : isinf(p) ? NP_LINF : NP_LP;
    return true;
}

bool np_space_init(np_call *call, size_t dimension, np_space *space) {
    const nearpair_options *options = &call->options;
    *space = (np_space){.dimension = dimension, .axes = dimension, .columns = dimension};
    if (!choose_norm(call, space))
        return false;
    bool has_box = options->box || options->box_count;
    if (has_box && options->cell)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "give a box or a cell, not both");
    if (options->metric == NEARPAIR_EARTH || options->metric == NEARPAIR_SKY) {
        if (has_box || options->cell)
            return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                           "a periodic box does not apply to the earth or the sky");
        return np_sphere_init(call, space);
    }
    if (options->metric == NEARPAIR_COSINE) {
        space->geometry = NP_COSINE;
        return !(has_box || options->cell) ||
               np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "a periodic box does not apply to the cosine metric");
    }
    if (options->cell)
        return np_cell_init(call, options->cell, space);
    return !has_box || np_box_init(call, options->box, options->box_count, space);
}

static bool same_values(const double *a, const double *b, size_t count) {
    for (size_t at = 0; at < count; at++)
        if (a[at] != b[at])
            return false;
    return true;
}

bool np_same_geometry(const np_space *a, const np_space *b) {
    if (a->geometry != b->geometry || a->dimension != b->dimension)
        return false;
    if (a->geometry == NP_BOX)
        return same_values(a->lengths, b->lengths, a->dimension);
    for (size_t row = 0; a->geometry == NP_CELL && row < a->dimension; row++)
        if (!same_values(a->cell->lattice.basis[row], b->cell->lattice.basis[row], a->dimension))
            return false;
    return a->latitude_axis == b->latitude_axis;
}

size_t np_column_of(const np_space *space, size_t axis) {
    return space->geometry == NP_SPHERE ? np_sphere_column(space, axis) : axis;
}

void np_normalize(const np_space *space, double *rows, size_t count) {
    np_normalize_inline(space, rows, count);
}

NP_INLINE void copy_rows(size_t columns, const double *rows, size_t count, double *out,
                         size_t point_step, size_t column_step) {
    for (size_t point = 0; point < count; point++)
        for (size_t column = 0; column < columns; column++)
            out[point * point_step + column * column_step] = rows[point * columns + column];
}

void np_embed(const np_space *space, const double *rows, size_t count, double *out,
              size_t point_step, size_t column_step) {
    if (space->geometry == NP_SPHERE)
        np_sphere_embed(rows, count, out, point_step, column_step);
    else if (space->columns == 2 && point_step == 1)
        copy_rows(2, rows, count, out, 1, column_step);
    else if (space->columns == 3 && point_step == 1)
        copy_rows(3, rows, count, out, 1, column_step);
    else
        copy_rows(space->columns, rows, count, out, point_step, column_step);
}

double np_distance_between(const np_point_pair *pair) {
    const np_space *space = pair->space;
    switch (space->geometry) {
    case NP_BOX:
        return np_box_distance(pair);
    case NP_CELL:
        return np_cell_distance(pair);
    case NP_SPHERE:
        return np_sphere_distance(pair);
    case NP_COSINE:
        return np_cosine_of_key(np_accumulate(NP_L2, space->axes, np_open_difference, pair));
    default:
        return np_length(space->norm, space->p, space->axes, np_open_difference, pair);
    }
}
