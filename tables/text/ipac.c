/* Reads the header of an IPAC table, and turns its rows into CSV. The header's bars mark where each
 * field stands, so a field may be blank or hold blanks. */
#include "tables/text/names.h"

#include <string.h>

enum { NAMES, TYPES, UNITS, NULLS, HEADER_LINES };

#define TEXT_TYPES "char|c|ch|cha|date|da|dat"
#define NUMBER_TYPES "double|doub|dbl|d|do|real|r|re|float|f|fl|int|integer|i|in|long|l|lo"

typedef struct ipac {
    name_list header[HEADER_LINES];
    buffer bars; /* a size_t for each: its place in the line, in characters */
    buffer fields, row;
    size_t sent; /* of the row */
} ipac;

/* Dashes may pad a name in place of blanks. */
static span take_cell(span *rest, bool is_padded) {
    span cell = trim(take_until(rest, '|'));
    while (is_padded && cell.size > 0 && is_one_of(cell.start[0], "- "))
        cell = span_after(cell, 1);
    while (is_padded && cell.size > 0 && is_one_of(span_end(cell)[-1], "- "))
        cell.size--;
    return cell;
}

static bool lists_types(span line) {
    size_t known = 0, cells = 0;
    for (line = span_after(trim(line), 1); line.size > 0; cells++)
        known += is_word(take_cell(&line, true), TEXT_TYPES "|" NUMBER_TYPES);
    return 2 * known > cells;
}

bool is_ipac(span text) {
    while (text.size > 0 && text.start[0] != '|') {
        span line = take_line(&text);
        if (!starts_with(line, "\\") && !starts_with(line, "#") &&
            (contains(line, "|") || is_number(take_word(&line))))
            return false;
    }
    size_t count = 0;
    for (; starts_with(text, "|"); count++) {
        span line = take_line(&text);
        if (count == HEADER_LINES || (count == TYPES && !lists_types(line)))
            return false;
    }
    /* Other tables with bars have them in their rows too, or rule off their header. */
    span next = take_line(&text);
    while (trim(next).size == 0 && text.size > 0)
        next = take_line(&text);
    return count > 1 || (count == 1 && trim(next).size > 0 && !contains(next, "|") &&
                         !contains(next, "---") && !contains(next, "==="));
}

static span header_cell(const ipac *self, size_t line, size_t index) {
    return index < name_list_count(&self->header[line]) ? name_list_get(&self->header[line], index)
                                                        : span_of("");
}

/* False if something stands under a bar, or past the last. */
static bool split_by_bars(ipac *self, span line) {
    const size_t *bars = (const size_t *)self->bars.data;
    const char *start = line.start;
    for (size_t bar = 0, place = 0; bar < self->bars.size / sizeof *bars; bar++) {
        for (; place < bars[bar] && line.size > 0; place++)
            take_character(&line);
        if (line.size > 0 && line.start[0] != ' ')
            return false;
        span cell = trim(span_between(start, line.start));
        if (bar > 0)
            buffer_append(&self->fields, &cell, sizeof cell);
        start = line.start;
    }
    return trim(line).size == 0;
}

/* A row that ignores the bars can have blanks under them by chance. */
static bool has_split_number(const ipac *self) {
    const span *fields = (const span *)self->fields.data;
    for (size_t at = 0; at < self->fields.size / sizeof *fields; at++)
        if (count_words(fields[at]) > 1 && is_word(header_cell(self, TYPES, at), NUMBER_TYPES))
            return true;
    return false;
}

static void convert_row(ipac *self, span line) {
    self->fields.size = self->row.size = self->sent = 0;
    if (trim(line).size == 0 || is_one_of(line.start[0], "\\#")) {
        buffer_append(&self->row, "\n", 1);
        return;
    }
    if (!split_by_bars(self, line) || has_split_number(self)) {
        self->fields.size = 0;
        for (span word; (word = take_word(&line)).size > 0;)
            buffer_append(&self->fields, &word, sizeof word);
    }
    const span *fields = (const span *)self->fields.data;
    for (size_t at = 0; at < self->fields.size / sizeof *fields; at++) {
        bool is_null = same_text(fields[at], header_cell(self, NULLS, at));
        buffer_append(&self->row, ",", at > 0);
        append_csv_field(&self->row, is_null ? span_of("null") : fields[at]);
    }
    buffer_append(&self->row, "\n", 1);
}

static size_t pull_rows(stream *input, char *into, size_t room) {
    ipac *self = input->state;
    size_t filled = 0;
    for (span line; filled < room;) {
        if (self->sent == self->row.size) {
            if (!stream_line(input->below, &line))
                break;
            convert_row(self, line);
        }
        size_t size = self->row.size - self->sent;
        size = size < room - filled ? size : room - filled;
        memcpy(into + filled, self->row.data + self->sent, size);
        self->sent += size;
        filled += size;
    }
    return filled;
}

static void release(stream *input) {
    ipac *self = input->state;
    for (size_t line = 0; line < HEADER_LINES; line++)
        name_list_free(&self->header[line]);
    buffer_free(&self->bars);
    buffer_free(&self->fields);
    buffer_free(&self->row);
}

static void take_header_line(ipac *self, size_t number, span line) {
    span rest = line;
    for (size_t place = 0; number == NAMES && rest.size > 0; place++)
        if (take_character(&rest) == '|')
            buffer_append(&self->bars, &place, sizeof place);
    for (rest = span_after(trim(line), 1); rest.size > 0;)
        name_list_add(&self->header[number], take_cell(&rest, number <= TYPES));
}

void decode_ipac(stream *input, table_layout *layout) {
    ipac *self = allocate(1, sizeof *self);
    span line;
    while (!starts_with(stream_peek(input, 1), "|") && stream_line(input, &line))
        continue;
    for (size_t number = 0; number < HEADER_LINES; number++)
        if (starts_with(stream_peek(input, 1), "|") && stream_line(input, &line))
            take_header_line(self, number, line);
    for (size_t at = 0; at < name_list_count(&self->header[NAMES]); at++)
        add_column(layout, header_cell(self, NAMES, at), header_cell(self, UNITS, at));
    layout->is_fixed_width = true;
    stream_add_decoder(input, pull_rows, self);
    input->release = release;
    input->line = input->below->line;
}
