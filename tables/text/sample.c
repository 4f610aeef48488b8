/* Splits the start of a table, finds its numeric columns, and compares delimiters. */
#include "tables/text/sample.h"

#include "tables/columns/bits.h"
#include "tables/text/lists.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_ROWS = 1000, MIN_ROWS = 4, AMPLE_FIELDS = 1 << 17 };

static cell_kind kind_of(span text, other_numbers also) {
    text = trim(text);
    if (text.size == 0)
        return CELL_EMPTY;
    if (is_number(text) || length_of_list(text) > 0 || parse_point(text, &(written_point){0}) ||
        (also.bits && is_hexadecimal(text, 2)) ||
        (also.angles && parse_angle(text, &(written_angle){0})))
        return CELL_NUMBER;
    return text.size < 10 && is_missing_value(text) ? CELL_MISSING : CELL_TEXT;
}

static const field *first_field(const table_sample *sample) {
    return (const field *)sample->field_store.data;
}

cell_kind sample_kind(const table_sample *sample, size_t row, size_t index) {
    const record *cells = &sample->rows[row].cells;
    if (index >= cells->count)
        return CELL_EMPTY;
    return (cell_kind)sample->kinds[(size_t)(cells->fields - first_field(sample)) + index];
}

span sample_text(const table_sample *sample, size_t row, size_t index) {
    const record *cells = &sample->rows[row].cells;
    return index < cells->count ? trim(cells->fields[index].text) : span_of("");
}

size_t count_in_numeric_columns(const table_sample *sample, size_t row, cell_kind kind) {
    size_t count = 0;
    for (size_t at = 0; at < sample->width; at++)
        count += sample->is_numeric[at] && sample_kind(sample, row, at) == kind;
    return count;
}

static void split_rows(table_sample *sample, uint64_t line, bool keeps_marked) {
    buffer *store = &sample->field_store;
    for (span rest = sample->text; rest.size > 0 && sample->row_count < MAX_ROWS;) {
        size_t stored = store->size;
        if (sample->row_count >= MIN_ROWS && stored > AMPLE_FIELDS * sizeof(field))
            break;
        record cells = split_record(rest, sample->delimiter, store);
        /* Where records span lines, the sample may end inside one. */
        if (cells.has_open_quote && sample->row_count > 0 &&
            sample->rows[sample->row_count - 1].cells.lines > 1) {
            store->size = stored;
            break;
        }
        bool is_kept = keeps_marked && sample->delimiter != BLANKS &&
                       (is_letter(rest.start[1]) || is_digit(rest.start[1]));
        if ((is_comment(rest) && !is_kept) || is_filler(&cells, sample->delimiter))
            store->size = stored;
        else
            sample->rows[sample->row_count++] = (sample_row){cells, rest.start, line, 0};
        line += cells.lines;
        rest = span_between(cells.next, span_end(rest));
    }
}

static void classify_cells(table_sample *sample) {
    const field *next = first_field(sample);
    unsigned char *kind = sample->kinds = allocate(sample->field_store.size / sizeof(field), 1);
    for (size_t row = 0; row < sample->row_count; row++) {
        sample_row *current = &sample->rows[row];
        current->cells.fields = next; /* the store has moved as it grew */
        for (size_t at = 0; at < current->cells.count; at++, next++, kind++) {
            *kind = (unsigned char)kind_of(next->text, sample->also);
            current->numbers += *kind == CELL_NUMBER;
        }
    }
}

static int compare_sizes(const void *a, const void *b) {
    size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

static size_t usual_width(const table_sample *sample) {
    size_t widths[MAX_ROWS], count = 0;
    for (size_t row = 0; row < sample->row_count; row++)
        if (sample->rows[row].numbers > 0)
            widths[count++] = sample->rows[row].cells.count;
    if (count == 0)
        return sample->row_count > 0 ? sample->rows[sample->row_count - 1].cells.count : 0;
    qsort(widths, count, sizeof *widths, compare_sizes);
    size_t usual = 0, longest = 0, run = 0;
    for (size_t at = 0; at < count; at++) {
        run = at > 0 && widths[at] == widths[at - 1] ? run + 1 : 1;
        if (run >= longest) {
            longest = run;
            usual = widths[at];
        }
    }
    return usual;
}

static bool is_typical(const table_sample *sample, size_t row) {
    return sample->rows[row].numbers > 0 && sample->rows[row].cells.count == sample->width;
}

static void find_numeric_columns(table_sample *sample) {
    sample->is_numeric = allocate(sample->width, sizeof(bool));
    size_t typical[MAX_ROWS], count = 0;
    for (size_t row = 0; row < sample->row_count; row++)
        if (is_typical(sample, row))
            typical[count++] = row;
    for (size_t at = 0; at < sample->width; at++) {
        size_t tally[CELL_TEXT + 1] = {0};
        for (size_t row = 0; row < count; row++)
            tally[sample_kind(sample, typical[row], at)]++;
        sample->is_numeric[at] = tally[CELL_NUMBER] > 0 && tally[CELL_NUMBER] >= tally[CELL_TEXT];
        sample->numeric_columns += sample->is_numeric[at];
        sample->text_columns += !sample->is_numeric[at] && tally[CELL_TEXT] > 0;
        if (tally[CELL_EMPTY] < count)
            sample->filled = at + 1;
    }
}

static size_t find_first_numeric_row(const table_sample *sample) {
    size_t row = 0;
    while (row < sample->row_count &&
           !(is_typical(sample, row) && count_in_numeric_columns(sample, row, CELL_TEXT) == 0))
        row++;
    return row;
}

static void take_rows(table_sample *sample, span text, uint64_t first_line, char delimiter,
                      other_numbers also, bool keeps_marked) {
    *sample = (table_sample){.text = text,
                             .delimiter = delimiter,
                             .also = also,
                             .rows = allocate(MAX_ROWS, sizeof(sample_row))};
    split_rows(sample, first_line, keeps_marked);
    classify_cells(sample);
    sample->width = usual_width(sample);
    find_numeric_columns(sample);
    sample->first_numeric_row = find_first_numeric_row(sample);
}

void sample_table(table_sample *sample, span text, uint64_t first_line, char delimiter,
                  other_numbers also) {
    take_rows(sample, text, first_line, delimiter, also, false);
    if (sample->numeric_columns > 0 || sample->row_count > 1)
        return;
    /* Perhaps every row starts like a comment, with a name such as #ff0000. */
    table_sample marked;
    take_rows(&marked, text, first_line, delimiter, also, true);
    sample_free(marked.numeric_columns > 0 ? sample : &marked);
    if (marked.numeric_columns > 0)
        *sample = marked;
}

void sample_free(table_sample *sample) {
    free(sample->rows);
    free(sample->is_numeric);
    free(sample->kinds);
    buffer_free(&sample->field_store);
}

/* The rows that this delimiter makes sense of, a header included. 0 if they are too few. */
static size_t support(const table_sample *sample) {
    if (sample->width < 2 || sample->numeric_columns == 0)
        return 0;
    size_t first = sample->first_numeric_row, agreeing = 0, divided = 0;
    for (size_t row = 0; row < sample->row_count; row++) {
        divided += sample->rows[row].cells.count >= 2;
        agreeing += row + 1 >= first && sample->rows[row].cells.count == sample->width;
    }
    return 2 * divided >= sample->row_count ? agreeing : 0;
}

/* The rarer delimiters are tried first, as commas and blanks also occur inside values. A later one
 * must do better to take over, and not by leaving more text unexplained. */
static bool is_better(const table_sample *later, const table_sample *earlier) {
    size_t gained = support(later), held = support(earlier);
    if (gained == 0 || held == 0)
        return gained > held;
    if (later->text_columns > earlier->text_columns)
        return gained > 2 * held;
    return gained > held || (gained == held && later->text_columns < earlier->text_columns &&
                             later->numeric_columns > earlier->numeric_columns);
}

/* With no numbers in columns, it is one column of them or a table that has none. */
static char fallback_delimiter(const table_sample *by_blanks) {
    if (by_blanks->row_count == 0 || (by_blanks->width == 1 && by_blanks->numeric_columns == 1))
        return BLANKS;
    const sample_row *last = &by_blanks->rows[by_blanks->row_count - 1];
    for (const char *candidate = "\t;|,"; *candidate; candidate++)
        if (memchr(last->start, *candidate, (size_t)(last->cells.next - last->start)))
            return *candidate;
    return BLANKS;
}

/* NumPy folds a long vector into lines, which would pass for many rows of blank-separated numbers.
 * So would a column of POINT Z (1 2 3). */
static bool has_blanks_in_points(const table_sample *sample) {
    for (size_t row = 0; row < sample->row_count; row++) {
        const record *cells = &sample->rows[row].cells;
        for (size_t at = 0; at < cells->count; at++)
            if ((cells->lines > 1 && length_of_list(cells->fields[at].text) > 0) ||
                (parse_point(cells->fields[at].text, &(written_point){0}) &&
                 !(sample->delimiter == ';' && at > 0 &&
                   contains(cells->fields[at - 1].text, "SRID=") &&
                   !cells->fields[at - 1].is_quoted)))
                return true;
    }
    return false;
}

void sample_with_best_delimiter(table_sample *sample, span text, uint64_t first_line,
                                other_numbers also) {
    *sample = (table_sample){0};
    for (const char *candidate = "\t;|, "; *candidate; candidate++) {
        if (*candidate != BLANKS && !memchr(text.start, *candidate, text.size) &&
            !(*candidate == ',' && (contains(text, "\n\"[") || contains(text, "POINT"))))
            continue;
        table_sample other;
        sample_table(&other, text, first_line, *candidate, also);
        if (has_blanks_in_points(&other)) {
            sample_free(sample);
            *sample = other;
            return;
        }
        if (is_better(&other, sample) || (*candidate == BLANKS && support(sample) == 0)) {
            sample_free(sample);
            *sample = other;
        } else {
            sample_free(&other);
        }
    }
    char fallback = (char)(support(sample) == 0 ? fallback_delimiter(sample) : BLANKS);
    if (fallback != BLANKS) {
        sample_free(sample);
        sample_table(sample, text, first_line, fallback, also);
    }
}
