/* Applies --columns, --id, --weights and --by to a file's columns, and describes the outcome. */
#include "read/columns/columns.h"

#include "base/report.h"

#include <stdlib.h>

enum { MAX_DESCRIBED = 6 };

column_list columns_named(const name_list *names) {
    size_t count = name_list_count(names);
    column_list columns = {allocate(count, sizeof(column)), count, true, false};
    for (size_t at = 0; at < count; at++)
        columns.items[at].name = name_list_get(names, at);
    return columns;
}

const char *columns_flag(const read_options *options) {
    return options->is_other ? "--other-columns" : "--columns";
}

static bool select_one(const char *file, const column_list *columns, const char *wanted,
                       const char *flag, size_t *index) {
    size_t last;
    if (!find_columns(file, columns, span_of(wanted), flag, index, &last))
        return false;
    return last == *index || fail_usage("%s takes one column", flag);
}

static const char *weights_flag(const read_options *options) {
    return options->is_other ? "--other-weights" : "--weights";
}

/* The readers then take the weights just as they take the coordinates. */
static bool add_weights_as_axis(const read_options *options, point_set *points, selection *chosen) {
    for (size_t axis = 0; axis < chosen->dimension; axis++)
        if (chosen->axes[axis] == chosen->weights)
            return fail_in(points->file, 0, "%s names column %zu, which is a coordinate",
                           weights_flag(options), chosen->weights + 1);
    span name = chosen->from->items[chosen->weights].name;
    if (name.size > 0)
        buffer_print(&points->weights_name, "%.*s", SHOWN(name));
    else
        buffer_print(&points->weights_name, "%zu", chosen->weights + 1);
    chosen->axes[chosen->dimension++] = chosen->weights;
    return points->has_weights = true;
}

static bool select_listed(const read_options *options, const char *file, selection *chosen) {
    bool *is_used = allocate(chosen->from->count, sizeof *is_used), ok = true;
    for (span rest = span_of(options->columns); ok && rest.size > 0;) {
        size_t first = 0, last = 0;
        ok = find_columns(file, chosen->from, trim(take_until(&rest, ',')), columns_flag(options),
                          &first, &last);
        for (size_t at = first; ok && at <= last; at++) {
            ok = !is_used[at] ||
                 fail_usage("%s names column %zu twice", columns_flag(options), at + 1);
            is_used[at] = true;
            if (ok)
                add_axes(chosen, at);
        }
    }
    free(is_used);
    return ok;
}

/* Distances add the axes up, so they need one unit. */
static void compare_units(const selection *chosen, point_set *points) {
    const column *first = NULL;
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        const column *item = column_of_axis(chosen, axis);
        unit own = item->meaning.unit;
        if (!is_known_unit(own) && !item->meaning.is_unit_declared)
            continue;
        if (!first) {
            first = item;
            buffer_append(&points->unit, own.text.start, own.text.size);
        } else if (units_differ(first->meaning.unit, own)) {
            warning("%s: column %zu is in %.*s but column %zu is in %.*s, and neither is converted",
                    points->file, (size_t)(first - chosen->from->items) + 1,
                    SHOWN(first->meaning.unit.text), chosen->axes[axis] + 1, SHOWN(own.text));
            return;
        }
    }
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

static void describe(const selection *chosen, point_set *points) {
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        if (axis > 0 && list_goes_on(chosen, axis - 1)) {
            if (axis == 1)
                buffer_print(&points->axis_names[1], "%s", buffer_string(&points->axis_names[0]));
            continue;
        }
        if (chosen->from->has_header)
            name_list_add(&points->coordinate_names, column_of_axis(chosen, axis)->name);
        points->is_reordered |= axis > 0 && chosen->axes[axis] < chosen->axes[axis - 1];
        if (axis + 1 < MAX_DESCRIBED || axis + 1 == chosen->dimension)
            describe_axis(chosen, axis, points);
        else if (axis + 1 == MAX_DESCRIBED)
            buffer_print(&points->columns, ", ...");
    }
}

/* Angles are converted or put together, which takes doubles. */
static nearpair_type type_of_coordinates(const selection *chosen) {
    stored_type type = column_of_axis(chosen, 0)->type;
    for (size_t axis = 0; axis < chosen->dimension; axis++)
        if (column_of_axis(chosen, axis)->type != type || chosen->angles[0].role != ROLE_NONE)
            return NEARPAIR_DOUBLE;
    return type == STORED_HALF    ? NEARPAIR_HALF
           : type == STORED_FLOAT ? NEARPAIR_FLOAT
                                  : NEARPAIR_DOUBLE;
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
                          .by = NO_COLUMN};
    for (column *item = columns->items; item < columns->items + columns->count; item++)
        item->meaning = meaning_with(item->name, item->unit, item->ucd);
    if (options->id && !select_one(points->file, columns, options->id,
                                   options->is_other ? "--other-id" : "--id", &chosen->id))
        return false;
    if (options->weights && !select_one(points->file, columns, options->weights,
                                        weights_flag(options), &chosen->weights))
        return false;
    if (options->by && !select_one(points->file, columns, options->by,
                                   options->is_other ? "--other-by" : "--by", &chosen->by))
        return false;
    if (!(options->columns ? select_listed : guess_columns)(options, points->file, chosen))
        return false;
    if (!settle_sphere(options, chosen, points))
        return false;
    if (!points->is_on_sphere)
        compare_units(chosen, points);
    points->is_unnamed = !columns->has_header && !options->columns;
    describe(chosen, points);
    if (options->weights && !add_weights_as_axis(options, points, chosen))
        return false;
    points->dimension = chosen->dimension;
    points->type = type_of_coordinates(chosen);
    return select_texts(options, chosen, points);
}

bool check_cell_columns(const selection *chosen, const point_set *points) {
    const size_t *axes = chosen->axes;
    bool has_cell = is_periodic(&points->cell);
    for (size_t at = 0; at < points->frame_cells.size / sizeof(lattice); at++)
        has_cell |= is_periodic((const lattice *)points->frame_cells.data + at);
    return !has_cell ||
           (chosen->dimension - points->has_weights == 3 && axes[0] == 0 && axes[1] == 1 &&
            axes[2] == 2) ||
           fail_in(points->file, 0,
                   "its lattice is for x, y, z; with other columns, give --box or --box none");
}

void selection_free(selection *chosen) {
    free(chosen->axes);
    buffer_free(&chosen->texts);
}
