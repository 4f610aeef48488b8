/* Decides the metric, the dimension and the unit from the options and the tables. */
#include "tables/space/space.h"

#include "tables/columns/units.h"

#include <math.h>

enum { MANY_COLUMNS = 20 };

const char *const metric_names[METRIC_COUNT] = {
    "euclidean", "manhattan", "chebyshev",    NULL,      "earth",
    "sky",       "cosine",    "great-circle", "hamming", "jaccard"};

static bool check_options_apply(const table_pair *tables) {
    const point_set *first = tables->points, *second = tables->other ? tables->other : first;
    if (tables->options->has_frame && frame_count(first) + frame_count(second) == 0)
        return fail_misuse(
            tables->log,
            "`frame` is for a trajectory, and %s is none; `by` solves a table's sets alone",
            first->log->name);
    if ((first->has_other_unit || second->has_other_unit) && !first->took_unit &&
        !second->took_unit)
        return fail_misuse(
            tables->log,
            "`unit` is for coordinates that state no unit, but those of %s are in another",
            (first->has_other_unit ? first : second)->log->name);
    const name_list *names = &first->absent_names, *others = &second->absent_names;
    for (size_t at = 0; at < name_list_count(names); at++)
        for (size_t place = 0; place < name_list_count(others); place++)
            if (same_bytes(name_list_get(names, at), name_list_get(others, place)))
                return fail_in(tables->log, 0,
                               "`with` names \"%.*s\", but neither %s nor %s has such a column",
                               SHOWN(name_list_get(names, at)), first->log->name,
                               second->log->name);
    return true;
}

/* As numpy.savetxt(FILE, [x, y]) writes them. A few queries beside many points are no such thing.
 */
static bool check_not_transposed(const table_pair *tables, const point_set *own,
                                 const point_set *partner) {
    const read_options *options = tables->options;
    bool is_vouched_for =
        (options->has_metric && options->metric == NEARPAIR_COSINE) || asks_for_bits(options) ||
        (partner && partner->dimension == own->dimension && partner->count != own->count);
    return !own->is_unnamed || own->count < 2 || own->count > 3 || own->dimension < MANY_COLUMNS ||
           own->texts_per_point > 0 || is_vouched_for ||
           fail_in(own->log, 0,
                   "its %zu rows may be the axes, and then it needs transposing, or points in %zu "
                   "dimensions, and then it needs `columns 1-%zu`",
                   own->count, own->dimension, own->dimension);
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

/* Unless an option chose them, the axes of two files may not correspond. */
static bool check_axis_order(const table_pair *tables) {
    const point_set *points = tables->points, *other = tables->other;
    const point_set *named = points->is_reordered ? points : other;
    const point_set *plain = named == points ? other : points;
    if (tables->has_other_columns)
        return true;
    if (named->is_reordered && plain->count > 0 && name_list_count(&plain->coordinate_names) == 0)
        return fail_in(
            tables->log, 0,
            "%s has no header, so its columns may be in the order of %s, or else be %.*s: "
            "give that order for each, with `columns` and `other-columns`",
            plain->log->name, named->log->name, SHOWN(buffer_span(&named->columns)));
    return tables->options->columns || points->is_geographic ||
           !has_moved_name(&points->coordinate_names, &other->coordinate_names) ||
           fail_in(
               tables->log, 0,
               "%s and %s have columns of the same name in different places: list the coordinates "
               "by name with `columns`",
               points->log->name, other->log->name);
}

/* Two coordinate systems have units of their own, which their transformation sees to. */
static bool match_units(const table_pair *tables) {
    point_set *points = tables->points, *other = tables->other;
    unit first = unit_of(buffer_span(&points->unit)), second = unit_of(buffer_span(&other->unit));
    if (!units_differ(first, second) || (points->system.size > 0 && other->system.size > 0))
        return true;
    point_set *changed = other->system.size > 0 ? points : other;
    unit from = changed == other ? second : first, to = changed == other ? first : second;
    conversion step = {0};
    if (!find_ratio(from, to, &step.times, &step.per))
        return fail_in(tables->log, 0,
                       "%s is in %.*s but %s is in %.*s, so they cannot be brought to one unit: "
                       "state a missing "
                       "one with `unit`, or give `unit none` to take the numbers as they stand",
                       points->log->name, SHOWN(first.text), other->log->name, SHOWN(second.text));
    note_in(changed->log, "converted its coordinates from %.*s to %.*s", SHOWN(from.text),
            SHOWN(to.text));
    for (; step.axis < changed->dimension; step.axis++)
        if (!point_set_convert(changed, step))
            return false;
    for (size_t at = 0; at < frame_count(changed); at++)
        for (size_t part = 0; part < 9; part++)
            frame_at(changed, at)->cell.vectors[part / 3][part % 3] *= step.times / step.per;
    buffer_set(&changed->unit, to.text);
    return true;
}

static bool settle_metric(const table_pair *tables, space *geometry) {
    const point_set *points = tables->points, *other = tables->other;
    bool is_first_empty = points->dimension == 0;
    const point_set *first = other && is_first_empty ? other : points;
    geometry->metric = tables->options->has_metric ? tables->options->metric : first->metric;
    buffer_set(&geometry->unit,
               buffer_span(&(other && first->unit.size == 0 ? other : first)->unit));
    return tables->options->has_metric || !other || other->dimension == 0 ||
           other->metric == first->metric ||
           fail_in(tables->log, 0, "%s suggests the metric %s but %s suggests %s: give `metric`",
                   points->log->name, metric_names[points->metric], other->log->name,
                   metric_names[other->metric]);
}

/* For files with no columns at all: one that suits the metric and the box. */
static size_t fitting_dimension(const space *geometry) {
    size_t count = box_count(geometry);
    if (is_spherical(geometry->metric) || count == 4)
        return 2;
    return count == 9 ? 3 : count > 0 ? count : 1;
}

static bool settle_dimension(const table_pair *tables, space *geometry) {
    point_set *points = tables->points, *other = tables->other;
    if (points->dimension == 0)
        points->dimension =
            other && other->dimension > 0 ? other->dimension : fitting_dimension(geometry);
    if (other && other->dimension == 0)
        other->dimension = points->dimension;
    geometry->dimension = points->dimension;
    if (other && other->dimension != points->dimension && asks_for_bits(tables->options))
        return fail_in(tables->log, 0, "%s has %zu bytes for each point, but %s has %zu",
                       points->log->name, points->dimension, other->log->name, other->dimension);
    return !other || other->dimension == points->dimension ||
           fail_in(
               tables->log, 0,
               "%s has %zu coordinates (%s) but %s has %zu (%s): choose them with `columns` and "
               "`other-columns`",
               points->log->name, points->dimension, buffer_string(&points->columns),
               other->log->name, other->dimension, buffer_string(&other->columns));
}

static bool interpret_box(report *log, space *geometry) {
    size_t count = box_count(geometry), dimension = geometry->dimension;
    geometry->is_cell = (dimension == 2 || dimension == 3) && count == dimension * dimension;
    return count == 1 || count == dimension || geometry->is_cell ||
           fail_misuse(
               log,
               "`box` has %zu numbers, but points in %zu-D take one length, %zu lengths, or "
               "in 2-D and 3-D the 4 or 9 numbers of a cell",
               count, dimension, dimension);
}

static bool settle_radii(point_set *points, const space *geometry) {
    return !points || !points->radii ||
           convert_radii(points->log, geometry, buffer_span(&points->radii_unit), points->radii,
                         points->count);
}

bool settle_space(const table_pair *tables, space *geometry) {
    const point_set *points = tables->points, *other = tables->other;
    geometry->has_labels =
        points->by.is_given || points->is_trajectory || (other && other->is_trajectory);
    return check_options_apply(tables) && check_not_transposed(tables, points, other) &&
           (!other || (check_not_transposed(tables, other, points) && check_axis_order(tables) &&
                       match_units(tables))) &&
           settle_systems(tables) && settle_metric(tables, geometry) &&
           settle_dimension(tables, geometry) &&
           (!geometry->has_labels || number_labels(tables, &geometry->labels)) &&
           (!tables->options->different || number_colors(tables)) &&
           settle_radii(tables->points, geometry) && settle_radii(tables->other, geometry) &&
           (box_count(geometry) > 0 ? interpret_box(tables->log, geometry)
                                    : take_lattices(tables, geometry));
}

void space_free(space *geometry) {
    buffer_free(&geometry->unit);
    buffer_free(&geometry->box);
    name_list_free(&geometry->labels);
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

span unit_of_distances(const space *geometry) {
    if (is_spherical(geometry->metric))
        return (is_on_earth(geometry->metric) ? METRES : DEGREES).text;
    return geometry->metric == NEARPAIR_COSINE || counts_bits(geometry->metric)
               ? span_of("")
               : buffer_span(&geometry->unit);
}

bool convert_radius(report *log, const space *geometry, span unit_text, double *radius) {
    unit given = typed_unit(unit_text);
    if (!is_known_unit(given))
        return fail_misuse(
            log,
            "unknown unit \"%.*s\": use a length, such as mm, m, km, ft, mi, nmi, nm or "
            "angstrom, or an angle, such as mas, arcsec, arcmin, deg or rad",
            SHOWN(unit_text));
    if (!geometry) {
        *radius = *radius * given.times / given.per;
        return true;
    }
    bool is_earth = is_on_earth(geometry->metric), is_arc = is_earth && given.kind == UNIT_ANGLE;
    if (is_earth && is_word(unit_text, "nm"))
        return fail_misuse(log, "on the Earth, write nautical miles as nmi, and nanometres in m");
    unit own = is_arc ? DEGREES : unit_of(unit_of_distances(geometry));
    double times, per;
    if (own.kind != given.kind || !find_ratio(given, own, &times, &per))
        return fail_misuse(
            log, "a radius in %.*s needs %s; or give a bare number, in the unit of the distances",
            SHOWN(unit_text),
            given.kind == UNIT_ANGLE
                ? "`metric sky`"
                : "`metric earth`, or coordinates whose length is known, as with `unit m`");
    *radius = *radius * times / per * (is_arc ? NEARPAIR_EARTH_RADIUS * M_PI / 180 : 1);
    return true;
}

bool convert_radii(report *log, const space *geometry, span unit_text, double *radii,
                   size_t count) {
    bool has_no_unit = geometry->metric == NEARPAIR_COSINE || counts_bits(geometry->metric);
    unit given = unit_of(unit_text), own = unit_of(unit_of_distances(geometry));
    if (unit_text.size == 0 || has_no_unit ||
        (own.kind != UNIT_ABSENT && !units_differ(given, own)))
        return true;
    double factor = 1;
    if (!convert_radius(log, geometry, unit_text, &factor))
        return false;
    for (size_t at = 0; at < count; at++)
        radii[at] *= factor;
    note_in(log, "converted its radii from %.*s to %.*s", SHOWN(unit_text), SHOWN(own.text));
    return true;
}
