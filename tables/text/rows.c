/* Reads a table's rows on several threads: cuts the input into blocks and joins their points. */
#include "tables/text/block.h"

#include "tables/base/pipeline.h"

#include "tables/columns/bits.h"
#include "tables/text/text_row.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A block and its points stay in a core's cache. Fuzzing needs small inputs to span several. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
enum { BLOCK_BYTES = 64 };
#else
enum { BLOCK_BYTES = 1 << 18 };
#endif

typedef struct row_reader {
    row_rules rules;
    bool is_layout_sure;

    stream *input; /* these are for fetching */
    buffer carried;
    bool has_long_line;

    point_set *points; /* and these for delivering */
    uint64_t line, input_bytes, delivered_bytes, marked_rows, joined_rows;
    uint64_t hollow_line; /* of the first row of empty fields, or 0 */
    size_t hollow_count;  /* the points before it */
    buffer last_row;
} row_reader;

static bool fetch_block(void *context, void *memory) {
    row_reader *self = context;
    buffer *text = &((table_block *)memory)->text;
    text->size = 0;
    buffer_append(text, self->carried.data, self->carried.size);
    self->carried.size = 0;
    for (size_t step = BLOCK_BYTES;; step = text->size) {
        size_t size = stream_read(self->input, buffer_room(text, step), step);
        text->size += size;
        if (size < step) {
            if (text->size > 0 && !is_line_end(text->data[text->size - 1]))
                buffer_append(text, "\n", 1);
            return text->size > 0;
        }
        size_t whole = whole_records(buffer_span(text), self->rules.delimiter);
        if (whole == 0 && text->size > MAX_LINE_BYTES) {
            /* A quote that is still open by now was a stray one. */
            whole = whole_records(buffer_span(text), BLANKS);
            self->has_long_line = whole == 0;
        }
        if (whole > 0 || self->has_long_line) {
            buffer_append(&self->carried, text->data + whole, text->size - whole);
            text->size = whole;
            return whole > 0;
        }
    }
}

static void convert_block(void *context, void *block) {
    parse_block(&((const row_reader *)context)->rules, block);
}

/* Where the layout is in doubt, skipping rows would give wrong points or indices. */
static const char *advice_for(const row_reader *self, const table_block *block) {
    const column_list *columns = self->rules.chosen->from;
    if (block->fault == FAULT_VALUE && columns->items[block->fault_column].kind > COLUMN_COUNTER &&
        !columns->items[block->fault_column].has_points)
        return "few of its values are, so choose other `columns` or rewrite them";
    if (self->is_layout_sure)
        return "`skip-invalid` leaves such rows out";
    if (self->points->count + block->count > 0)
        return "the rows are not all alike, so it may not be a plain table";
    if (columns->has_header)
        return "if this line is not a point, remove it, and put any unit in its column's name";
    return block->fault == FAULT_VALUE
               ? "add `header` if this line names the columns, or `skip-lines` if it is a title"
               : "if the table starts further down, `skip-lines` passes over what is above it";
}

static void explain_fault(const row_reader *self, const table_block *block) {
    report *log = self->points->log;
    if (block->fault == FAULT_FIELD_COUNT) {
        bool is_long = block->fault_fields > self->rules.width;
        report_fault(log, self->line, "this row has %zu field%s, not %zu%s; %s",
                     block->fault_fields, plural(block->fault_fields), self->rules.width,
                     !is_long ? ""
                     : self->rules.delimiter == BLANKS
                         ? " (quote any text that holds blanks)"
                         : " (quote any text that holds the delimiter)",
                     advice_for(self, block));
    } else if (block->fault == FAULT_LIST) {
        report_fault(log, self->line,
                     "column %zu holds \"%.*s\", which is not a list of %zu finite numbers; %s",
                     block->fault_column + 1, SHOWN(block->fault_text),
                     self->rules.chosen->from->items[block->fault_column].list_length,
                     advice_for(self, block));
    } else if (block->fault == FAULT_BITS) {
        buffer due = {0};
        describe_bits(&self->rules.chosen->from->items[block->fault_column], &due);
        report_fault(log, self->line, "column %zu holds \"%.*s\", which is not %s; %s",
                     block->fault_column + 1, SHOWN(block->fault_text), buffer_string(&due),
                     advice_for(self, block));
        buffer_free(&due);
    } else if (block->fault == FAULT_DECIMAL_MARK) {
        report_fault(log, self->line,
                     "column %zu holds \"%.*s\", whose decimal mark is not that of the first rows; "
                     "say which it is with `decimal comma` or `decimal point`",
                     block->fault_column + 1, SHOWN(block->fault_text));
    } else {
        report_bad_value(log, self->line, self->rules.chosen, block->fault_column,
                         block->fault_text, advice_for(self, block));
    }
}

/* Judges the whole file by the rows so far: to refuse at once one that is far past a limit, and to
 * make room for the rest in one step. */
static bool plan_ahead(const row_reader *self) {
    if (self->input_bytes == UNKNOWN_SIZE || self->delivered_bytes < 2 * BLOCK_BYTES)
        return true;
    double expected =
        (double)self->points->count * (double)self->input_bytes / (double)self->delivered_bytes;
    if (!point_set_admits(self->points, (uint64_t)(expected / 2)))
        return false;
    point_set_expect(self->points, (uint64_t)expected);
    return true;
}

static bool deliver_block(void *context, void *memory) {
    row_reader *self = context;
    const table_block *block = memory;
    point_set *points = self->points;
    if (block->has_hollow_row && self->hollow_line == 0) {
        self->hollow_line = self->line + block->hollow_lines;
        self->hollow_count = points->count + block->hollow_count;
    }
    points->has_rounded_integers |= block->has_rounded_integers;
    self->line += block->lines;
    if (block->fault != FAULT_NONE) {
        explain_fault(self, block);
        return false;
    }
    for (size_t at = 0; at < block->skips.size / sizeof(size_t); at++)
        point_set_skip(points, points->count + ((const size_t *)block->skips.data)[at]);
    name_list_add_all(&points->texts, &block->texts);
    buffer_append(&points->lines, block->line_marks.data, block->line_marks.size);
    void *room = point_set_room(points, block->count);
    if (!room)
        return false;
    if (block->count > 0) {
        point_set_store(points, room, (const double *)block->coordinates.data,
                        block->count * points->dimension);
        points->count += block->count;
        self->last_row.size = 0;
        buffer_append(&self->last_row, block->last_row.start, block->last_row.size);
    }
    self->marked_rows += block->marked_rows;
    self->joined_rows += block->joined_rows;
    self->delivered_bytes += block->text.size;
    bool is_sized = self->input_bytes != UNKNOWN_SIZE;
    points->log->show_progress(
        points->log, is_sized ? (double)self->delivered_bytes / (double)self->input_bytes : -1);
    return plan_ahead(self);
}

static void release_block(void *block) {
    table_block_free(block);
}

/* Whether the last point is the sum of the others on every axis, to a spreadsheet's rounding. */
static bool ends_with_sum(const point_set *points) {
    for (size_t axis = 0; axis < points->dimension; axis++) {
        double sum = 0, last = coordinate_of(points, points->count - 1, axis);
        for (size_t at = 0; at + 1 < points->count; at++)
            sum += coordinate_of(points, at, axis);
        if (fabs(sum - last) > 1e-3 * fabs(last) + 1e-9)
            return false;
    }
    return true;
}

static void drop_totals_row(row_reader *self) {
    point_set *points = self->points;
    if (points->count < 3)
        return;
    buffer store = {0};
    record row = split_record(buffer_span(&self->last_row), self->rules.delimiter, &store);
    bool is_labelled = false;
    for (size_t at = 0; at < row.count; at++)
        is_labelled |= is_word(row.fields[at].text, "total|totals|total:|grand total|sum");
    buffer_free(&store);
    if (is_labelled && ends_with_sum(points)) {
        points->count--;
        /* Only rows that were skipped can come after it. */
        size_t later = 0, *skips = (size_t *)points->skips.data;
        for (size_t at = point_set_skipped(points); at-- > 0 && skips[at] > points->count; later++)
            skips[at]--;
        for (size_t line = points->lines.size; line-- > 0;)
            if (points->lines.data[line] == LINE_STARTS_ROW && later-- == 0)
                points->lines.data[line] = LINE_OF_TOTALS;
        note_in(points->log, "the last row is the total of the others, so it is left out");
    }
}

/* Blanks have no empty fields, so a row of another length may have its values out of place. */
static void allow_ragged_rows(row_rules *rules, const read_options *options) {
    const column_list *columns = rules->chosen->from;
    bool has_text = false, text_precedes = false;
    for (size_t at = 0; at < columns->count; at++) {
        text_precedes |= has_text && rules->axis_of[at] != NO_COLUMN;
        has_text |= columns->items[at].kind >= COLUMN_TEXT;
    }
    bool is_by_position = options->columns && !columns->has_header;
    bool ends_in_free_text = has_text && !text_precedes;
    rules->allows_more = rules->delimiter == BLANKS ? is_by_position || ends_in_free_text
                                                    : is_by_position && !has_text;
    rules->allows_fewer = rules->allows_more || rules->delimiter != BLANKS;
}

bool read_rows(stream *input, const read_options *options, const table_layout *layout,
               const selection *chosen, point_set *points) {
    size_t width = layout->columns.count;
    row_reader self = {.rules = {.chosen = chosen,
                                 .axis_of = allocate(width, sizeof(size_t)),
                                 .width = width,
                                 .text_count = points->texts_per_point,
                                 .delimiter = layout->delimiter,
                                 .decimal = layout->decimal,
                                 .is_decimal_given = options->decimal != MARK_UNKNOWN,
                                 .skip_invalid = options->skip_invalid,
                                 .marks_lines = options->marks_lines,
                                 .starts_with_text = layout->columns.items[0].kind == COLUMN_TEXT},
                       .is_layout_sure = layout->is_sure,
                       .input = input,
                       .points = points,
                       .line = layout->data_line,
                       .input_bytes = stream_remaining(input)};
    for (size_t at = 0; at < width; at++)
        self.rules.axis_of[at] = NO_COLUMN;
    for (size_t axis = 0; axis < chosen->dimension; axis++)
        self.rules.axis_of[chosen->axes[axis]] = axis;
    for (size_t place = points->has_names; place < points->texts_per_point; place++)
        self.rules.carries_last |= kept_as_text(chosen, place) == width - 1;
    if (!layout->is_fixed_width)
        allow_ragged_rows(&self.rules, options);

    for (uint64_t line = 1; options->marks_lines && line < layout->data_line; line++)
        buffer_append(&points->lines,
                      &(char){line == layout->count_line ? LINE_OF_COUNT : LINE_OTHER}, 1);
    points->delimiter = layout->delimiter;
    points->decimal = layout->decimal;

    pipeline steps = {&self,         sizeof(table_block), fetch_block,
                      convert_block, deliver_block,       release_block};
    bool ok = pipeline_run(&steps, self.input_bytes <= BLOCK_BYTES ? 1 : options->threads);
    if (self.has_long_line)
        report_long_line(input, self.line);
    if (ok && self.marked_rows > 0)
        note_in(input->log, "%" PRIu64 " row%s like a comment, but fit%s the table",
                self.marked_rows, self.marked_rows == 1 ? " starts" : "s start",
                self.marked_rows == 1 ? "s" : "");
    if (ok && self.joined_rows > 0)
        note_in(input->log,
                "in %" PRIu64
                " row%s with more than %zu fields, the last column takes the rest of the line",
                self.joined_rows, plural(self.joined_rows), width);
    if (ok)
        drop_totals_row(&self);
    if (ok && self.hollow_line > 0 && self.hollow_count < points->count)
        note_in(input->log, "line %" PRIu64 " has only empty fields; such rows get no index",
                self.hollow_line);
    free(self.rules.axis_of);
    buffer_free(&self.carried);
    buffer_free(&self.last_row);
    return ok && !self.has_long_line;
}
