/* Decides the metric, the dimension and the box from the flags and the files. */
#include "space.h"

#include "base/report.h"
#include "lattice.h"
#include "quantity.h"
#include "read/columns/units.h"
#include "vocabulary.h"

#include <math.h>
#include <stdlib.h>

/* For files with no columns at all: one that suits the metric and the box. */
static size_t fitting_dimension(const space *geometry) {
    size_t count = box_count(geometry);
    if (is_spherical(geometry->metric) || count == 4)
        return 2;
    return count == 9 ? 3 : count > 0 ? count : 1;
}

static bool settle_dimension(point_set *points, point_set *other, space *geometry) {
    if (points->dimension == 0)
        points->dimension =
            other && other->dimension > 0 ? other->dimension : fitting_dimension(geometry);
    if (other && other->dimension == 0)
        other->dimension = points->dimension;
    geometry->dimension = points->dimension;
    return !other || other->dimension == points->dimension ||
           fail("%s has %zu coordinates (%s) but %s has %zu (%s): choose them with --columns and "
                "--other-columns",
                points->file, points->dimension, buffer_string(&points->columns), other->file,
                other->dimension, buffer_string(&other->columns));
}

/* Whether the first name that differs stands at another place in the second list. */
static bool has_moved_name(const name_list *first, const name_list *second) {
    size_t count = name_list_count(first), at = 0;
    if (count != name_list_count(second))
        return false;
    while (at < count && same_text(name_list_get(first, at), name_list_get(second, at)))
        at++;
    for (size_t later = at + 1; later < count; later++)
        if (same_text(name_list_get(first, at), name_list_get(second, later)))
            return true;
    return false;
}

/* Unless a flag chose them, the axes of two files may not correspond. */
static bool check_axis_order(const request *wish, const point_set *points, const point_set *other) {
    if (!other || wish->reading.columns || wish->other_columns)
        return true;
    const point_set *named = points->is_reordered ? points : other;
    const point_set *plain = named == points ? other : points;
    if (named->is_reordered && plain->count > 0 && name_list_count(&plain->coordinate_names) == 0)
        warning(
            "%s has no header, so its columns are taken to be %.*s, which is not their order in "
            "%s; --columns and --other-columns choose the order",
            plain->file, (int)named->columns.size, named->columns.data, named->file);
    return !has_moved_name(&points->coordinate_names, &other->coordinate_names) ||
           fail("%s and %s have columns of the same name in different places: list the coordinates "
                "by name with --columns",
                points->file, other->file);
}

static void compare_units(const point_set *points, const point_set *other) {
    unit first = unit_of(buffer_span(&points->unit)), second = unit_of(buffer_span(&other->unit));
    if (units_differ(first, second))
        warning("%s is in %.*s but %s is in %.*s, and neither is converted", points->file,
                SHOWN(first.text), other->file, SHOWN(second.text));
}

static bool settle_metric(const request *wish, const point_set *points, const point_set *other,
                          space *geometry) {
    geometry->p = wish->p;
    if (wish->reading.has_metric) {
        geometry->metric = wish->reading.metric;
        return true;
    }
    bool is_first_empty = points->dimension == 0;
    geometry->metric = (other && is_first_empty ? other : points)->metric;
    return !other || is_first_empty || other->dimension == 0 || other->metric == points->metric ||
           fail("%s suggests the metric %s but %s suggests %s: give --metric", points->file,
                metric_names[points->metric], other->file, metric_names[other->metric]);
}

static void set_lattice(const request *wish, const lattice *cell, space *geometry) {
    double lengths[3] = {0};
    if (!is_periodic(cell))
        return;
    /* Shifts count the file's own vectors, which lengths would reorder or turn round. */
    geometry->is_cell = wish->wants_images || !find_upright_lengths(cell, lengths);
    if (geometry->is_cell)
        append_vectors(cell, &geometry->box);
    else
        buffer_append(&geometry->box, lengths, sizeof lengths);
}

/* Takes on a file's lattice, unless the other file gave a different one. */
static bool merge_lattice(const lattice *own, lattice *cell) {
    if (is_periodic(own) && !is_periodic(cell))
        *cell = *own;
    return !is_periodic(own) || is_same_lattice(own, cell);
}

/* Returns a point whose lattice is in conflict, or else the number of points. */
static size_t merge_frames(const point_set *points, lattice *cells) {
    const lattice *frames = (const lattice *)points->frame_cells.data;
    for (size_t at = 0; at < points->count; at++) {
        if (at > 0 && points->labels[at] == points->labels[at - 1])
            continue;
        uint64_t frame;
        bool is_frame = read_count(text_of(points, at, points->label.place), &frame) &&
                        frame < points->frame_cells.size / sizeof *frames;
        if (!merge_lattice(is_frame ? &frames[frame] : &points->cell, &cells[points->labels[at]]))
            return at;
    }
    return points->count;
}

static bool take_frame_lattices(const request *wish, const point_set *points,
                                const point_set *other, size_t count, space *geometry) {
    lattice *cells = allocate(count, sizeof *cells);
    merge_frames(points, cells);
    size_t conflict = other ? merge_frames(other, cells) : 0, alike = 1;
    while (alike < count && is_same_lattice(&cells[0], &cells[alike]))
        alike++;
    if (alike >= count) {
        set_lattice(wish, &cells[0], geometry);
    } else {
        geometry->is_cell = true;
        geometry->cell_count = count;
        for (size_t at = 0; at < count; at++)
            append_vectors(&cells[at], &geometry->box);
    }
    free(cells);
    return !other || conflict == other->count ||
           fail("%s and %s have different lattices in frame %.*s: give --box, or --box none",
                points->file, other->file, SHOWN(text_of(other, conflict, other->label.place)));
}

static bool take_lattice(const request *wish, const point_set *points, const point_set *other,
                         size_t label_count, space *geometry) {
    if (points->frame_cells.size > 0 || (other && other->frame_cells.size > 0))
        return take_frame_lattices(wish, points, other, label_count, geometry);
    lattice cell = points->cell;
    if (other && !merge_lattice(&other->cell, &cell))
        return fail("%s and %s have different lattices: give --box, or --box none", points->file,
                    other->file);
    set_lattice(wish, &cell, geometry);
    return true;
}

static bool interpret_box(space *geometry) {
    size_t count = box_count(geometry), dimension = geometry->dimension;
    geometry->is_cell = (dimension == 2 || dimension == 3) && count == dimension * dimension;
    return count == 1 || count == dimension || geometry->is_cell ||
           fail_usage("--box has %zu numbers, but points in %zu-D take one length, %zu lengths, or "
                      "in 2-D and 3-D the 4 or 9 numbers of a cell",
                      count, dimension, dimension);
}

bool settle_space(const request *wish, point_set *points, point_set *other, size_t label_count,
                  space *geometry) {
    if ((wish->box && !read_box_numbers(wish->box, &geometry->box)) ||
        !settle_metric(wish, points, other, geometry) ||
        !settle_dimension(points, other, geometry) || !check_axis_order(wish, points, other))
        return false;
    if (other)
        compare_units(points, other);
    return wish->box ? interpret_box(geometry)
                     : take_lattice(wish, points, other, label_count, geometry);
}

void apply_space(const space *geometry, nearpair_options *options) {
    options->metric = geometry->metric;
    options->p = geometry->p;
    if (geometry->is_cell) {
        options->cell = box_numbers(geometry);
        options->cell_count = geometry->cell_count;
    } else if (box_count(geometry) > 0) {
        options->box = box_numbers(geometry);
        options->box_count = box_count(geometry);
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
