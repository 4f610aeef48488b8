/* Applies --columns and --id to a file's columns, and describes the outcome. */
#include "read/columns/columns.h"

#include "base/report.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_LISTED = 40, MAX_DESCRIBED = 6 };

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

void report_columns(const char *file, const column_list *columns, const char *problem,
                    const char *flag) {
    buffer list = {0};
    for (size_t at = 0; at < columns->count && at < MAX_LISTED; at++) {
        const column *item = &columns->items[at];
        buffer_print(&list, "%s%zu", at > 0 ? ", " : "", at + 1);
        if (item->name.size > 0)
            buffer_print(&list, " %.*s", SHOWN(item->name));
        else if (item->example.size > 0)
            buffer_print(&list, " (%.*s)", SHOWN(item->example));
    }
    if (columns->count > MAX_LISTED)
        buffer_print(&list, " and so on up to %zu", columns->count);
    report_failure(STATUS_FAILED, file, 0, "%s: choose with %s, by name or number: %s", problem,
                   flag, buffer_string(&list));
    buffer_free(&list);
}

static size_t count_named(const column_list *columns, span name, bool is_exact, size_t *found) {
    size_t matches = 0;
    for (size_t at = 0; at < columns->count; at++) {
        span other = columns->items[at].name;
        if (other.size == 0 || !same_text(other, name))
            continue;
        bool is_same_case =
            other.size == name.size && memcmp(other.start, name.start, name.size) == 0;
        if (is_same_case || !is_exact) {
            *found = at;
            matches++;
        }
    }
    return matches;
}

static bool read_position(const column_list *columns, span text, size_t *index) {
    uint64_t number;
    if (!read_count(text, &number) || number < 1 || number > columns->count)
        return false;
    *index = (size_t)number - 1;
    return true;
}

/* Finds a column by number or name, or a range such as 2-5. */
static bool find_columns(const char *file, const column_list *columns, span wanted,
                         const char *flag, size_t *first, size_t *last) {
    size_t matches = read_position(columns, wanted, first);
    if (matches == 0)
        matches = count_named(columns, wanted, true, first);
    if (matches == 0)
        matches = count_named(columns, wanted, false, first);
    if (matches == 1) {
        *last = *first;
        return true;
    }
    span high = wanted, low = take_until(&high, '-');
    if (matches == 0 && read_position(columns, low, first) && read_position(columns, high, last) &&
        *first <= *last)
        return true;
    buffer problem = {0};
    buffer_print(&problem, "there is %s column \"%.*s\"", matches > 0 ? "more than one" : "no",
                 SHOWN(wanted));
    report_columns(file, columns, buffer_string(&problem), flag);
    buffer_free(&problem);
    return false;
}

static bool select_id(const read_options *options, const char *file, selection *chosen) {
    size_t last;
    const char *flag = options->is_other ? "--other-id" : "--id";
    if (!find_columns(file, chosen->from, span_of(options->id), flag, &chosen->id, &last))
        return false;
    return last == chosen->id || fail_usage("%s takes one column", flag);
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
                chosen->axes[chosen->dimension++] = at;
        }
    }
    free(is_used);
    return ok;
}

static const column *column_of_axis(const selection *chosen, size_t axis) {
    return &chosen->from->items[chosen->axes[axis]];
}

/* Two columns named as angles imply their sphere, and are put in the order that it takes. */
static void imply_sphere(const read_options *options, selection *chosen, point_set *points) {
    if (chosen->dimension != 2 || (options->has_metric && !is_spherical(options->metric)))
        return;
    column_role a = column_of_axis(chosen, 0)->meaning.role;
    column_role b = column_of_axis(chosen, 1)->meaning.role;
    column_role low = a < b ? a : b, high = a < b ? b : a;
    bool is_earth = low == ROLE_LATITUDE && high == ROLE_LONGITUDE;
    if (!is_earth && !(low == ROLE_RIGHT_ASCENSION && high == ROLE_DECLINATION))
        return;
    points->implies_metric = true;
    points->metric = is_earth ? NEARPAIR_EARTH : NEARPAIR_SKY;
    nearpair_metric metric = options->has_metric ? options->metric : points->metric;
    bool starts_with_latitude = a == ROLE_LATITUDE || a == ROLE_DECLINATION;
    if (starts_with_latitude != (metric == NEARPAIR_EARTH)) {
        size_t first = chosen->axes[0];
        chosen->axes[0] = chosen->axes[1];
        chosen->axes[1] = first;
    }
    for (size_t axis = 0; axis < 2; axis++)
        points->degrees_per_unit[axis] = column_of_axis(chosen, axis)->meaning.degrees_per_unit;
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
        if (chosen->from->has_header)
            name_list_add(&points->coordinate_names, column_of_axis(chosen, axis)->name);
        points->is_reordered |= axis > 0 && chosen->axes[axis] < chosen->axes[axis - 1];
        if (axis + 1 < MAX_DESCRIBED || axis + 1 == chosen->dimension)
            describe_axis(chosen, axis, points);
        else if (axis + 1 == MAX_DESCRIBED)
            buffer_print(&points->columns, ", ...");
    }
}

bool select_columns(column_list *columns, const read_options *options, point_set *points,
                    selection *chosen) {
    *chosen = (selection){columns, allocate(columns->count, sizeof(size_t)), 0, NO_COLUMN};
    for (column *item = columns->items; item < columns->items + columns->count; item++)
        item->meaning = meaning_with_unit(item->name, item->unit);
    if (options->id && !select_id(options, points->file, chosen))
        return false;
    if (!(options->columns ? select_listed : guess_columns)(options, points->file, chosen))
        return false;
    imply_sphere(options, chosen, points);
    describe(chosen, points);
    points->dimension = chosen->dimension;
    points->has_names = chosen->id != NO_COLUMN;
    return true;
}

void selection_free(selection *chosen) {
    free(chosen->axes);
}
