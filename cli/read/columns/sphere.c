/* Prepares two columns of angles: their metric, their order and their units. */
#include "read/columns/columns.h"

#include "base/report.h"

static column_role role_of_axis(const selection *chosen, size_t axis) {
    return column_of_axis(chosen, axis)->meaning.role;
}

/* The metric that the names imply, or Euclid's. */
static nearpair_metric named_metric(const selection *chosen) {
    column_role a = role_of_axis(chosen, 0), b = role_of_axis(chosen, 1);
    column_role low = a < b ? a : b, high = a < b ? b : a;
    if (low == ROLE_LATITUDE && high == ROLE_LONGITUDE)
        return NEARPAIR_EARTH;
    return low == ROLE_RIGHT_ASCENSION && high == ROLE_DECLINATION ? NEARPAIR_SKY
                                                                   : NEARPAIR_EUCLIDEAN;
}

static void put_in_order(selection *chosen, nearpair_metric metric) {
    column_role role = role_of_axis(chosen, 0);
    if ((role == ROLE_LATITUDE || role == ROLE_DECLINATION) != (metric == NEARPAIR_EARTH)) {
        size_t first = chosen->axes[0];
        chosen->axes[0] = chosen->axes[1];
        chosen->axes[1] = first;
    }
}

/* Maps put the longitude on x, but the earth's metric takes the latitude first. */
static void warn_of_order(const read_options *options, const selection *chosen, const char *file) {
    bool is_earth = options->metric == NEARPAIR_EARTH;
    if (role_of_axis(chosen, !is_earth) != ROLE_X || role_of_axis(chosen, is_earth) != ROLE_Y)
        return;
    span x = column_of_axis(chosen, !is_earth)->name, y = column_of_axis(chosen, is_earth)->name;
    warning("%s: %.*s is taken as the %s, but x is usually the %s; if so, give %s %.*s,%.*s", file,
            SHOWN(x), is_earth ? "latitude" : "declination",
            is_earth ? "longitude" : "right ascension", columns_flag(options),
            SHOWN(is_earth ? y : x), SHOWN(is_earth ? x : y));
}

/* What a name has in brackets may be a remark and no unit at all. */
static bool check_unit(const column *item, const char *file) {
    unit given = item->meaning.unit;
    if (given.kind == UNIT_ABSENT || given.kind == UNIT_ANGLE)
        return true;
    if (item->meaning.is_unit_declared || given.kind == UNIT_LENGTH)
        return fail_in(file, 0,
                       "the column %.*s is in \"%.*s\", which is not a known unit of angle, such "
                       "as deg, rad, hourangle or arcsec; if the points are not on a sphere, give "
                       "--metric euclidean",
                       SHOWN(item->name), SHOWN(given.text));
    warning("%s: the column %.*s is read as degrees, as \"%.*s\" is not a known unit", file,
            SHOWN(item->name), SHOWN(given.text));
    return true;
}

static angle_rule rule_for(const column *item, column_role role) {
    unit given = item->meaning.unit;
    if (given.kind == UNIT_ANGLE)
        return (angle_rule){role, given.times / given.per, given.times == HOURS.times};
    bool is_galactic = contains(item->ucd, "galactic") ||
                       strip_one(&(span){item->name.start, item->name.size}, "glon|_glon");
    return (angle_rule){role, 1, role == ROLE_RIGHT_ASCENSION && !is_galactic};
}

bool settle_sphere(const read_options *options, selection *chosen, point_set *points) {
    if (chosen->dimension != 2)
        return true;
    nearpair_metric named = named_metric(chosen);
    nearpair_metric metric = options->has_metric ? options->metric : named;
    points->is_on_sphere = is_spherical(metric);
    if (!points->is_on_sphere && !is_spherical(named)) {
        if (!options->has_metric && column_of_axis(chosen, 0)->meaning.unit.kind == UNIT_ANGLE &&
            column_of_axis(chosen, 1)->meaning.unit.kind == UNIT_ANGLE)
            warning("%s: both columns are angles, but are measured as if flat; for a sphere, give "
                    "--metric sky or --metric earth",
                    points->file);
        return true;
    }
    if (!is_spherical(named)) {
        warn_of_order(options, chosen, points->file);
    } else if (points->is_on_sphere) {
        points->implies_metric = true;
        points->metric = named;
        put_in_order(chosen, metric);
    }
    for (size_t axis = 0; axis < 2; axis++) {
        const column *item = column_of_axis(chosen, axis);
        size_t by_place = (metric == NEARPAIR_EARTH ? ROLE_LATITUDE : ROLE_RIGHT_ASCENSION) + axis;
        chosen->angles[axis] =
            rule_for(item, is_spherical(named) ? item->meaning.role : (column_role)by_place);
        if (points->is_on_sphere && !check_unit(item, points->file))
            return false;
        unit used = item->meaning.unit.kind == UNIT_ANGLE ? item->meaning.unit : DEGREES;
        points->degrees[axis] = used.times;
        points->per_units[axis] = used.per;
    }
    points->may_be_hours = metric == NEARPAIR_SKY && chosen->angles[0].parts_are_hours &&
                           column_of_axis(chosen, 0)->meaning.unit.kind != UNIT_ANGLE;
    return true;
}
