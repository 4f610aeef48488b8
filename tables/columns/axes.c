/* Works out what the chosen columns are as axes: their order, their units, and their space. */
#include "tables/columns/columns.h"

typedef struct settling {
    const read_options *options;
    selection *chosen;
    point_set *points;
} settling;

static column_role role_of_axis(const selection *chosen, size_t axis) {
    return column_of_axis(chosen, axis)->meaning.role;
}

static void swap_axes(selection *chosen, size_t a, size_t b) {
    size_t first = chosen->axes[a];
    chosen->axes[a] = chosen->axes[b];
    chosen->axes[b] = first;
}

/* The option `unit` has one entry for all axes, or one for each. It is for those that state none.
 * Hours alone are for the right ascension. */
static unit unit_of_axis(const settling *self, size_t axis, unit_kind wanted) {
    const column *item = column_of_axis(self->chosen, axis);
    span list =
        span_of(self->options->unit && !ignores_units(self->options) ? self->options->unit : "");
    bool is_for_all = !contains(list, ",");
    for (size_t at = 0; !is_for_all && at < axis; at++)
        take_until(&list, ',');
    unit own = item->meaning.unit, given = typed_unit(take_until(&list, ','));
    if (given.kind == UNIT_ABSENT || (is_for_all && axis > 0 && given.times == HOURS.times))
        return own;
    bool is_taken = (wanted == UNIT_ABSENT || wanted == given.kind) &&
                    (!is_known_unit(own) || item->is_unit_usual || !units_differ(own, given));
    *(is_taken ? &self->points->took_unit : &self->points->has_other_unit) = true;
    return is_taken ? given : own;
}

static void add_conversion(const settling *self, size_t axis, unit from, unit to) {
    conversion step = {.axis = axis};
    if (!find_ratio(from, to, &step.times, &step.per) || step.times == step.per)
        return;
    buffer_append(&self->points->conversions, &step, sizeof step);
    note_in(self->points->log, "converted column %zu from %.*s to %.*s",
            self->chosen->axes[axis] + 1, SHOWN(from.text), SHOWN(to.text));
}

/* ---- On a sphere ----------------------------------------------------------------------------- */

/* The metric that the names imply, or Euclid's. */
static nearpair_metric named_metric(const selection *chosen) {
    column_role a = role_of_axis(chosen, 0), b = role_of_axis(chosen, 1);
    if (a == b || !is_angle_role(a) || !is_angle_role(b) || is_sky_role(a) != is_sky_role(b))
        return NEARPAIR_EUCLIDEAN;
    return is_sky_role(a) ? NEARPAIR_SKY : NEARPAIR_EARTH;
}

/* Reads an axis as an angle of this role, and converts it to degrees unless that is not wanted. */
static bool settle_angle(const settling *self, size_t axis, column_role role, bool wants_degrees) {
    const column *item = column_of_axis(self->chosen, axis);
    unit given = unit_of_axis(self, axis, UNIT_ANGLE);
    bool is_known = given.kind == UNIT_ANGLE;
    bool may_be_hours = role == ROLE_RIGHT_ASCENSION && item->meaning.sky.kind <= SKY_FK4;
    self->chosen->angles[axis] =
        (angle_rule){role, is_known ? given.times / given.per : 1,
                     is_known ? given.times == HOURS.times : may_be_hours, is_known};
    if (!wants_degrees)
        return true;
    self->points->may_be_hours |= may_be_hours && !is_known;
    add_conversion(self, axis, given, DEGREES);
    return is_known || given.kind == UNIT_ABSENT ||
           fail_in(
               self->points->log, 0,
               "the column %.*s is in \"%.*s\", which is not a known unit of angle: state one, "
               "as in `unit deg`, or if the points are not on a sphere, give `metric euclidean`%s",
               SHOWN(item->name), SHOWN(given.text),
               is_utf8(given.text) ? ""
                                   : "; it is not UTF-8, so `encoding` may be all that is needed");
}

static bool settle_frame(const settling *self, bool is_named) {
    sky_frame own[2];
    for (size_t axis = 0; axis < 2; axis++)
        own[axis] = column_of_axis(self->chosen, axis)->meaning.sky;
    bool is_stated[] = {own[0].kind != SKY_UNSTATED || own[0].equinox > 0,
                        own[1].kind != SKY_UNSTATED || own[1].equinox > 0};
    if (is_named || is_stated[0])
        self->points->sky = settled_frame(own[!is_stated[0]]);
    /* A name such as "Dec" may lean on its partner's, but no galactic latitude does. */
    bool is_one_stated = is_stated[0] != is_stated[1] && self->points->sky.kind <= SKY_FK4;
    return !is_named || is_one_stated ||
           is_same_frame(settled_frame(own[0]), settled_frame(own[1])) ||
           fail_in(self->points->log, 0,
                   "columns %zu and %zu are in different frames on the sky: choose a pair with "
                   "`columns`",
                   self->chosen->axes[0] + 1, self->chosen->axes[1] + 1);
}

/* Maps put the longitude on x, and surveyors the latitude. */
static bool check_order(const settling *self, bool is_earth) {
    const selection *chosen = self->chosen;
    if (role_of_axis(chosen, !is_earth) != ROLE_X || role_of_axis(chosen, is_earth) != ROLE_Y ||
        (self->options->columns && is_digit(self->options->columns[0])))
        return true;
    span first = column_of_axis(chosen, 0)->name, second = column_of_axis(chosen, 1)->name;
    return fail_in(
        self->points->log, 0,
        "x is usually the %s, but stands in the place of the %s: give `columns %.*s,%.*s`, or "
        "to keep this order, `columns %zu,%zu`",
        is_earth ? "longitude" : "right ascension", is_earth ? "latitude" : "declination",
        SHOWN(second), SHOWN(first), chosen->axes[0] + 1, chosen->axes[1] + 1);
}

static bool settle_sphere(const settling *self, nearpair_metric named) {
    selection *chosen = self->chosen;
    point_set *points = self->points;
    nearpair_metric metric = self->options->has_metric ? self->options->metric : named;
    bool is_earth = is_on_earth(metric), is_named = is_spherical(named);
    column_role first = role_of_axis(chosen, 0);
    points->is_north_first = first == ROLE_LATITUDE || first == ROLE_DECLINATION;
    points->is_reordered = is_named && is_spherical(metric) && points->is_north_first != is_earth;
    if (points->is_reordered)
        swap_axes(chosen, 0, 1);
    points->is_north_first = is_spherical(metric) ? is_earth : points->is_north_first;
    points->metric = named;
    points->is_geographic = is_earth || named == NEARPAIR_EARTH;
    bool ok = is_named || check_order(self, is_earth);
    for (size_t axis = 0; ok && axis < 2; axis++) {
        size_t by_place = (is_earth ? ROLE_LATITUDE : ROLE_RIGHT_ASCENSION) + axis;
        ok = settle_angle(self, axis, is_named ? role_of_axis(chosen, axis) : (column_role)by_place,
                          is_spherical(metric));
    }
    return ok && (points->is_geographic || settle_frame(self, is_named));
}

/* ---- In flat space --------------------------------------------------------------------------- */

static bool refuse_units(const settling *self, size_t a, unit first, size_t b, unit second) {
    return fail_in(self->points->log, 0,
                   "column %zu is in %.*s but column %zu is in %.*s, so they cannot be brought to "
                   "one unit: choose other `columns`, state a missing unit with `unit`, or give "
                   "`unit none` to take the numbers as they stand",
                   self->chosen->axes[a] + 1, SHOWN(first.text), self->chosen->axes[b] + 1,
                   SHOWN(second.kind == UNIT_ABSENT ? span_of("no stated unit") : second.text));
}

/* Distances add the axes up, so they need one unit. What a name has in brackets may be a mere
 * remark, so an unknown one counts only beside a known one. */
static bool settle_lengths(const settling *self) {
    const selection *chosen = self->chosen;
    unit first = unit_of(span_of("")), none = first;
    size_t first_axis = 0, unstated = NO_COLUMN;
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        unit own = unit_of_axis(self, axis, UNIT_ABSENT);
        bool is_remark = !is_known_unit(own) && !is_known_unit(first) &&
                         !column_of_axis(chosen, axis)->meaning.is_unit_declared;
        if (first.kind == UNIT_ABSENT) {
            first = own;
            first_axis = axis;
        }
        unstated = own.kind == UNIT_ABSENT ? axis : unstated;
        if (!is_remark && !find_ratio(own, first, &(double){0}, &(double){0}))
            return refuse_units(self, first_axis, first, axis, own);
        add_conversion(self, axis, own, first);
    }
    buffer_set(&self->points->unit, first.text);
    return unstated == NO_COLUMN || self->points->conversions.size == 0 ||
           refuse_units(self, first_axis, first, unstated, none);
}

static bool settle_flat(const settling *self) {
    const selection *chosen = self->chosen;
    size_t named = 0, angles = 0;
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        column_meaning meaning = column_of_axis(chosen, axis)->meaning;
        named += is_angle_role(meaning.role) && !is_loose(meaning);
        angles += unit_of_axis(self, axis, UNIT_ABSENT).kind == UNIT_ANGLE;
    }
    if (!self->options->has_metric && !ignores_units(self->options) &&
        (named == 2 || (angles == 2 && chosen->dimension == 2)))
        return fail_in(
            self->points->log, 0,
            "two of the coordinates are angles: for a sphere, take those alone, with "
            "`metric sky` or `metric earth`, or to measure them as flat, give `metric euclidean`");
    return ignores_units(self->options) || settle_lengths(self);
}

/* ---- On a map -------------------------------------------------------------------------------- */

static size_t place_on_map(column_role role) {
    return role == ROLE_X || role == ROLE_LONGITUDE  ? 0
           : role == ROLE_Y || role == ROLE_LATITUDE ? 1
                                                     : 2;
}

/* Whether the axes are a geometry's x and y, and perhaps z. If so, they are put in that order. */
static bool order_geometry(selection *chosen) {
    if (column_of_axis(chosen, 0)->has_points)
        return chosen->dimension == column_of_axis(chosen, 0)->list_length;
    size_t ordered[3] = {NO_COLUMN, NO_COLUMN, NO_COLUMN};
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        if (column_of_axis(chosen, axis)->system.size == 0)
            return false;
        ordered[place_on_map(role_of_axis(chosen, axis))] = chosen->axes[axis];
    }
    if (ordered[0] == NO_COLUMN || ordered[1] == NO_COLUMN || chosen->dimension > 3)
        return false;
    memcpy(chosen->axes, ordered, chosen->dimension * sizeof *ordered);
    return true;
}

/* Angles become degrees here. Any projection is left to the converter, once all points are in. */
static bool settle_map(const settling *self) {
    const read_options *options = self->options;
    selection *chosen = self->chosen;
    point_set *points = self->points;
    const column *east = column_of_axis(chosen, 0);
    points->lacks_system = is_word(east->system, NO_SYSTEM);
    bool is_wgs_84 = is_word(east->system, WGS_84 "|SRID=4326");
    points->is_geographic = is_wgs_84 || east->meaning.role == ROLE_LONGITUDE ||
                            unit_of_axis(self, 0, UNIT_ABSENT).kind == UNIT_ANGLE ||
                            (points->lacks_system && asks_for_sphere(options));
    points->is_scan = chosen->from->is_scan;
    buffer_set(&points->system, points->lacks_system || is_wgs_84 ? span_of("") : east->system);
    if (east->has_points && (points->is_geographic || asks_for_sphere(options)))
        chosen->dimension = 2;
    if (!points->is_geographic)
        return settle_lengths(self);
    points->metric = chosen->dimension == 2 ? NEARPAIR_EARTH : NEARPAIR_EUCLIDEAN;
    points->is_north_first =
        chosen->dimension == 2 && (!options->has_metric || options->metric != NEARPAIR_SKY);
    if (points->is_north_first) {
        swap_axes(chosen, 0, 1);
        chosen->swaps_parts = true;
    }
    if (chosen->dimension == 3)
        add_conversion(self, 2, unit_of_axis(self, 2, UNIT_LENGTH), METRES);
    return settle_angle(self, points->is_north_first, ROLE_LONGITUDE, true) &&
           settle_angle(self, !points->is_north_first, ROLE_LATITUDE, true);
}

bool settle_axes(const read_options *options, selection *chosen, point_set *points) {
    const settling self = {options, chosen, points};
    if (!ignores_units(options) && order_geometry(chosen))
        return settle_map(&self);
    nearpair_metric named = chosen->dimension == 2 ? named_metric(chosen) : NEARPAIR_EUCLIDEAN;
    return is_spherical(named) || (chosen->dimension == 2 && asks_for_sphere(options))
               ? settle_sphere(&self, named)
               : settle_flat(&self);
}
