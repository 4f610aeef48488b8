/* Writes CSV as RFC 4180 has it, but with LF line ends, and the same with tabs. */
#include "write/writer.h"

#include "tables/base/number.h"
#include "tables/columns/angle.h"

static char delimiter_of(const writer *self) {
    return self->format == &tsv_format ? '\t' : ',';
}

/* A spreadsheet would run such a cell, quoted or not, unless an apostrophe leads it. */
static bool looks_like_formula(span text) {
    span visible = trim(text);
    if (visible.size == 0 || is_digit(text.start[0]))
        return false;
    uint32_t first = take_character(&visible);
    bool is_full_width = first == 0xFF1D || first == 0xFF0B || first == 0xFF0D || first == 0xFF20;
    return is_full_width || (first < 0x80 && is_one_of((char)first, "=+-@\r\n")) ||
           text.start[0] == '\t';
}

/* As in -12, which a spreadsheet takes for the number that it is. */
static bool is_negative_whole(span name) {
    uint64_t size;
    return starts_with(name, "-") && read_count(span_after(name, 1), &size);
}

/* A table that is carried over must read back the same, and these hold nothing that could run. */
static bool is_signed_value(span text) {
    return is_one_of(text.start[0], "+-") &&
           (text.size == 1 || is_number(text) || is_missing_value(text) ||
            parse_angle(text, &(written_angle){0}));
}

static bool needs_quotes(span text) {
    for (size_t at = 0; at < text.size; at++) {
        char c = text.start[at];
        if (c == '"' || c == ',' || c == ';' || c == '\t' || is_line_end(c))
            return true;
    }
    return text.size > 0 && (text.start[0] == ' ' || text.start[text.size - 1] == ' ');
}

static void put_text(const writer *self, span name, bool (*is_harmless)(span), buffer *text) {
    char *out = buffer_room(text, 3 * name.size + 4);
    bool is_quoted = needs_quotes(name);
    if (is_quoted)
        *out++ = '"';
    if (looks_like_formula(name) && !is_harmless(name)) {
        *out++ = '\'';
        ++*self->guarded_cells;
    }
    while (name.size > 0) {
        if (name.start[0] > '"' && name.start[0] <= '~') {
            *out++ = name.start[0];
            name = span_after(name, 1);
            continue;
        }
        const char *start = name.start;
        uint32_t character = take_character(&name);
        if (character == '"')
            *out++ = '"';
        bool is_unsafe = is_control(character) || character == REPLACEMENT_CHARACTER;
        if (character == 0 || (self->out->is_terminal && is_unsafe))
            out = put_utf8(out, REPLACEMENT_CHARACTER);
        else /* bytes that are no UTF-8 pass as they are */
            while (start < name.start)
                *out++ = *start++;
    }
    if (is_quoted)
        *out++ = '"';
    buffer_extend_to(text, out);
}

static void begin(writer *self, const results *first, buffer *text) {
    for (size_t at = 0; at < first->column_count; at++) {
        put_text(self, first->columns[at].title, is_signed_value, text);
        text->data[text->size++] = (char)(at + 1 < first->column_count ? delimiter_of(self) : '\n');
    }
}

static void put_row(const writer *self, const results *batch, size_t row, buffer *text) {
    for (size_t at = 0; at < batch->column_count; at++) {
        const result_column *source = &batch->columns[at];
        if (has_text(source))
            put_text(self, text_in(source, row),
                     source->kind == VALUE_NAME ? is_negative_whole : is_signed_value, text);
        else
            buffer_extend_to(text, put_number(buffer_room(text, MAX_NUMBER_TEXT + 1), source, row));
        text->data[text->size++] = (char)(at + 1 < batch->column_count ? delimiter_of(self) : '\n');
    }
}

const output_format csv_format = {"csv", ".csv", false, .begin = begin, .put_row = put_row};
const output_format tsv_format = {"tsv", ".tsv", false, .begin = begin, .put_row = put_row};
