/* Writes JSON: an array with one object for each row, one to a line. */
#include "write/writer.h"

#include <math.h>
#include <string.h>

static void put_text(buffer *text, const char *literal) {
    buffer_append(text, literal, strlen(literal));
}

static void begin(writer *self, const results *first, buffer *text) {
    (void)self;
    (void)first;
    put_text(text, "[");
}

static void put_string(span name, buffer *text) {
    put_text(text, "\"");
    while (name.size > 0) {
        size_t plain = 0;
        while (plain < name.size && name.start[plain] > '"' && name.start[plain] <= '~' &&
               name.start[plain] != '\\')
            plain++;
        buffer_append(text, name.start, plain);
        name = span_after(name, plain);
        if (name.size == 0)
            break;
        uint32_t character = take_character(&name);
        if (character == '"' || character == '\\')
            put_text(text, "\\");
        if (is_control(character))
            buffer_print(text, "\\u%04x", (unsigned)character);
        else
            buffer_extend_to(text, put_utf8(buffer_room(text, 4), character));
    }
    put_text(text, "\"");
}

/* Most readers of JSON would round a long integer, so it is a string. */
static void put_value(const result_column *source, size_t row, buffer *text) {
    double real = is_real(source) ? real_in(source, row) : 0;
    if (is_text(source) || source->kept.kind == KEPT_LONG_INTEGERS)
        put_string(text_in(source, row), text);
    else if (isinf(real)) /* JSON has no infinity, but this reads back as one */
        put_text(text, real > 0 ? "1e999" : "-1e999");
    else if (isnan(real))
        put_text(text, "null");
    else
        buffer_extend_to(text, put_number(buffer_room(text, MAX_NUMBER_TEXT), source, row));
}

static void put_row(const writer *self, const results *batch, size_t row, buffer *text) {
    put_text(text, self->written + row > 0 ? ",\n" : "\n");
    for (size_t at = 0; at < batch->column_count; at++) {
        put_text(text, at > 0 ? "," : "{");
        put_string(batch->columns[at].title, text);
        put_text(text, ":");
        put_value(&batch->columns[at], row, text);
    }
    put_text(text, "}");
}

const output_format json_format = {"json",  ".json", false, .begin = begin, .put_row = put_row,
                                   "\n]\n", "]\n"};
