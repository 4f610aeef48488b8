/* Parses rows: plain ones in a single pass, and any other by splitting it first. */
#include "tables/text/block.h"

#include "tables/base/decimal.h"
#include "tables/columns/bits.h"
#include "tables/text/angles.h"
#include "tables/text/lists.h"

#include <math.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

ALWAYS_INLINE const char *skip_spaces(const char *at, bool by_blanks) {
    while (*at == ' ' || (by_blanks && *at == '\t'))
        at++;
    return at;
}

ALWAYS_INLINE bool ends_field(char c, char delimiter, bool by_blanks) {
    return (by_blanks ? is_blank(c) : c == delimiter) || is_line_end(c);
}

/* Passes over a field that is not a coordinate. NULL if it needs more care. */
ALWAYS_INLINE const char *skip_plain_field(const char *at, char delimiter, bool by_blanks,
                                           field *found) {
    const char *start = at;
    if (*at == '"') {
        for (at++; *at != '"'; at++)
            if (is_line_end(*at) || (*at == '\t' && delimiter == '\t'))
                return NULL;
        *found = (field){span_between(start + 1, at), true};
        return at + 1;
    }
    while (!ends_field(*at, delimiter, by_blanks))
        at++;
    *found = (field){span_between(start, at), false};
    return by_blanks && (at == start || *start == '#') ? NULL : at;
}

/* Reads a row of exactly the expected fields whose coordinates need no rewriting. Returns its line
 * end, or NULL for any other row. `fields` is NULL if no text is kept. */
ALWAYS_INLINE const char *parse_plain_row(const row_rules *rules, const char *at, const char *end,
                                          bool by_blanks, double *point, field *fields) {
    const char delimiter = rules->delimiter;
    for (size_t index = 0;; at += !by_blanks) {
        size_t axis = rules->axis_of[index];
        at = skip_spaces(at, by_blanks);
        field found = {{at, 0}, false};
        if (axis != NO_COLUMN) {
            at = parse_double(at, end, &point[axis]);
            found.text.size = at ? (size_t)(at - found.text.start) : 0;
            if (at && fabs(point[axis]) >= 0x1p53 && fabs(point[axis]) <= 0x1p64)
                return NULL; /* perhaps a rounded integer */
        } else {
            at = skip_plain_field(at, delimiter, by_blanks, &found);
        }
        if (fields)
            fields[index] = found;
        if (!at || (by_blanks && !ends_field(*at, delimiter, true)))
            return NULL;
        at = skip_spaces(at, by_blanks);
        if (++index == rules->width)
            return is_line_end(*at) ? at : NULL;
        if (!by_blanks && *at != delimiter)
            return NULL;
    }
}

static field field_at(const record *row, size_t index) {
    return index < row->count ? row->fields[index] : (field){span_of(""), false};
}

/* Free text at the end of a line, such as New York, spreads over several fields. */
static field rest_of_row(const record *row, size_t index) {
    field first = row->fields[index], last = row->fields[row->used - 1];
    return (field){
        span_between(first.text.start - first.is_quoted, span_end(last.text) + last.is_quoted),
        false};
}

static void keep_texts(const row_rules *rules, table_block *block, const record *row) {
    bool is_joined = rules->carries_last && row->used > rules->width;
    block->joined_rows += is_joined;
    for (size_t place = 0; place < rules->text_count; place++) {
        size_t index = kept_as_text(rules->chosen, place);
        field kept =
            is_joined && index + 1 == rules->width ? rest_of_row(row, index) : field_at(row, index);
        if (!kept.is_quoted)
            kept.text = trim(kept.text);
        add_field_as_name(&block->texts, kept);
    }
}

ALWAYS_INLINE void keep_point(const row_rules *rules, table_block *block, const record *row,
                              span text) {
    block->coordinates.size += rules->chosen->dimension * sizeof(double);
    block->count++;
    block->last_row = text;
    if (rules->text_count > 0)
        keep_texts(rules, block, row);
}

static span without_comment(span text) {
    const char *mark = text.size > 0 ? memchr(text.start, '#', text.size) : NULL;
    bool is_trailing = mark && mark > text.start && is_blank(mark[-1]);
    return trim(is_trailing ? span_between(text.start, mark) : text);
}

static bool read_bytes(span text, const column *item, decimal_mark mark, double *bytes) {
    if (is_bit_text(item))
        return read_bits(text, item, bytes);
    bool ok = item->list_length ? read_list(text, item->list_length, bytes, &(bool){false})
                                : read_number(text, mark, bytes);
    for (size_t at = 0; ok && (at == 0 || at < item->list_length); at++)
        ok = is_byte(bytes[at]);
    return ok;
}

static row_fault convert_fields(const row_rules *rules, const record *row, double *point,
                                table_block *block) {
    block->fault_fields = row->count;
    if ((row->used > rules->width && !rules->allows_more) ||
        (row->count < rules->width && !rules->allows_fewer))
        return FAULT_FIELD_COUNT;
    for (size_t axis = 0; axis < rules->chosen->dimension; axis++) {
        size_t index = rules->chosen->axes[axis];
        if (column_of_axis(rules->chosen, axis)->bit_form) {
            const column *item = column_of_axis(rules->chosen, axis);
            block->fault_column = index;
            block->fault_text = trim(field_at(row, index).text);
            if (!read_bytes(block->fault_text, item, rules->decimal, &point[axis]))
                return FAULT_BITS;
            axis += item->list_length - (item->list_length > 0);
            continue;
        }
        if (list_goes_on(rules->chosen, axis) && !column_of_axis(rules->chosen, axis)->has_points) {
            size_t length = column_of_axis(rules->chosen, axis)->list_length;
            block->fault_column = index;
            block->fault_text = trim(field_at(row, index).text);
            if (!read_list(block->fault_text, length, &point[axis], &block->has_rounded_integers))
                return FAULT_LIST;
            axis += length - 1;
            continue;
        }
        span text =
            is_split_angle(rules->chosen, axis)
                ? join_angle(row, index, column_of_axis(rules->chosen, axis), &block->angle_store)
                : field_at(row, index).text;
        block->has_rounded_integers |= is_rounded_integer(text);
        if (read_coordinate(text, rules->decimal, rules->chosen, axis, &point[axis]) ||
            read_coordinate(without_comment(text), rules->decimal, rules->chosen, axis,
                            &point[axis]))
            continue;
        block->fault_column = index;
        block->fault_text = text = trim(text);
        return is_number(text) && !rules->is_decimal_given ? FAULT_DECIMAL_MARK : FAULT_VALUE;
    }
    return FAULT_NONE;
}

/* Two stray quotes on one line of tab-separated text hide the tabs between them. */
static void split_ignoring_quotes(const row_rules *rules, span text, record *row, buffer *store) {
    span line = take_line(&text);
    size_t tabs = 0;
    for (size_t at = 0; at < line.size; at++)
        tabs += line.start[at] == '\t';
    if (tabs + 1 != rules->width)
        return;
    store->size = 0;
    for (size_t at = 0; at < rules->width; at++)
        buffer_append(store, &(field){trim(take_until(&line, '\t')), false}, sizeof(field));
    row->fields = (const field *)store->data;
    row->count = row->used = rules->width;
}

static void pass_lines(const row_rules *rules, table_block *block, size_t count, bool is_row) {
    block->lines += count;
    for (size_t at = 0; rules->marks_lines && at < count; at++) {
        char mark = (char)(!is_row ? LINE_OTHER : at == 0 ? LINE_STARTS_ROW : LINE_GOES_ON);
        *buffer_room(&block->line_marks, 1) = mark;
        block->line_marks.size++;
    }
}

/* Returns the start of the next record, or NULL after a fault. */
static const char *parse_any_row(const row_rules *rules, span text, double *point,
                                 table_block *block) {
    block->field_store.size = 0;
    record row = split_record(text, rules->delimiter, &block->field_store);
    if (rules->delimiter == '\t' && row.count < rules->width && row.lines == 1)
        split_ignoring_quotes(rules, text, &row, &block->field_store);
    bool is_marked = is_comment(text);
    bool is_row = is_marked ? rules->starts_with_text && row.count == rules->width
                            : !is_filler(&row, rules->delimiter);
    if (is_row) {
        row_fault fault = convert_fields(rules, &row, point, block);
        if (fault == FAULT_NONE) {
            keep_point(rules, block, &row, span_between(text.start, row.next));
            block->marked_rows += is_marked;
        } else if (!is_marked && rules->skip_invalid && fault != FAULT_DECIMAL_MARK) {
            buffer_append(&block->skips, &block->count, sizeof block->count);
        } else if (!is_marked) {
            block->fault = fault;
            return NULL;
        } else {
            is_row = false;
        }
    }
    if (row.used == 0 && !block->has_hollow_row && (row.count > 1 || field_at(&row, 0).is_quoted)) {
        block->has_hollow_row = true;
        block->hollow_lines = block->lines;
        block->hollow_count = block->count;
    }
    pass_lines(rules, block, row.lines, is_row);
    return row.next;
}

ALWAYS_INLINE void parse_rows(const row_rules *rules, table_block *block, bool by_blanks) {
    size_t row_bytes = rules->chosen->dimension * sizeof(double);
    bool may_be_plain = rules->decimal != MARK_COMMA;
    field *fields = rules->text_count == 0
                        ? NULL
                        : (field *)buffer_room(&block->plain_store, rules->width * sizeof(field));
    const record plain = {.fields = fields, .count = rules->width, .used = rules->width};
    for (size_t axis = 0; axis < rules->chosen->dimension && axis < 2; axis++)
        may_be_plain &= !is_split_angle(rules->chosen, axis);
    for (size_t axis = 0; axis < rules->chosen->dimension; axis++)
        may_be_plain &=
            !list_goes_on(rules->chosen, axis) && !column_of_axis(rules->chosen, axis)->bit_form;
    const char *at = block->text.data, *end = at + block->text.size;
    while (at && at < end) {
        double *point = (double *)buffer_room(&block->coordinates, row_bytes);
        span rest = span_between(at, end);
        const char *stop = NULL;
        if (may_be_plain && (rules->axis_of[0] != NO_COLUMN || is_letter(*at) || !is_comment(rest)))
            stop = parse_plain_row(rules, at, end, by_blanks, point, fields);
        if (stop) {
            at = after_line_end(stop, end);
            keep_point(rules, block, &plain, span_between(rest.start, at));
            pass_lines(rules, block, 1, true);
        } else {
            at = parse_any_row(rules, rest, point, block);
        }
    }
}

void parse_block(const row_rules *rules, table_block *block) {
    block->coordinates.size = block->skips.size = block->line_marks.size = 0;
    block->texts.text.size = block->texts.ends.size = 0;
    block->count = block->lines = block->marked_rows = block->joined_rows = 0;
    block->has_rounded_integers = block->has_hollow_row = false;
    if (rules->delimiter == BLANKS)
        parse_rows(rules, block, true);
    else
        parse_rows(rules, block, false);
}

void table_block_free(table_block *block) {
    buffer_free(&block->text);
    buffer_free(&block->coordinates);
    buffer_free(&block->skips);
    buffer_free(&block->line_marks);
    name_list_free(&block->texts);
    buffer_free(&block->plain_store);
    buffer_free(&block->field_store);
    buffer_free(&block->angle_store);
}
