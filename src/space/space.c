/* Chooses the space from the options, and passes each operation to its geometry. */
#include "space/space.h"

#include "space/box.h"
#include "space/cell.h"
#include "space/normalize.h"

static double lp_distance(const np_point_pair *pair) {
    const np_space *space = pair->space;
    return np_length(space->norm, space->p, space->axes, np_open_difference, pair);
}

const np_geometry np_open_geometry = {
    .description = "in open space", .distance = lp_distance, .is_lp = true};

static const struct {
    const np_geometry *geometry;
    double p;
} metrics[] = {
    [NEARPAIR_EUCLIDEAN] = {&np_open_geometry, 2},
    [NEARPAIR_MANHATTAN] = {&np_open_geometry, 1},
    [NEARPAIR_CHEBYSHEV] = {&np_open_geometry, INFINITY},
    [NEARPAIR_MINKOWSKI] = {&np_open_geometry, 0},
    [NEARPAIR_EARTH] = {&np_earth_geometry, 2},
    [NEARPAIR_SKY] = {&np_sky_geometry, 2},
    [NEARPAIR_COSINE] = {&np_cosine_geometry, 2},
    [NEARPAIR_GREAT_CIRCLE] = {&np_great_circle_geometry, 2},
    [NEARPAIR_HAMMING] = {&np_hamming_geometry, 2},
    [NEARPAIR_JACCARD] = {&np_jaccard_geometry, 2},
};

static bool choose_metric(np_call *call, np_space *space) {
    const nearpair_options *options = &call->options;
    if (options->metric != NEARPAIR_MINKOWSKI && options->p != 0)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "p is %g, but only the metric NEARPAIR_MINKOWSKI takes a p", options->p);
    if ((unsigned)options->metric >= sizeof metrics / sizeof *metrics)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "unknown metric %d", (int)options->metric);
    space->geometry = metrics[options->metric].geometry;
    double p = space->p = metrics[options->metric].p + options->p;
    if (!(p >= 1))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the metric's p must be at least 1, not %g",
                       p);
    space->norm = p == 1 ? NP_L1 : p == 2 ? NP_L2 : isinf(p) ? NP_LINF : NP_LP;
    return true;
}

bool np_space_init(np_call *call, size_t dimension, np_space *space) {
    const nearpair_options *options = &call->options;
    *space = (np_space){.geometry = &np_open_geometry,
                        .dimension = dimension,
                        .axes = dimension,
                        .columns = dimension};
    if (!choose_metric(call, space))
        return false;
    bool has_box = options->box || options->box_count;
    if (has_box && options->cell)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "give a box or a cell, not both");
    if ((has_box || options->cell) && !space->geometry->is_lp)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "a periodic box does not apply %s",
                       space->geometry->description);
    if (space->geometry->init)
        return space->geometry->init(call, space);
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
    if (a->geometry->walls == NP_UPRIGHT_WALLS)
        return same_values(a->lengths, b->lengths, a->dimension);
    for (size_t row = 0; a->geometry->walls == NP_SKEWED_WALLS && row < a->dimension; row++)
        if (!same_values(a->cell->lattice.basis[row], b->cell->lattice.basis[row], a->dimension))
            return false;
    return true;
}

size_t np_column_of(const np_space *space, size_t axis) {
    return space->geometry->column_of ? space->geometry->column_of(space, axis) : axis;
}

void np_normalize(const np_space *space, double *rows, size_t count) {
    np_normalize_inline(space, rows, count);
}

NP_INLINE void copy_rows(size_t columns, const double *rows, size_t count, double *out,
                         size_t point_stride, size_t column_stride) {
    for (size_t point = 0; point < count; point++)
        for (size_t column = 0; column < columns; column++)
            out[point * point_stride + column * column_stride] = rows[point * columns + column];
}

void np_embed(const np_space *space, const double *rows, size_t count, double *out,
              size_t point_stride, size_t column_stride) {
    if (space->geometry->embed)
        space->geometry->embed(rows, count, out, point_stride, column_stride);
    else if (space->columns == 2 && point_stride == 1)
        copy_rows(2, rows, count, out, 1, column_stride);
    else if (space->columns == 3 && point_stride == 1)
        copy_rows(3, rows, count, out, 1, column_stride);
    else
        copy_rows(space->columns, rows, count, out, point_stride, column_stride);
}
