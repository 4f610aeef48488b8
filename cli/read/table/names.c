/* Takes the columns' names and units from the rows and comments before a table's data. */
#include "read/table/names.h"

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

bool names_fit(const table_sample *sample, const record *cells) {
    size_t names = count_names(cells, sample->delimiter);
    return (sample->delimiter == BLANKS ? names == sample->width : names >= sample->filled) ||
           lacks_first_name(sample, cells);
}

void take_names(const table_sample *sample, const record *cells, table_layout *layout) {
    if (lacks_first_name(sample, cells))
        name_list_add(&layout->names, span_of(""));
    for (size_t at = 0; at < cells->count; at++) {
        field name = {trim(cells->fields[at].text), cells->fields[at].is_quoted};
        if (!is_detached_unit(name, sample->delimiter))
            add_field_as_name(&layout->names, name);
    }
}

static bool asks_by_name(const char *wanted) {
    for (; wanted && *wanted; wanted++)
        if (is_letter(*wanted))
            return true;
    return false;
}

static bool take_barred_names(const table_sample *sample, span line, table_layout *layout) {
    if (sample->delimiter != BLANKS || !starts_with(line, "|"))
        return false;
    name_list_free(&layout->names);
    line = span_after(trim(line), 1);
    for (size_t at = 0; at < sample->width && line.size > 0; at++)
        name_list_add(&layout->names, trim(take_until(&line, '|')));
    if (line.size > 0) /* more names than columns */
        name_list_free(&layout->names);
    return true;
}

void take_commented_names(const table_sample *sample, const read_options *options, const char *end,
                          table_layout *layout) {
    bool is_wanted = asks_by_name(options->columns) || asks_by_name(options->id);
    buffer store = {0};
    size_t best = 0;
    for (span rest = span_between(sample->text.start, end); rest.size > 0;) {
        span from_here = span_between(rest.start, span_end(sample->text));
        span line = take_line(&rest);
        if (take_barred_names(sample, line, layout))
            break;
        if (!is_comment(from_here))
            continue;
        /* "#,x,y" names its first column "#", and "# x y" beside commas splits at blanks. */
        span body = comment_body(line);
        for (int by_blanks = 0; by_blanks < 2; by_blanks++) {
            record cells = split_record((span){body.start, body.size + 1},
                                        (char)(by_blanks ? BLANKS : sample->delimiter), &store);
            bool has_id = cells.count > 1 && is_word(cells.fields[0].text, "id|index");
            size_t known = coordinate_names(&cells),
                   score = known >= 2 ? known : is_wanted || has_id;
            size_t names = count_names(&cells, sample->delimiter);
            if (score > 0 && score >= best && names >= sample->filled && names <= sample->width) {
                best = score;
                name_list_free(&layout->names);
                take_names(sample, &cells, layout);
                break;
            }
        }
        store.size = 0;
    }
    buffer_free(&store);
}

static bool is_unit(span text) {
    /* The formats of an RDB table, such as N or 16s. */
    bool is_format = is_one_of(lower(span_end(text)[-1]), "ns") &&
                     (text.size == 1 || is_number((span){text.start, text.size - 1}));
    return is_format || is_one_of(text.start[0], "([") ||
           is_word(
               text,
               "-|m|km|cm|mm|um|µm|nm|ft|px|pix|deg|degree|degrees|°|degrees_north|"
               "degrees_east|rad|radians|h|hours|mas|mag|arcsec|mas/yr|metres|meters|Å|angstrom");
}

/* Where the names give the coordinates, the other columns' units can be anything. */
bool is_units_row(const table_sample *sample, size_t row, const table_layout *layout) {
    size_t units = 0, others = 0, coordinate_units = 0;
    for (size_t at = 0; at < sample->width; at++) {
        span text = sample_text(sample, row, at);
        if (!sample->is_numeric[at] || text.size == 0)
            continue;
        if (!is_unit(text)) {
            others++;
            continue;
        }
        units++;
        coordinate_units += at < name_list_count(&layout->names) &&
                            is_coordinate_role(meaning_of(name_list_get(&layout->names, at)).role);
    }
    return (units > 0 && others == 0) || (coordinate_units >= 2 && sample->rows[row].numbers == 0);
}

/* ECSV has a line such as "# - {name: ra, unit: rad, datatype: float64}" for each column. */
static span find_commented_unit(span comments, span name) {
    while (comments.size > 0) {
        span line = take_line(&comments);
        if (!starts_with(line, "# - {name:"))
            continue;
        take_until(&line, ':');
        if (!same_text(trim(take_until(&line, ',')), name) || !starts_with(trim(line), "unit:"))
            continue;
        take_until(&line, ':');
        return take_until(&line, ',');
    }
    return span_of("");
}

span find_unit(const table_sample *sample, const table_layout *layout, size_t index) {
    if (layout->units_row > 0)
        return sample_text(sample, layout->units_row, index);
    return starts_with(sample->text, "# %ECSV")
               ? find_commented_unit(span_between(sample->text.start, layout->data_start),
                                     name_list_get(&layout->names, index))
               : span_of("");
}
