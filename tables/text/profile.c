/* Judges a table's columns, and the way it writes numbers, from its first rows of data. */
#include "tables/text/table.h"

#include "tables/base/decimal.h"

#include "tables/columns/bits.h"
#include "tables/text/angles.h"
#include "tables/text/lists.h"

#include <stdlib.h>

enum { MAX_UNIT_LETTERS = 5 };

/* A number with something attached, such as "12 m", "(3.5" or "1.5,2". Dates and times are not. */
static bool is_almost_number(span text) {
    const char *at = text.start, *end = span_end(text);
    while (at < end && is_one_of(*at, "([{$~<>"))
        at++;
    double value;
    const char *rest = parse_double(at, end, &value);
    if (!rest || (rest < end && is_one_of(*rest, "-/:.")))
        return rest && rest + 1 == end;
    bool is_whole = !contains(span_between(at, rest), ".");
    if (rest < end && is_whole && at == text.start && is_letter(*rest))
        return is_word(span_between(rest, end), "m|km|cm|mm|ft|px|deg");
    return end - rest <= MAX_UNIT_LETTERS || (is_one_of(*rest, ",;|\t") && is_digit(rest[1])) ||
           contains(span_between(rest, end), "°");
}

/* Well-known text or, in hexadecimal, binary; or two decimals in one cell, as in "(47.37, 8.54)".
 */
static bool is_shape(span text) {
    enum { SHORTEST_BINARY = 42 };
    if (text.size >= SHORTEST_BINARY && starts_with(text, "01010000"))
        return true;
    span rest = text, first = take_until(&rest, '(');
    if (rest.size > 0 &&
        (starts_with(first, "SRID=") ||
         is_word(take_word(&first),
                 "POINT|MULTIPOINT|LINESTRING|MULTILINESTRING|POLYGON|MULTIPOLYGON")))
        return true;
    bool is_enclosed = text.size > 2 && is_one_of(text.start[0], "([");
    rest = is_enclosed ? (span){text.start + 1, text.size - 2} : text;
    first = trim(take_until(&rest, ','));
    return contains(first, ".") && contains(rest, ".") && is_number(first) && is_number(trim(rest));
}

static column_kind kind_of_column(const table_sample *sample, size_t first_row, size_t index) {
    size_t tally[CELL_TEXT + 1] = {0}, almost = 0, shapes = 0, not_finite = 0;
    for (size_t row = first_row; row < sample->row_count; row++) {
        cell_kind kind = sample_kind(sample, row, index);
        span text = sample_text(sample, row, index);
        if (kind == CELL_NUMBER && !is_number(text))
            kind = CELL_TEXT; /* until the column is known to hold angles or lists */
        tally[kind]++;
        almost += kind == CELL_TEXT && is_almost_number(text);
        shapes += kind == CELL_TEXT && (is_shape(text) || is_abridged_list(text));
        not_finite += kind == CELL_MISSING && is_word(text, "nan|inf|-inf");
    }
    size_t numbers = tally[CELL_NUMBER] + not_finite, texts = tally[CELL_TEXT];
    if (numbers > 0 && numbers >= texts)
        return COLUMN_NUMBERS;
    if (texts == 0)
        return first_row < sample->row_count ? COLUMN_EMPTY : COLUMN_NUMBERS;
    if (2 * shapes > texts)
        return COLUMN_SHAPES;
    return 3 * (numbers + almost) >= numbers + texts ? COLUMN_DOUBTFUL : COLUMN_TEXT;
}

/* The length of list that most of a column's values have, or 0. */
static size_t usual_list_length(const table_sample *sample, size_t first_row, size_t index) {
    size_t usual = 0, lead = 0, values = 0, agreeing = 0;
    for (size_t row = first_row; row < sample->row_count; row++) {
        size_t length = length_of_list(sample_text(sample, row, index));
        if (length == 0)
            continue;
        usual = lead == 0 ? length : usual;
        lead = length == usual ? lead + 1 : lead - 1;
    }
    for (size_t row = first_row; usual > 0 && row < sample->row_count; row++) {
        values += sample_kind(sample, row, index) >= CELL_NUMBER;
        agreeing += length_of_list(sample_text(sample, row, index)) == usual;
    }
    return 2 * agreeing > values ? usual : 0;
}

/* Takes a column most of whose values are points in well-known text. */
static void find_points(const table_sample *sample, size_t first_row, size_t index, column *item) {
    size_t points = 0, values = 0, flat = 0;
    span system = span_of("");
    for (size_t row = first_row; row < sample->row_count; row++) {
        written_point point;
        values += sample_kind(sample, row, index) >= CELL_NUMBER;
        if (!parse_point(sample_text(sample, row, index), &point))
            continue;
        system = points++ == 0 ? point.system : system;
        flat += point.count == 2;
    }
    item->has_points = 2 * points > values;
    if (item->has_points) {
        item->list_length = flat == points ? 2 : 3;
        item->system = system;
    }
}

typedef struct trend {
    bool is_whole, is_rising, is_even; /* the last: every step is the same */
    double step;
} trend;

static trend trend_of(const table_sample *sample, size_t first_row, size_t index) {
    trend found = {true, true, true, 0};
    double last = 0, value = 0;
    uint64_t whole;
    for (size_t row = first_row; row < sample->row_count; row++, last = value) {
        span text = sample_text(sample, row, index);
        bool is_read = read_number(text, MARK_POINT, &value);
        found.is_whole &= read_count(span_after(text, starts_with(text, "-")), &whole);
        found.is_even &= is_read;
        if (row == first_row + 1)
            found.step = value - last;
        if (row > first_row) {
            found.is_rising &= value > last;
            found.is_even &= value - last == found.step;
        }
    }
    return found;
}

/* A first column of rising whole numbers beside two or more others. The less it stands out, the
 * more rows it takes to rule out chance; and points typed for a trial often lie on one line. */
static bool counts_the_rows(const table_sample *sample, const table_layout *layout, size_t index) {
    size_t rows = sample->row_count - layout->first_row, others = 0;
    trend own = trend_of(sample, layout->first_row, index);
    if (rows < 3 || !own.is_whole || !own.is_rising)
        return false;
    bool is_line = true, has_fractions = false, counts_by_one = own.is_even && own.step == 1;
    for (size_t at = index + 1; at < layout->columns.count; at++) {
        if (layout->columns.items[at].kind != COLUMN_NUMBERS)
            continue;
        trend other = trend_of(sample, layout->first_row, at);
        others++;
        is_line &= other.is_even;
        has_fractions |= !other.is_whole;
    }
    return others >= 2 && !is_line && counts_by_one + has_fractions + (rows >= 5) >= 2;
}

/* Without a header, rows of other lengths may be the heading or the next part of some format. */
static bool is_layout_sure(const table_sample *sample, const table_layout *layout) {
    size_t first = layout->first_row, rows = sample->row_count - first, misfits = 0;
    for (size_t row = first; row < sample->row_count; row++)
        misfits += sample->rows[row].cells.count != sample->width;
    if (!layout->columns.has_header)
        return first >= sample->first_numeric_row && (misfits <= 1 || 10 * misfits <= rows);
    bool starts_with_words = rows > 0 && sample->rows[first].numbers == 0 &&
                             count_in_numeric_columns(sample, first, CELL_TEXT) > 0;
    return !starts_with_words && 2 * misfits <= rows;
}

static span entry_or_empty(const name_list *list, size_t index) {
    return index < name_list_count(list) ? name_list_get(list, index) : span_of("");
}

void find_bits(const table_sample *sample, const read_options *options, table_layout *layout) {
    size_t count = sample->row_count - layout->first_row;
    span *values = allocate(count + 1, sizeof *values);
    for (size_t at = 0; at < layout->columns.count; at++) {
        column *item = &layout->columns.items[at];
        if (!asks_for_bits(options) && (item->kind <= COLUMN_COUNTER || item->list_length > 0))
            continue;
        for (size_t row = 0; row < count; row++)
            values[row] = trim(sample_text(sample, layout->first_row + row, at));
        profile_bits(values, count, asks_for_bits(options), item);
    }
    free(values);
}

void profile_columns(const table_sample *sample, const read_options *options,
                     table_layout *layout) {
    column_list *columns = &layout->columns;
    size_t names = name_list_count(&layout->names);
    columns->has_header = names > 0;
    columns->count = names > 0 ? names : sample->width;
    columns->items = allocate(columns->count, sizeof(column));
    size_t first_numeric = NO_COLUMN;
    for (size_t at = 0; at < columns->count; at++) {
        column *item = &columns->items[at];
        item->name = entry_or_empty(&layout->names, at);
        item->unit = entry_or_empty(&layout->units, at);
        item->ucd = entry_or_empty(&layout->ucds, at);
        if (layout->first_row < sample->row_count)
            item->example = sample_text(sample, layout->first_row, at);
        item->sky = layout->sky;
        item->list_length = usual_list_length(sample, layout->first_row, at);
        find_points(sample, layout->first_row, at, item);
        item->kind =
            item->list_length > 0 ? COLUMN_TEXT : kind_of_column(sample, layout->first_row, at);
        item->is_abridged = item->kind == COLUMN_SHAPES && is_abridged_list(item->example);
        if (item->kind == COLUMN_NUMBERS && first_numeric == NO_COLUMN)
            first_numeric = at;
    }
    if (first_numeric != NO_COLUMN && counts_the_rows(sample, layout, first_numeric))
        columns->items[first_numeric].kind = COLUMN_COUNTER;
    profile_angles(sample, options, layout);
    layout->is_sure = is_layout_sure(sample, layout);
}

typedef struct mark_evidence {
    size_t for_point, for_comma; /* values that can be read only one way */
    size_t with_comma, numbers;  /* values such as 1,234, and all values */
    size_t row, column;          /* of the first such value */
} mark_evidence;

static void weigh_column(const table_sample *sample, size_t first_row, size_t index,
                         mark_evidence *evidence) {
    for (size_t row = first_row; row < sample->row_count; row++) {
        if (sample_kind(sample, row, index) != CELL_NUMBER)
            continue;
        span text = sample_text(sample, row, index);
        double value;
        bool as_point = read_number(text, MARK_POINT, &value);
        bool as_comma = read_number(text, MARK_COMMA, &value);
        if (!as_point && !as_comma) /* an angle */
            continue;
        evidence->numbers++;
        evidence->for_point += !as_comma;
        evidence->for_comma += !as_point;
        if (as_point && as_comma && contains(text, ",") && evidence->with_comma++ == 0) {
            evidence->row = row;
            evidence->column = index;
        }
    }
}

bool find_decimal_mark(const table_sample *sample, const selection *chosen, report *log,
                       table_layout *layout) {
    mark_evidence own = {0}, all = {0};
    for (size_t axis = 0; axis < chosen->dimension; axis++)
        weigh_column(sample, layout->first_row, chosen->axes[axis], &own);
    bool is_settled = own.for_point + own.for_comma > 0;
    /* Beside commas that delimit, a quoted "1,2" elsewhere is more likely a list. */
    bool asks_others = !is_settled && (layout->delimiter != ',' || own.with_comma > 0);
    for (size_t at = 0; asks_others && at < layout->columns.count; at++)
        if (layout->columns.items[at].kind == COLUMN_NUMBERS)
            weigh_column(sample, layout->first_row, at, &all);
    const mark_evidence *best = is_settled ? &own : &all;
    if (best->for_point + best->for_comma > 0) {
        layout->decimal = best->for_comma > best->for_point ? MARK_COMMA : MARK_POINT;
        return true;
    }
    if (own.with_comma == 0)
        return true;
    /* Semicolons are what spreadsheets switch to where the comma is decimal. */
    if (layout->delimiter == ';' && own.with_comma == own.numbers) {
        note_in(log, "commas are taken as decimal (`decimal point` makes them thousands)");
        layout->decimal = MARK_COMMA;
        return true;
    }
    span text = sample_text(sample, own.row, own.column);
    return fail_in(log, sample->rows[own.row].line,
                   "the comma in \"%.*s\" (column %zu) may be decimal or mark thousands: add "
                   "`decimal comma` or `decimal point`",
                   SHOWN(text), own.column + 1);
}
