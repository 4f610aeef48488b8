/* Lists the columns whose values go into the results: those of `id`, `by` and `with`; and
 * that of `different`, which is read as they are. */
#include "tables/columns/columns.h"

#include <stdlib.h>

typedef struct carrier {
    selection *chosen;
    point_set *points;
    size_t *axis_of; /* for each column: 0, or 1 + the axis that holds its very values */
    bool *is_carried;
} carrier;

static kept_column keep_text(selection *chosen, size_t index, point_set *points) {
    buffer_append(&chosen->texts, &index, sizeof index);
    return (kept_column){index + 1, points->texts_per_point++, chosen->from->items[index].type,
                         KEPT_TEXT};
}

/* A unit that stood apart from the name joins it, so that the results read back the same. */
static void append_name(const column_list *columns, size_t index, buffer *name) {
    const column *item = &columns->items[index];
    span unit_text = item->meaning.unit.text;
    if (item->name.size > 0)
        buffer_append(name, item->name.start, item->name.size);
    else
        buffer_print(name, "column_%zu", index + 1);
    if (item->meaning.is_unit_declared && !item->is_unit_usual &&
        !same_text(meaning_of(item->name).unit.text, unit_text))
        buffer_print(name, " (%.*s)", (int)unit_text.size, unit_text.start);
}

static void carry(carrier *self, size_t index) {
    if (self->is_carried[index])
        return;
    self->is_carried[index] = true;
    point_set *points = self->points;
    const column_list *columns = self->chosen->from;
    const column *item = &columns->items[index];
    size_t axis = self->axis_of[index];
    kept_column kept = axis > 0 ? (kept_column){index + 1, axis - 1, item->type, KEPT_COORDINATE}
                                : keep_text(self->chosen, index, points);
    if (item->kind == COLUMN_EMPTY && item->name.size == 0)
        kept.kind = KEPT_NOTHING;
    buffer_append(&points->carried, &kept, sizeof kept);
    append_name(columns, index, &points->carried_names.text);
    name_list_add(&points->carried_names, span_of(""));
    name_list_add(&points->carried_vectors,
                  columns->has_header || axis == 0 ? item->vector : span_of("point"));
}

static bool carry_listed(carrier *self, const read_options *options) {
    const column_list *columns = self->chosen->from;

    for (span rest = span_of(options->with); rest.size > 0;) {
        span wanted = trim(take_until(&rest, ','));
        size_t first = 0, last = columns->count - 1;
        bool is_all = is_word(wanted, "all");
        if (self->points->is_trajectory && is_word(wanted, "frame")) /* which is always shown */
            continue;
        if (!is_all && options->shares_with && match_columns(columns, wanted, &first, &last) == 0) {
            name_list_add(&self->points->absent_names, wanted);
            continue;
        }
        if (!is_all && !find_columns(self->points->log, columns, wanted, "with", &first, &last))
            return false;
        for (size_t at = first; at <= last; at++)
            carry(self, at);
    }
    return true;
}

/* Wide vectors would take many times their own memory as text. */
static void find_exact_axes(carrier *self) {
    const selection *chosen = self->chosen;
    for (size_t axis = 0; axis < chosen->dimension && chosen->angles[0].role == ROLE_NONE &&
                          !column_of_axis(chosen, 0)->bit_form;
         axis++)
        if (column_of_axis(chosen, axis)->type > STORED_NUMBER)
            self->axis_of[chosen->axes[axis]] = axis + 1;
}

static void keep_labels(selection *chosen, size_t index, point_set *points, label_column *labels) {
    labels->is_given = index != NO_COLUMN;
    if (!labels->is_given)
        return;
    labels->kept = keep_text(chosen, index, points);
    labels->are_numbers =
        chosen->from->items[index].kind <= COLUMN_COUNTER && labels->kept.type != STORED_TEXT;
    append_name(chosen->from, index, &labels->name);
}

bool select_texts(const read_options *options, selection *chosen, point_set *points) {
    points->has_names = chosen->id != NO_COLUMN;
    if (points->has_names)
        keep_text(chosen, chosen->id, points);
    keep_labels(chosen, chosen->by, points, &points->by);
    keep_labels(chosen, chosen->different, points, &points->different);
    if (!options->with)
        return true;
    size_t count = chosen->from->count;
    carrier self = {chosen, points, allocate(count, sizeof(size_t)), allocate(count, sizeof(bool))};
    find_exact_axes(&self);
    bool ok = carry_listed(&self, options);
    free(self.axis_of);
    free(self.is_carried);
    return ok;
}
