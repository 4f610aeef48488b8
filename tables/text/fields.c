/* Follows RFC 4180, and takes a quote that does not fit its rules as ordinary text. */
#include "tables/text/fields.h"

#include "tables/columns/columns.h"

#include <string.h>

static bool is_separator(char c, char delimiter) {
    return delimiter == BLANKS ? is_blank(c) : c == delimiter;
}

static const char *skip_padding(const char *at, char delimiter) {
    while (*at == ' ' || (*at == '\t' && delimiter != '\t'))
        at++;
    return at;
}

static size_t count_line_ends(span text) {
    size_t count = 0;
    for (const char *at = text.start, *end = span_end(text); at < end;) {
        bool is_end = is_line_end(*at);
        count += is_end;
        at = is_end ? after_line_end(at, end) : at + 1;
    }
    return count;
}

static bool has_line_end(span text) {
    for (size_t at = 0; at < text.size; at++)
        if (is_line_end(text.start[at]))
            return true;
    return false;
}

static size_t tabs_in_line(const char *within, const char *first) {
    while (within > first && !is_line_end(within[-1]))
        within--;
    size_t tabs = 0;
    for (; !is_line_end(*within); within++)
        tabs += *within == '\t';
    return tabs;
}

/* Tab-separated text is often unquoted, so two stray quotes can seem to enclose whole rows. */
static bool encloses_rows(const char *open, const char *close, const char *first, char delimiter) {
    span inside = span_between(open, close);
    if (!is_blank(delimiter) || !has_line_end(inside))
        return false;
    return delimiter == BLANKS || (memchr(open, '\t', inside.size) &&
                                   tabs_in_line(open, first) == tabs_in_line(close, first));
}

/* The quote that closes the field opened at `open`. NULL when the opening one is just text, and
 * `end` when there is no other quote. `first` is the start of the record. */
static const char *closing_quote(const char *open, const char *first, const char *end,
                                 char delimiter) {
    bool is_inside_escapes = false; /* between one backslashed quote and the next */
    for (const char *at = open + 1;; at++) {
        at = memchr(at, '"', (size_t)(end - at));
        if (!at)
            return delimiter == BLANKS ? NULL : end;
        const char *next = delimiter == BLANKS ? at + 1 : skip_padding(at + 1, delimiter);
        bool is_escaped = at[-1] == '\\' && delimiter != '\t';
        bool ends_field = is_separator(*next, delimiter) || is_line_end(*next);
        if (ends_field && !(is_escaped && is_inside_escapes))
            return encloses_rows(open, at, first, delimiter) ? NULL : at;
        if (at[1] == '"' && !(is_escaped && (at[2] == delimiter || is_line_end(at[2]))))
            at++;
        else if (is_escaped)
            is_inside_escapes = !is_inside_escapes;
        else
            return NULL;
    }
}

bool is_comment(span text) {
    const char *at = skip_padding(text.start, '\t');
    span rest = span_between(at, span_end(text));
    if (*at == '#') {
        /* Neither a column named "#" nor a spreadsheet's error value is a comment. */
        if (is_one_of(at[1], ",;|") && (is_letter(at[2]) || at[2] == '"'))
            return false;
        const char *stop = at + 1;
        while (is_letter(*stop) || is_one_of(*stop, "/0!?"))
            stop++;
        return !is_missing_value(span_between(at, stop));
    }
    return *at == '%' || (at[0] == '/' && at[1] == '/') || (*at == '`' && starts_with(rest, "```"));
}

span comment_body(span line) {
    while (line.size > 0 && is_one_of(line.start[0], " #%/"))
        line = span_after(line, 1);
    return line;
}

/* Scans one field, and returns the separator or line end after it. */
static const char *scan_field(const char *at, span text, char delimiter, record *row, field *out) {
    const char *end = span_end(text);
    const char *close = *at == '"' ? closing_quote(at, text.start, end, delimiter) : NULL;
    row->has_open_quote |= close == end;
    if (close && close != end) {
        *out = (field){span_between(at + 1, close), true};
        row->lines += count_line_ends(out->text);
        return skip_padding(close + 1, delimiter);
    }
    const char *stop = at;
    while (!is_separator(*stop, delimiter) && !is_line_end(*stop))
        stop++;
    *out = (field){trim(span_between(at, stop)), false};
    return stop;
}

static const char *line_end_from(const char *at) {
    while (!is_line_end(*at))
        at++;
    return at;
}

record split_record(span text, char delimiter, buffer *store) {
    const char *end = span_end(text), *at = text.start;
    if (is_comment(text)) /* its quotes cannot reach into later lines */
        text = span_between(at, line_end_from(at) + 1);
    record row = {.lines = 1};
    for (;;) {
        at = skip_padding(at, delimiter);
        if (delimiter == BLANKS && row.count > 0 && at[0] == '#' && is_blank(at[1]))
            at = line_end_from(at);
        if (delimiter == BLANKS && is_line_end(*at))
            break;
        field next;
        at = scan_field(at, text, delimiter, &row, &next);
        if (row.count <= MAX_COLUMNS) {
            buffer_append(store, &next, sizeof next);
            row.count++;
            row.used = next.text.size > 0 ? row.count : row.used;
        }
        if (is_line_end(*at))
            break;
        at += delimiter != BLANKS;
    }
    row.has_open_quote &= span_end(text) == end;
    row.fields = (const field *)buffer_room(store, 0) - row.count;
    row.next = after_line_end(at, end);
    return row;
}

bool is_ruled(const record *row) {
    bool has_rule = false;
    for (size_t at = 0; at < row->used; at++) {
        span text = row->fields[at].text;
        for (size_t letter = 0; letter < text.size; letter++)
            if (!is_one_of(text.start[letter], "-=+|: "))
                return false;
        has_rule |= contains(text, "---") || contains(text, "===");
    }
    return has_rule;
}

/* A database's client ends its table with "(12 rows)" or "(12 rows affected)". */
static bool is_row_tally(span text) {
    if (!starts_with(text, "("))
        return false;
    uint64_t rows;
    return read_count(span_after(take_word(&text), 1), &rows) &&
           is_word(trim(text), "row)|rows)|row affected)|rows affected)");
}

/* Between other delimiters, dashes may stand for missing values. */
bool is_filler(const record *row, char delimiter) {
    return row->used == 0 || (row->used == 1 && is_row_tally(row->fields[0].text)) ||
           ((row->used == 1 || is_one_of(delimiter, "| ")) && is_ruled(row));
}

/* Whether a quoted field may run over a line end. It visits only the quotes, so it is quick. */
static bool may_quote_line_end(span text, char delimiter) {
    const char *end = span_end(text);
    for (const char *at = text.start; (at = memchr(at, '"', (size_t)(end - at))); at++) {
        const char *before = at;
        while (before > text.start && is_blank(before[-1]) && before[-1] != delimiter)
            before--;
        if (before > text.start && before[-1] != delimiter && !is_line_end(before[-1]))
            continue;
        const char *close = closing_quote(at, text.start, end, delimiter);
        if (close && (close == end || has_line_end(span_between(at, close))))
            return true;
        at = close ? close : at;
    }
    return false;
}

size_t whole_records(span text, char delimiter) {
    if (text.size > 0 && text.start[text.size - 1] == '\r') /* an LF may follow */
        text.size--;
    while (text.size > 0 && !is_line_end(text.start[text.size - 1]))
        text.size--;
    if (delimiter == BLANKS || !may_quote_line_end(text, delimiter))
        return text.size;
    buffer store = {0};
    span rest = text;
    while (rest.size > 0) {
        store.size = 0;
        record row = split_record(rest, delimiter, &store);
        if (row.has_open_quote)
            break;
        rest = span_between(row.next, span_end(text));
    }
    buffer_free(&store);
    return text.size - rest.size;
}

void add_field_as_name(name_list *names, field source) {
    span rest = source.text;
    for (size_t at = 0; source.is_quoted && at + 1 < rest.size; at++) {
        if (is_one_of(rest.start[at], "\"\\") && rest.start[at + 1] == '"' &&
            (rest.start[at] == '"' || at + 2 >= rest.size || rest.start[at + 2] != '"')) {
            buffer_append(&names->text, rest.start, at);
            rest = span_after(rest, at + 1);
            at = 0;
        }
    }
    name_list_add(names, rest);
}

void append_csv_field(buffer *row, span text) {
    bool needs_quotes = text.size > 0 && is_one_of(text.start[0], "#%/`");
    for (size_t at = 0; at < text.size; at++)
        needs_quotes |= text.start[at] == ',' || text.start[at] == '"';
    if (!needs_quotes) {
        buffer_append(row, text.start, text.size);
        return;
    }
    buffer_append(row, "\"", 1);
    for (size_t at = 0; at < text.size; at++) {
        buffer_append(row, text.start + at, 1);
        buffer_append(row, "\"", text.start[at] == '"');
    }
    buffer_append(row, "\"", 1);
}
