/* Chooses among the converter's columns as among a table's, and reads the batches of points. */
#include "tables/converter/answer.h"

#include "tables/columns/bits.h"
#include "tables/text/angles.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct converted_table {
    exchange *answer;
    point_set *points;
    table_layout layout;
    buffer types; /* a letter for each column */
    name_list vectors, systems;
    buffer skies; /* a sky_frame for each */
    buffer sample_text;
    uint64_t rows; /* or 0 if the converter does not know */
    bool skips_invalid;

    selection chosen;
    buffer text_columns; /* a uint64_t for each column that comes as text */
    bool has_text_axes;
    buffer texts;  /* of the batch */
    span *unread;  /* of each of those columns' texts */
    field *fields; /* the current row's texts, by column */
    buffer angle_store;
    buffer doubles; /* of the batch, if the points are bytes */
} converted_table;

static void take_column(converted_table *self, span body) {
    span type = take_until(&body, '\0');
    buffer_append(&self->types, type.size > 0 ? type.start : "t", 1);
    name_list_add(&self->layout.names, trim(take_until(&body, '\0')));
    name_list_add(&self->layout.units, take_until(&body, '\0'));
    name_list_add(&self->layout.ucds, take_until(&body, '\0'));
    name_list_add(&self->vectors, take_until(&body, '\0'));
    name_list_add(&self->systems, take_until(&body, '\0'));
    sky_frame sky = frame_in_header(body);
    buffer_append(&self->skies, &sky, sizeof sky);
}

/* Reads up to the end of the sample. */
static bool read_description(converted_table *self) {
    exchange *answer = self->answer;

    for (span body; answer->tag != TAG_FAILED && take_record(answer, &body); next_record(answer)) {
        if (answer->tag == TAG_COLUMN && self->types.size < MAX_COLUMNS) {
            take_column(self, body);
        } else if (answer->tag == TAG_HEADER) {
            self->layout.sky = frame_in_header(body);
        } else if (answer->tag == TAG_ROWS && body.size == sizeof self->rows) {
            memcpy(&self->rows, body.start, sizeof self->rows);
        } else if (answer->tag == TAG_TRAITS) {
            self->skips_invalid |= self->points->marks_absences = contains(body, TRAIT_GAPS);
            self->layout.columns.is_scan = contains(body, TRAIT_SCAN);
            self->layout.columns.may_be_picked = contains(body, TRAIT_PICKED);
            self->layout.columns.has_frames = contains(body, TRAIT_FRAMES);
        } else if (answer->tag == TAG_SAMPLE && self->types.size > 0) {
            buffer_append(&self->sample_text, body.start, body.size);
            buffer_append(&self->sample_text, "\n", 1);
            return true;
        } else {
            return fail_protocol(answer);
        }
    }
    return false;
}

static stored_type type_for(char letter) {
    return letter == TYPE_NUMBERS   ? STORED_NUMBER
           : letter == TYPE_HALVES  ? STORED_HALF
           : letter == TYPE_FLOATS  ? STORED_FLOAT
           : letter == TYPE_DOUBLES ? STORED_DOUBLE
                                    : STORED_TEXT;
}

/* A column's type outranks what its first values look like. */
static void apply_types(converted_table *self) {
    for (size_t at = 0; at < self->types.size; at++) {
        column *item = &self->layout.columns.items[at];
        char type = self->types.data[at];
        item->vector = name_list_get(&self->vectors, at);
        item->type = type_for(type);
        sky_frame own = ((const sky_frame *)self->skies.data)[at];
        item->sky = is_same_frame(own, (sky_frame){0}) ? item->sky : own;
        item->system = item->has_points ? item->system : name_list_get(&self->systems, at);
        item->list_length *= item->has_points; /* the sample has only the start of a long list */
        if (item->kind == COLUMN_ANGLE_PART)
            continue;
        bool is_named = is_coordinate_role(meaning_with(item->name, item->unit, item->ucd).role);
        if (item->type != STORED_TEXT)
            item->kind = item->kind == COLUMN_COUNTER ? COLUMN_COUNTER : COLUMN_NUMBERS;
        else if (type == TYPE_LISTS || (item->kind <= COLUMN_COUNTER && !is_named))
            item->kind = COLUMN_DOUBTFUL;
    }
}

static bool comes_as_text(const converted_table *self, size_t axis) {
    return column_of_axis(&self->chosen, axis)->type == STORED_TEXT ||
           is_bit_text(column_of_axis(&self->chosen, axis)) || is_split_angle(&self->chosen, axis);
}

static void append_number(buffer *list, uint64_t number) {
    buffer_append(list, &number, sizeof number);
}

static size_t count_text_columns(const converted_table *self) {
    return self->text_columns.size / sizeof(uint64_t);
}

static void list_text_columns(converted_table *self) {
    const selection *chosen = &self->chosen;
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        const column *item = column_of_axis(chosen, axis);
        if (is_bit_text(item) && list_goes_on(chosen, axis))
            continue;
        for (size_t part = 0; comes_as_text(self, axis) && part <= item->parts_after; part++)
            append_number(&self->text_columns, chosen->axes[axis] + part);
        if (is_split_angle(chosen, axis) && item->sign_number > 0)
            append_number(&self->text_columns, item->sign_number - 1);
    }
    self->has_text_axes = self->text_columns.size > 0;
    for (size_t place = 0; place < self->points->texts_per_point; place++)
        append_number(&self->text_columns, kept_as_text(chosen, place));
    self->unread = allocate(count_text_columns(self), sizeof *self->unread);
    self->fields = allocate(self->types.size, sizeof *self->fields);
}

/* Bytes are checked before they are narrowed. */
static nearpair_type type_sent(const point_set *points) {
    return points->type == NEARPAIR_UINT8 ? NEARPAIR_DOUBLE : points->type;
}

static void send_choice(const converted_table *self) {
    buffer choice = {0};
    append_number(&choice, self->chosen.dimension);
    append_number(&choice, size_of_type(type_sent(self->points)));

    for (size_t axis = 0; axis < self->chosen.dimension; axis++)
        append_number(&choice, comes_as_text(self, axis) ? UINT64_MAX : self->chosen.axes[axis]);
    buffer_append(&choice, self->text_columns.data, self->text_columns.size);
    send_record(self->answer, TAG_CHOICE, choice.data, choice.size);
    buffer_free(&choice);
}

static span text_of_axis(converted_table *self, size_t axis) {
    record row = {.fields = self->fields, .count = self->types.size};
    size_t index = self->chosen.axes[axis];
    return is_split_angle(&self->chosen, axis)
               ? join_angle(&row, index, column_of_axis(&self->chosen, axis), &self->angle_store)
               : trim(self->fields[index].text);
}

/* Takes the next row's texts, and reads those that are coordinates, which are then doubles. */
static void take_texts(converted_table *self, void *point) {
    const uint64_t *columns = (const uint64_t *)self->text_columns.data;
    for (size_t at = 0; at < count_text_columns(self); at++)
        self->fields[columns[at]].text = take_until(&self->unread[at], '\0');
    for (size_t axis = 0; self->has_text_axes && axis < self->chosen.dimension; axis++) {
        if (!comes_as_text(self, axis))
            continue;
        span text = text_of_axis(self, axis);
        const column *item = column_of_axis(&self->chosen, axis);
        double *value = (double *)point + axis;
        if (is_bit_text(item)) {
            if (!read_bits(text, item, value))
                *value = NAN;
            axis += item->list_length - 1;
            continue;
        }
        self->points->has_rounded_integers |= is_rounded_integer(text);
        if (!read_coordinate(text, self->layout.decimal, &self->chosen, axis, value))
            *value = NAN;
    }
}

static bool fail_at_row(converted_table *self, size_t axis, double value) {
    const point_set *points = self->points;
    const column *item = column_of_axis(&self->chosen, axis);
    span name = item->vector.size > 0 ? item->vector : item->name;
    span text = comes_as_text(self, axis) ? text_of_axis(self, axis) : span_of("");
    buffer found = {0};
    if (item->bit_form && (text.size > 0 || isfinite(value))) {
        if (text.size > 0)
            buffer_print(&found, "\"%.*s\", which is not ", SHOWN(text));
        else
            buffer_print(&found, "%.15g, in place of ", value);
        describe_bits(item, &found);
        buffer_print(&found, ",");
    } else if (text.size > 0)
        buffer_print(&found, "\"%.*s\", which is not a finite number,", SHOWN(text));
    else
        buffer_print(&found, "%s",
                     isinf(value)            ? "infinity"
                     : item->vector.size > 0 ? "NaN, or no vector of the usual length,"
                                             : "NaN or no value");
    report_fault(
        points->log, 0, "row %" PRIu64 " (counting from 0) has %s in column %zu (%.*s); %s",
        point_set_rows(points), buffer_string(&found), self->chosen.axes[axis] + 1, SHOWN(name),
        item->kind > COLUMN_DOUBTFUL && !item->has_points && !is_bit_text(item)
            ? "choose other `columns`"
            : "`skip-invalid` leaves such rows out");
    buffer_free(&found);
    return false;
}

static bool read_texts(converted_table *self) {
    self->texts.size = 0;
    for (size_t at = 0; at < count_text_columns(self); at++) {
        span body;
        if (self->answer->tag != TAG_TEXTS || !take_record(self->answer, &body))
            return fail_protocol(self->answer);
        buffer_append(&self->texts, body.start, body.size);
        self->unread[at].size = body.size;
        next_record(self->answer);
    }
    const char *start = buffer_span(&self->texts).start;
    for (size_t at = 0; at < count_text_columns(self); start += self->unread[at++].size)
        self->unread[at].start = start;
    return true;
}

/* The batch is read straight into place, and closes up over any rows that are left out. */
static bool read_batch(converted_table *self) {
    exchange *answer = self->answer;
    point_set *points = self->points;
    nearpair_type type = type_sent(points);
    size_t dimension = points->dimension, row_bytes = dimension * size_of_type(type);
    if (points->lent.data || !read_texts(self) || answer->tag != TAG_POINTS ||
        answer->left % row_bytes != 0)
        return fail_protocol(answer);
    size_t rows = (size_t)(answer->left / row_bytes);
    char *kept = point_set_room(points, rows);
    char *point =
        kept && type != points->type ? buffer_room(&self->doubles, rows * row_bytes) : kept;
    if (!point || !take_record_into(answer, point, rows * row_bytes))
        return false;
    for (size_t row = 0; row < rows; row++, point += row_bytes) {
        if (self->text_columns.size > 0)
            take_texts(self, point);
        size_t axis = type == points->type ? first_not_finite(point, type, dimension) : 0;
        while (type != points->type && axis < dimension && is_byte(float_at(point, type, axis)))
            axis++;
        if (axis < dimension && !self->skips_invalid)
            return fail_at_row(self, axis, float_at(point, type, axis));
        if (axis < dimension) {
            point_set_skip(points, points->count);
            continue;
        }
        if (type != points->type)
            point_set_store(points, kept, (const double *)point, dimension);
        else if (kept != point)
            memcpy(kept, point, row_bytes);
        kept += point_bytes(points);
        points->count++;
        for (size_t place = 0; place < points->texts_per_point; place++)
            name_list_add(&points->texts, self->fields[kept_as_text(&self->chosen, place)].text);
    }
    return true;
}

static bool begin_frame(converted_table *self) {
    lattice cell = {0};
    if (!take_record_into(self->answer, cell.vectors, sizeof cell.vectors))
        return false;
    if (!self->answer->options->ignores_cell)
        find_periodic_vectors(&cell);
    point_set_begin_frame(self->points, &cell, false);
    return true;
}

/* The converter has seen that they are finite. */
static bool borrow_points(converted_table *self) {
    stream *link = &self->answer->link;
    nearpair_points view;
    if (!link->borrow || self->points->coordinates || self->text_columns.size > 0 ||
        !link->borrow(link, &view) || view.dimension != self->points->dimension)
        return fail_protocol(self->answer);
    point_set_borrow(self->points, view);
    if (self->points->has_weights || self->points->has_radii) /* which are taken out of them */
        return point_set_edit(self->points) != NULL;
    return true;
}

static bool read_batches(converted_table *self) {
    point_set *points = self->points;
    if (!point_set_admits(points, self->rows))
        return false;
    list_text_columns(self);
    send_choice(self);
    for (record_tag tag; (tag = next_record(self->answer)) != TAG_END;) {
        if (tag != TAG_LENT)
            point_set_expect(points, self->rows);
        if (!(tag == TAG_CELL ? begin_frame : tag == TAG_LENT ? borrow_points : read_batch)(self))
            return false;
        points->log->show_progress(
            points->log, self->rows > 0 ? (double)point_set_rows(points) / (double)self->rows : -1);
    }
    return check_cell_columns(&self->chosen, points);
}

static bool choose_columns(converted_table *self) {
    const read_options *options = self->answer->options;
    point_set *points = self->points;
    table_sample sample;
    sample_table(&sample, buffer_span(&self->sample_text), 1, ',',
                 (other_numbers){.angles = !asks_for_bits(options)});
    profile_columns(&sample, options, &self->layout);
    apply_types(self);
    find_bits(&sample, options, &self->layout);
    bool ok = select_columns(&self->layout.columns, options, points, &self->chosen);
    bool has_text = false;
    for (size_t axis = 0; ok && axis < self->chosen.dimension; axis++)
        has_text |= column_of_axis(&self->chosen, axis)->type == STORED_TEXT;
    if (ok && has_text && !self->layout.decimal)
        ok = find_decimal_mark(&sample, &self->chosen, points->log, &self->layout);
    ok = ok && settle_angles(&sample, &self->layout, &self->chosen, points);
    sample_free(&sample);
    return ok;
}

bool read_columns(exchange *answer, point_set *points) {
    converted_table self = {.answer = answer,
                            .points = points,
                            .layout = {.delimiter = ',', .decimal = answer->options->decimal},
                            .skips_invalid = answer->options->skip_invalid};
    bool ok = read_description(&self) && choose_columns(&self) && read_batches(&self);
    selection_free(&self.chosen);
    layout_free(&self.layout);
    name_list_free(&self.vectors);
    name_list_free(&self.systems);
    buffer_free(&self.skies);
    buffer_free(&self.types);
    buffer_free(&self.sample_text);
    buffer_free(&self.text_columns);
    buffer_free(&self.texts);
    buffer_free(&self.angle_store);
    buffer_free(&self.doubles);
    free(self.unread);
    free(self.fields);
    return ok;
}
