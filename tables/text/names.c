/* Takes the columns' names and units from the rows before a table's data. */
#include "tables/text/names.h"

#include "tables/text/angles.h"

size_t coordinate_names(const record *cells) {
    size_t count = 0;
    for (size_t at = 0; at < cells->count; at++)
        count += is_coordinate_role(meaning_of(cells->fields[at].text).role);
    return count;
}

/* Blanks cut "x (m)" in two. The unit is not a column. */
static bool is_detached_unit(field cell, char delimiter) {
    return delimiter == BLANKS && cell.text.size > 0 && is_one_of(cell.text.start[0], "([");
}

static size_t count_names(const record *cells, char delimiter) {
    size_t count = 0;
    for (size_t at = 0; at < cells->count; at++)
        count += !is_detached_unit(cells->fields[at], delimiter);
    return count;
}

/* R writes no name above its column of row names. */
static bool lacks_first_name(const table_sample *sample, const record *cells) {
    size_t row = sample->first_numeric_row;
    if (row == sample->row_count || count_names(cells, sample->delimiter) + 1 != sample->filled)
        return false;
    for (size_t at = 0; at < cells->count; at++)
        if (cells->fields[at].text.size == 0)
            return false;
    if (sample->rows[row].cells.fields[0].is_quoted)
        return true;
    /* Unquoted, it takes rows that count up, under names that are all of numeric columns. */
    uint64_t first, last;
    size_t last_row = sample->row_count - 1;
    return last_row > row + 1 && read_count(sample_text(sample, row, 0), &first) && first <= 1 &&
           read_count(sample_text(sample, last_row, 0), &last) && last - first == last_row - row;
}

size_t count_named_fields(const table_sample *sample, const record *cells) {
    return count_names(cells, sample->delimiter) + 2 * count_angle_parts(sample, cells);
}

bool names_fit(const table_sample *sample, const record *cells) {
    size_t names = count_named_fields(sample, cells);
    return (sample->delimiter == BLANKS ? names == sample->width : names >= sample->filled) ||
           lacks_first_name(sample, cells);
}

void add_column(table_layout *layout, span name, span unit_text) {
    name_list_add(&layout->names, name);
    name_list_add(&layout->units, unit_text);
}

/* The bracket after a name, which blanks have cut off. Like one in a name, it may be a remark. */
static span detached_unit(const table_sample *sample, const record *cells, size_t index) {
    bool has_one =
        index < cells->count && is_detached_unit(cells->fields[index], sample->delimiter);
    return has_one && is_known_unit(unit_of(cells->fields[index].text)) ? cells->fields[index].text
                                                                        : span_of("");
}

void take_names(const table_sample *sample, const record *cells, table_layout *layout) {
    layout->unnamed_parts = count_angle_parts(sample, cells);
    if (lacks_first_name(sample, cells))
        add_column(layout, span_of(""), span_of(""));
    for (size_t at = 0; at < cells->count; at++) {
        field name = {trim(cells->fields[at].text), cells->fields[at].is_quoted};
        if (is_detached_unit(name, sample->delimiter))
            continue;
        add_field_as_name(&layout->names, name);
        name_list_add(&layout->units, detached_unit(sample, cells, at + 1));
        for (size_t part = 0;
             part < layout->unnamed_parts && is_angle_role(meaning_of(name.text).role); part++)
            add_column(layout, span_of(""), span_of(""));
    }
}

/* The formats of an RDB table, such as N or 16s. */
static bool is_format(span text) {
    return text.size > 0 && is_one_of(lower(span_end(text)[-1]), "ns") &&
           (text.size == 1 || is_number((span){text.start, text.size - 1}));
}

void take_units(const record *cells, table_layout *layout) {
    name_list_free(&layout->units);
    bool are_formats = true;
    for (size_t at = 0; at < cells->used; at++)
        are_formats &= is_format(trim(cells->fields[at].text));
    for (size_t at = 0; at < cells->count; at++)
        name_list_add(&layout->units, are_formats ? span_of("") : trim(cells->fields[at].text));
}

static bool is_unit(span text) {
    return is_format(text) || is_one_of(text.start[0], "([") || is_word(text, "-|mag|mas/yr") ||
           is_known_unit(unit_of(text));
}

/* Where the names give the coordinates, the other columns' units can be anything. */
bool is_units_row(const table_sample *sample, size_t row, const table_layout *layout) {
    bool has_words = false; /* as in "Oslo,-,-", which is a row */
    for (size_t at = 0; at < sample->width; at++)
        has_words |= sample_kind(sample, row, at) == CELL_TEXT;
    size_t units = 0, others = 0, coordinate_units = 0, known_units = 0;
    for (size_t at = 0; at < sample->width; at++) {
        span text = sample_text(sample, row, at);
        if (!sample->is_numeric[at] || text.size == 0)
            continue;
        if (!is_unit(text)) {
            others++;
            continue;
        }
        units += !is_missing_value(text) || !has_words;
        known_units += is_known_unit(unit_of(text));
        coordinate_units += at < name_list_count(&layout->names) &&
                            is_coordinate_role(meaning_of(name_list_get(&layout->names, at)).role);
    }
    return units > 0 && (others == 0 || (coordinate_units > 0 && sample->rows[row].numbers == 0 &&
                                         (coordinate_units >= 2 || known_units > 0)));
}
