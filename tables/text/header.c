/* Tells what comes before a table's data: titles, the header, a row of units, a count of rows.
 * A line that might be a damaged point stays data, where it fails aloud. */
#include "tables/text/table.h"

#include "tables/text/names.h"

#include <inttypes.h>

#define NO_ROW SIZE_MAX

static bool has_only_words(const table_sample *sample, size_t row) {
    return count_in_numeric_columns(sample, row, CELL_NUMBER) == 0 &&
           count_in_numeric_columns(sample, row, CELL_TEXT) > 0;
}

/* How much a row before the data looks like the header: 0 for not at all. */
static size_t header_score(const table_sample *sample, size_t row) {
    const record *cells = &sample->rows[row].cells;
    if (!names_fit(sample, cells))
        return 0;
    size_t known = coordinate_names(cells);
    if (known >= 2 && sample->rows[row].numbers + 2 <= cells->used &&
        (has_only_words(sample, row) || count_in_numeric_columns(sample, row, CELL_TEXT) >= 2))
        return 2 + known;
    /* A spreadsheet pads a title, or a row of group names, with empty cells. */
    size_t unnamed = count_in_numeric_columns(sample, row, CELL_EMPTY);
    if (!has_only_words(sample, row) || unnamed > 1 || (cells->used < 2 && sample->filled > 1))
        return 0;
    return 2 - unnamed;
}

/* Whether the numeric columns hold 0, 1, 2... or 1, 2, 3..., as they do when numbered, not named.
 * Years count too. */
static bool numbers_the_columns(const table_sample *sample, size_t row, uint64_t *first) {
    uint64_t number, seen = 0;
    for (size_t at = 0; at < sample->width; at++) {
        span text = sample_text(sample, row, at);
        if (!sample->is_numeric[at] || (at == 0 && sample_kind(sample, row, 0) != CELL_NUMBER))
            continue;
        if (!read_count(text, &number) || (seen > 0 && number != *first + seen))
            return false;
        *first = seen++ == 0 ? number : *first;
    }
    return seen >= 2;
}

static bool later_rows_have_fractions(const table_sample *sample, size_t first) {
    uint64_t whole;
    for (size_t row = first + 1; row < sample->row_count; row++)
        for (size_t at = 0; at < sample->width; at++)
            if (sample->is_numeric[at] && read_count(sample_text(sample, row, at), &whole))
                return false;
    return true;
}

/* Whether a text cell stands out from those below it, as "Letter" does above single letters. */
static bool has_odd_label(const table_sample *sample, size_t first) {
    for (size_t at = 0; at < sample->width; at++) {
        span label = sample_text(sample, first, at);
        if (sample_kind(sample, first, at) != CELL_TEXT)
            continue;
        bool is_odd = sample->numeric_columns >= 4 && sample->row_count > first + 3;
        for (size_t row = first + 1; is_odd && row < sample->row_count; row++)
            is_odd = sample_text(sample, row, at).size + 1 < label.size;
        if (is_odd || (label.size > 1 && meaning_of(label).role >= ROLE_ID))
            return true;
    }
    return false;
}

/* Decides about a first row whose numbers might be names. False after asking the user. */
static bool judge_numbered_row(const table_sample *sample, size_t row, report *log,
                               bool *is_header) {
    uint64_t first = 0, line = sample->rows[row].line;
    size_t later_rows = sample->row_count - row - 1;
    if (later_rows == 0 || !numbers_the_columns(sample, row, &first))
        return true;
    bool has_frame_index = first == 0 && sample_kind(sample, row, 0) == CELL_EMPTY &&
                           sample_kind(sample, row + 1, 0) != CELL_EMPTY;
    bool is_unlike_data = first == 0 && later_rows_have_fractions(sample, row);
    *is_header =
        has_frame_index || has_odd_label(sample, row) || (is_unlike_data && later_rows >= 8);
    if (*is_header)
        note_in(log,
                "line %" PRIu64
                " numbers the columns, so it is taken as the header (`no-header` makes it a point)",
                line);
    else if (is_unlike_data && later_rows >= 2 && sample->numeric_columns >= 3)
        return fail_in(log, line,
                       "this may be a point or the columns' numbers: add `header` or `no-header`");
    else if (first == 0 && later_rows >= 8)
        note_in(log, "line %" PRIu64 " is taken as a point (`header` makes it the columns' names)",
                line);
    return true;
}

static bool is_title(const table_sample *sample, size_t row) {
    const sample_row *line = &sample->rows[row];
    if (line->cells.count == sample->width || line->numbers >= sample->numeric_columns)
        return line->numbers == 0 && line->cells.used == 1 && sample->is_numeric[0] &&
               sample->filled > 1 && sample_kind(sample, row, 0) == CELL_TEXT;
    bool starts_with_word = sample->is_numeric[0] && sample_kind(sample, row, 0) == CELL_TEXT;
    return starts_with_word || 2 * line->numbers < line->cells.used;
}

/* The number of rows, and perhaps of the numbers in each, as word2vec writes them. */
static bool is_count(const table_sample *sample, size_t row, uint64_t *count) {
    size_t cells = sample->rows[row].cells.count;
    uint64_t numbers;
    bool is_unlike_rows = sample->delimiter == BLANKS && row == 0 &&
                          (!sample->is_numeric[0] || sample->numeric_columns > 2);
    bool has_width = cells == 2 && is_unlike_rows &&
                     read_count(sample_text(sample, row, 1), &numbers) &&
                     numbers == sample->numeric_columns;
    return sample->filled > cells && (cells == 1 || has_width) &&
           read_count(sample_text(sample, row, 0), count);
}

/* A header that does not match the rows must not pass for a title. */
static bool check_title(const table_sample *sample, size_t row, report *log) {
    const sample_row *line = &sample->rows[row];
    size_t known = coordinate_names(&line->cells);
    bool is_header = 2 * known > line->cells.used ||
                     (sample->delimiter != BLANKS && line->cells.used > 1 && line->numbers == 0 &&
                      row + 1 == sample->first_numeric_row);
    return !is_header ||
           fail_in(log, line->line,
                   "the header names %zu column%s but the rows have %zu; if that is right, add "
                   "`skip-lines %" PRIu64
                   "` and choose `columns` by number, or else check `delimiter`",
                   line->cells.count, plural(line->cells.count), sample->filled, line->line);
}

static size_t best_header(const table_sample *sample) {
    if (sample->numeric_columns == 0)
        return sample->row_count > 0 ? 0 : NO_ROW;
    size_t header = NO_ROW, best = 0;
    for (size_t row = 0; row < sample->first_numeric_row; row++) {
        size_t score = header_score(sample, row);
        if (score > best) {
            best = score;
            header = row;
        }
    }
    return header;
}

/* Passes over a count of rows, and over titles if `has_titles`. */
static size_t skip_preamble(const table_sample *sample, size_t row, bool has_titles,
                            table_layout *layout) {
    for (; row < sample->first_numeric_row; row++) {
        if (layout->count_line == 0 && is_count(sample, row, &layout->stated_rows))
            layout->count_line = sample->rows[row].line;
        else if (!has_titles || !is_title(sample, row))
            break;
    }
    return row;
}

static bool names_two_axes(const record *cells) {
    unsigned roles = 0;
    for (size_t at = 0; at < cells->count; at++) {
        column_role role = meaning_of(cells->fields[at].text).role;
        roles |= (unsigned)is_coordinate_role(role) << role;
    }
    return __builtin_popcount(roles) >= 2;
}

/* Passes over what stands between the names and the data: units, other names, a ruled line. */
static size_t skip_subheadings(const table_sample *sample, size_t row, report *log,
                               table_layout *layout) {
    for (bool has_units = false; row < sample->first_numeric_row; row++) {
        const sample_row *line = &sample->rows[row];
        if (is_ruled(&line->cells))
            continue;
        if (!has_units && is_units_row(sample, row, layout)) {
            has_units = true;
            take_units(&line->cells, layout);
            note_in(log, "line %" PRIu64 " is taken as units, and gets no index", line->line);
        } else if (line->numbers > 0 || !names_two_axes(&line->cells)) {
            break;
        }
    }
    return row;
}

static void set_data_start(const table_sample *sample, size_t row, uint64_t first_line,
                           table_layout *layout) {
    const sample_row *before = row > 0 ? &sample->rows[row - 1] : NULL;
    layout->first_row = row;
    layout->data_start = before ? before->cells.next : sample->text.start;
    layout->data_line = before ? before->line + before->cells.lines : first_line;
}

bool find_header(const table_sample *sample, const read_options *options, report *log,
                 table_layout *layout) {
    size_t header = options->header == HEADER_ABSENT ? NO_ROW : best_header(sample);
    size_t row = header != NO_ROW ? header : skip_preamble(sample, 0, true, layout);
    size_t titles = row - (layout->count_line > 0);
    if (header == NO_ROW && options->header != HEADER_ABSENT) {
        if (row < sample->row_count)
            take_commented_names(sample, options, sample->rows[row].start, log, layout);
        if (titles > 0 && name_list_count(&layout->names) == 0 && sample->delimiter == BLANKS) {
            span rest = span_between(sample->rows[titles - 1].start, span_end(sample->text));
            titles -= take_worded_names(sample, take_line(&rest), options, log, layout);
        }
        if (log->has_failed)
            return false;
        for (size_t title = 0; title < row && name_list_count(&layout->names) == 0; title++)
            if (!check_title(sample, title, log))
                return false;
        bool is_open = row < sample->row_count && name_list_count(&layout->names) == 0;
        bool is_header = is_open && options->header == HEADER_PRESENT;
        if (is_open && !is_header && !judge_numbered_row(sample, row, log, &is_header))
            return false;
        header = is_header ? row : NO_ROW;
    }
    if (titles > 0)
        note_in(log, "skipped %zu title line%s", titles, plural(titles));
    if (header != NO_ROW) {
        take_names(sample, &sample->rows[header].cells, layout);
        row = skip_preamble(sample, skip_subheadings(sample, row + 1, log, layout), false, layout);
    }
    if (starts_with(sample->text, "# %ECSV"))
        take_ecsv_units(sample->text, layout);
    set_data_start(sample, row, layout->data_line, layout);
    return true;
}
