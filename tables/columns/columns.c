/* Applies the options that name a file's columns, and describes the outcome. */
#include "tables/columns/columns.h"

#include "tables/columns/bits.h"
#include "tables/text/lists.h"

#include <stdlib.h>

enum { MAX_DESCRIBED = 6 };

column_list columns_named(const name_list *names) {
    size_t count = name_list_count(names);
    column_list columns = {
        .items = allocate(count, sizeof(column)), .count = count, .has_header = true};
    for (size_t at = 0; at < count; at++)
        columns.items[at].name = name_list_get(names, at);
    return columns;
}

bool read_coordinate(span text, decimal_mark mark, const selection *chosen, size_t axis,
                     double *value) {
    const column *item = column_of_axis(chosen, axis);
    written_point point;
    if (!item->has_points)
        return read_number(text, mark, value) ||
               (axis < 2 && read_angle(text, &chosen->angles[axis], value));
    size_t part = axis ^ chosen->swaps_parts;
    bool ok =
        parse_point(text, &point) && part < point.count && same_text(point.system, item->system);
    *value = ok ? point.values[part] : 0;
    return ok;
}

static bool select_one(report *log, const column_list *columns, const char *wanted,
                       const char *option, size_t *index) {
    size_t last;
    return !wanted || (find_columns(log, columns, span_of(wanted), option, index, &last) &&
                       (last == *index || fail_misuse(log, "`%s` takes one column", option)));
}

/* A column of weights or radii holds plain numbers, however much they look like bits. */
static bool select_numbers(report *log, column_list *columns, const char *wanted,
                           const char *option, size_t *index) {
    if (!select_one(log, columns, wanted, option, index))
        return false;
    if (wanted && columns->items[*index].bit_form) {
        columns->items[*index].bit_form = BITS_NONE;
        columns->items[*index].list_length = 0;
    }
    return true;
}

static bool name_extra_axis(report *log, const selection *chosen, size_t index, const char *option,
                            buffer *title) {
    for (size_t axis = 0; axis < chosen->dimension; axis++)
        if (chosen->axes[axis] == index)
            return fail_in(log, 0, "`%s` names column %zu, which is a coordinate", option,
                           index + 1);
    span name = chosen->from->items[index].name;
    if (name.size > 0)
        buffer_print(title, "%.*s", SHOWN(name));
    else
        buffer_print(title, "%zu", index + 1);
    return true;
}

/* The readers then take them just as they take the coordinates. */
static bool add_extra_axes(const read_options *options, selection *chosen, point_set *points) {
    if (options->radii && chosen->radii == chosen->weights)
        return fail_misuse(points->log, "`weights` and `radii` need a column each");
    points->has_weights = options->weights != NULL;
    points->has_radii = options->radii != NULL;
    if ((options->weights && !name_extra_axis(points->log, chosen, chosen->weights, "weights",
                                              &points->weights_name)) ||
        (options->radii &&
         !name_extra_axis(points->log, chosen, chosen->radii, "radii", &points->radii_name)))
        return false;
    if (options->weights)
        chosen->axes[chosen->dimension++] = chosen->weights;
    if (options->radii)
        chosen->axes[chosen->dimension++] = chosen->radii;
    if (options->radii && !ignores_units(options))
        buffer_set(&points->radii_unit, chosen->from->items[chosen->radii].meaning.unit.text);
    return true;
}

static bool select_listed(const read_options *options, report *log, selection *chosen) {
    bool *is_used = allocate(chosen->from->count, sizeof *is_used), ok = true;
    for (span rest = span_of(options->columns); ok && rest.size > 0;) {
        size_t first = 0, last = 0;
        ok =
            find_columns(log, chosen->from, trim(take_until(&rest, ',')), "columns", &first, &last);
        for (size_t at = first; ok && at <= last; at++) {
            ok = !is_used[at] || fail_misuse(log, "`columns` names column %zu twice", at + 1);
            is_used[at] = true;
            if (ok)
                add_axes(chosen, at);
        }
    }
    free(is_used);
    return ok;
}

static void describe_axis(const selection *chosen, size_t axis, point_set *points) {
    span name = column_of_axis(chosen, axis)->name;
    buffer label = {0};
    if (name.size > 0)
        buffer_append(&label, name.start, name.size < 60 ? name.size : 60);
    else
        buffer_print(&label, "%zu", chosen->axes[axis] + 1);
    buffer_print(&points->columns, "%s%s", axis > 0 ? ", " : "", buffer_string(&label));
    if (axis < 2)
        buffer_print(&points->axis_names[axis], "%s%s", name.size > 0 ? "" : "column ", label.data);
    buffer_free(&label);
}

static void describe(const read_options *options, const selection *chosen, point_set *points) {
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        if (axis > 0 && list_goes_on(chosen, axis - 1)) {
            if (axis == 1)
                buffer_print(&points->axis_names[1], "%s", buffer_string(&points->axis_names[0]));
            continue;
        }
        if (chosen->from->has_header)
            name_list_add(&points->coordinate_names, column_of_axis(chosen, axis)->name);
        points->is_reordered |=
            !options->columns && axis > 0 && chosen->axes[axis] < chosen->axes[axis - 1];
        if (axis + 1 < MAX_DESCRIBED || axis + 1 == chosen->dimension)
            describe_axis(chosen, axis, points);
        else if (axis + 1 == MAX_DESCRIBED)
            buffer_print(&points->columns, ", ...");
    }
}

/* Angles are converted or put together, which takes doubles. */
static nearpair_type type_of_coordinates(const selection *chosen) {
    bool are_bytes = true;
    for (size_t axis = 0; axis < chosen->dimension; axis++)
        are_bytes &= column_of_axis(chosen, axis)->bit_form != BITS_NONE;
    if (are_bytes)
        return NEARPAIR_UINT8;
    stored_type type = column_of_axis(chosen, 0)->type;
    for (size_t axis = 0; axis < chosen->dimension; axis++)
        if (column_of_axis(chosen, axis)->type != type || column_of_axis(chosen, axis)->bit_form ||
            chosen->angles[0].role != ROLE_NONE)
            return NEARPAIR_DOUBLE;
    return type == STORED_HALF    ? NEARPAIR_HALF
           : type == STORED_FLOAT ? NEARPAIR_FLOAT
                                  : NEARPAIR_DOUBLE;
}

/* Bare names such as l and b are a frame's angles only if something else says so too. */
static void find_lettered_angles(const read_options *options, const selection *chosen) {
    const column_list *columns = chosen->from;
    size_t numbers = 0;
    for (size_t at = 0; at < columns->count; at++)
        numbers += columns->items[at].kind <= COLUMN_COUNTER && !is_spoken_for(chosen, at) &&
                   columns->items[at].meaning.role != ROLE_ID;
    bool is_likely =
        options->has_metric ? options->metric == NEARPAIR_SKY : numbers == 2 || options->columns;
    for (column *east = columns->items; east + 1 < columns->items + columns->count; east++) {
        frame_kind kind = frame_of_letters(east[0].name, east[1].name);
        unit_kind measure = east->meaning.unit.kind;
        if (kind == SKY_UNSTATED || measure == UNIT_LENGTH || !(is_likely || measure == UNIT_ANGLE))
            continue;
        for (size_t part = 0; part < 2; part++) {
            east[part].meaning.role = (column_role)(ROLE_RIGHT_ASCENSION + part);
            east[part].meaning.sky.kind = kind;
        }
    }
}

/* A header's frame is for the columns whose names state none. */
static void find_meaning(column *item) {
    column_meaning *meaning = &item->meaning;
    *meaning = meaning_with(item->name, item->unit, item->ucd);
    bool is_equatorial = item->sky.kind <= SKY_FK4 || item->sky.kind == SKY_OF_DATE;
    if (!is_equatorial && is_angle_role(meaning->role) && !is_sky_role(meaning->role)) {
        meaning->role = meaning->role == ROLE_LONGITUDE ? ROLE_RIGHT_ASCENSION : ROLE_DECLINATION;
        meaning->sky = item->sky;
    } else if (meaning->sky.kind == SKY_UNSTATED && meaning->sky.equinox == 0 &&
               (is_equatorial || !is_sky_role(meaning->role))) {
        meaning->sky = item->sky;
    } else if (meaning->sky.kind == item->sky.kind && meaning->sky.equinox == 0) {
        meaning->sky.equinox = item->sky.equinox;
    }
}

static bool check_bits(const read_options *options, report *log, const selection *chosen) {
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        const column *item = column_of_axis(chosen, axis);
        if (item->bit_doubt)
            return fail_in(log, 0, "column %zu %s", chosen->axes[axis] + 1, item->bit_doubt);
        if (item->looks_hexadecimal && !asks_for_bits(options))
            return fail_in(log, 0, "column %zu " HOLDS_BITS, chosen->axes[axis] + 1);
    }
    return true;
}

bool select_columns(column_list *columns, const read_options *options, point_set *points,
                    selection *chosen) {
    size_t most_axes = columns->count;
    for (size_t at = 0; at < columns->count; at++)
        most_axes += columns->items[at].list_length;
    *chosen = (selection){.from = columns,
                          .axes = allocate(most_axes, sizeof(size_t)),
                          .id = NO_COLUMN,
                          .weights = NO_COLUMN,
                          .radii = NO_COLUMN,
                          .by = NO_COLUMN,
                          .different = NO_COLUMN};
    for (column *item = columns->items; item < columns->items + columns->count; item++)
        find_meaning(item);
    report *log = points->log;
    points->is_trajectory =
        columns->has_frames && is_by_frame(options) &&
        match_columns(columns, span_of("frame"), &(size_t){0}, &(size_t){0}) == 0;
    if (!select_one(log, columns, options->id, "id", &chosen->id) ||
        !select_numbers(log, columns, options->weights, "weights", &chosen->weights) ||
        !select_numbers(log, columns, options->radii, "radii", &chosen->radii) ||
        !select_one(log, columns, options->different, "different", &chosen->different) ||
        !select_one(log, columns, points->is_trajectory ? NULL : options->by, "by", &chosen->by))
        return false;

    find_lettered_angles(options, chosen);
    if (!(options->columns ? select_listed : guess_columns)(options, log, chosen) ||
        !check_bits(options, log, chosen) ||
        !(asks_for_bits(options) || settle_axes(options, chosen, points)))
        return false;
    points->is_unnamed =
        !columns->has_header && !options->columns && !column_of_axis(chosen, 0)->list_length;
    describe(options, chosen, points);
    if (!add_extra_axes(options, chosen, points))
        return false;
    points->dimension = chosen->dimension;
    points->type = type_of_coordinates(chosen);
    return select_texts(options, chosen, points);
}

bool check_cell_columns(const selection *chosen, const point_set *points) {
    const size_t *axes = chosen->axes;
    bool has_cell = false;
    for (size_t at = 0; at < frame_count(points); at++)
        has_cell |= is_periodic(&frame_at(points, at)->cell);
    return !has_cell ||
           (chosen->dimension - points->has_weights - points->has_radii == 3 && axes[0] == 0 &&
            axes[1] == 1 && axes[2] == 2) ||
           fail_in(points->log, 0,
                   "its lattice is for x, y, z; with other columns, give `box` or `box none`");
}

void selection_free(selection *chosen) {
    free(chosen->axes);
    buffer_free(&chosen->texts);
}
