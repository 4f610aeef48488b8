/* Writes an aligned table for people: numbers lined up on their decimal points, names to the left.
 * Widths come from the first rows, so that a stream can start at once. */
#include "write/writer.h"

#include "system/process.h"

#include <string.h>

enum { MEASURED_ROWS = 100000, GAP = 2 };

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static size_t display_width(span text) {
    size_t width = 0;
    while (text.size > 0)
        width += character_width(take_character(&text));
    return width;
}

static size_t whole_digits(span number) {
    size_t count = starts_with(number, "-");
    while (count < number.size && is_digit(number.start[count]))
        count++;
    return count;
}

static void pad(buffer *text, size_t used, size_t width) {
    size_t count = used < width ? width - used : 0;
    memset(buffer_room(text, count), ' ', count);
    text->size += count;
}

static void end_cell(buffer *text, size_t used, size_t width, bool is_last) {
    if (!is_last) {
        pad(text, used, larger(used, width) + GAP);
        return;
    }
    while (text->size > 0 && text->data[text->size - 1] == ' ')
        text->size--;
    buffer_append(text, "\n", 1);
}

static void measure(writer *self, const results *first, size_t at) {
    const result_column *source = &first->columns[at];
    char digits[MAX_NUMBER_TEXT];
    size_t whole = 0, rest = 0, title = display_width(source->title);
    for (size_t row = 0; row < first->rows && row < MEASURED_ROWS; row++) {
        if (has_text(source)) {
            rest = larger(rest, display_width(text_in(source, row)));
            continue;
        }
        span number = span_between(digits, put_number(digits, source, row));
        whole = larger(whole, whole_digits(number));
        rest = larger(rest, number.size - whole_digits(number));
    }
    if (source->kind == VALUE_INDEX && (first->rows > MEASURED_ROWS || self->total > first->rows)) {
        size_t widest = 1;
        for (uint64_t last = point_set_row(source->points, source->points->count); last >= 10;
             last /= 10)
            widest++;
        whole = larger(whole, widest);
    }
    bool is_integer = !has_text(source) && !is_real(source);
    self->whole_widths[at] = is_integer ? larger(whole, title) : whole;
    self->widths[at] = larger(whole + rest, title);
}

static void begin(writer *self, const results *first, buffer *text) {
    for (size_t at = 0; at < first->column_count; at++) {
        span title = first->columns[at].title;
        measure(self, first, at);
        size_t start = text->size;
        if (!is_real(&first->columns[at]))
            pad(text, display_width(title), self->whole_widths[at]);
        buffer_append_visible(text, title);
        end_cell(text, display_width(span_after(buffer_span(text), start)), self->widths[at],
                 at + 1 == first->column_count);
    }
}

static void put_row(const writer *self, const results *batch, size_t row, buffer *text) {
    for (size_t at = 0; at < batch->column_count; at++) {
        const result_column *source = &batch->columns[at];
        size_t start = text->size;
        if (has_text(source)) {
            buffer_append_visible(text, text_in(source, row));
        } else {
            char digits[MAX_NUMBER_TEXT];
            span number = span_between(digits, put_number(digits, source, row));
            pad(text, whole_digits(number), self->whole_widths[at]);
            buffer_append(text, number.start, number.size);
        }
        size_t used = display_width(span_after(buffer_span(text), start));
        end_cell(text, used, self->widths[at], at + 1 == batch->column_count);
    }
}

const output_format table_format = {"table", NULL, false, .begin = begin, .put_row = put_row};
