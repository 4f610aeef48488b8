/* Takes the columns' names and units from the comments or titles before a table's data. */
#include "tables/text/names.h"

enum { MOST_WORDS = 200 };

static bool asks_by_name(const char *wanted) {
    for (; wanted && *wanted; wanted++)
        if (is_letter(*wanted))
            return true;
    return false;
}

static void forget_names(table_layout *layout) {
    name_list_free(&layout->names);
    name_list_free(&layout->units);
    layout->unnamed_parts = 0;
}

/* Reads "#  2 X_IMAGE  Position along x  [pixel]", or "# Column 2: x [m]". */
static bool read_numbered_line(span line, uint64_t *number, span *name, span *unit_text) {
    span rest = comment_body(line);
    strip_one(&rest, "column|col.|col|(");
    span digits = take_word(&rest);
    digits.size -= digits.size > 0 && is_one_of(span_end(digits)[-1], ":.)");
    *name = take_word(&rest);
    rest = trim(rest);
    *unit_text = span_of("");
    if (starts_with(rest, "(") && is_known_unit(unit_of(take_word(&(span){rest.start, rest.size}))))
        *unit_text = take_word(&rest);
    /* A description may have brackets of its own, so the unit is next to the name or last. */
    for (size_t at = rest.size; at-- > 0;)
        if (rest.start[at] == '[' &&
            (at == 0 || (unit_text->size == 0 && span_end(rest)[-1] == ']'))) {
            span inside = span_after(rest, at + 1);
            inside = take_until(&inside, ']');
            *unit_text = take_until(&inside, ',');
        }
    return read_count(digits, number) && name->size > 0 && !is_number(*name);
}

/* A gap in the numbers is a vector column: FLUX, FLUX_1, FLUX_2. */
static void name_up_to(size_t count, span name, table_layout *layout) {
    for (size_t part = 1; name_list_count(&layout->names) < count; part++) {
        buffer_print(&layout->names.text, "%.*s_%zu", (int)name.size, name.start, part);
        add_column(layout, span_of(""), span_of(""));
    }
}

static bool take_numbered_names(const table_sample *sample, span comments, bool is_wanted,
                                table_layout *layout) {
    span last = span_of("");
    size_t known = 0;
    while (comments.size > 0) {
        uint64_t number;
        span line = take_line(&comments), name, unit_text;
        size_t count = name_list_count(&layout->names);
        if (!starts_with(line, "#") || !read_numbered_line(line, &number, &name, &unit_text) ||
            number <= count || (count == 0 && number > 1))
            continue;
        if (number > sample->width) {
            forget_names(layout);
            return false;
        }
        name_up_to((size_t)number - 1, last, layout);
        add_column(layout, last = name, unit_text);
        known += is_coordinate_role(meaning_of(name).role);
    }
    if (name_list_count(&layout->names) < 2 || (known < 2 && !is_wanted)) {
        forget_names(layout);
        return false;
    }
    name_up_to(sample->width, last, layout);
    return true;
}

/* A comment below the names may give a unit for each. */
static void take_commented_units(const table_sample *sample, span line, table_layout *layout) {
    buffer store = {0};
    span body = comment_body(line);
    if (strip_one(&body, "units:|unit:"))
        body = span_between(trim(body).start, span_end(body));
    record cells = split_record((span){body.start, body.size + 1}, sample->delimiter, &store);
    size_t count = name_list_count(&layout->names), known = 0;
    for (size_t at = 0; cells.count == count && at < count; at++)
        known += is_coordinate_role(meaning_of(name_list_get(&layout->names, at)).role) &&
                 is_known_unit(unit_of(cells.fields[at].text));
    if (known > 0)
        take_units(&cells, layout);
    buffer_free(&store);
}

static bool is_axis_name(span name) {
    column_meaning meaning = meaning_of(name);
    return is_coordinate_role(meaning.role) && !is_loose(meaning);
}

/* Words, of which a run names the coordinates. */
typedef struct worded_header {
    span words[MOST_WORDS];
    size_t count, first_axis, axes;
    bool is_scattered;
} worded_header;

static span both(span first, span last) {
    return span_between(first.start, span_end(last));
}

/* Joins the words of "X (m)" and "Right Ascension". */
static void split_words(span line, worded_header *header) {
    for (span word; header->count < MOST_WORDS && (word = take_word(&line)).size > 0;) {
        span *last = header->count > 0 ? &header->words[header->count - 1] : NULL;
        if (last && (is_one_of(word.start[0], "([") ||
                     (!is_axis_name(word) && !contains(*last, ")") && !contains(*last, "]") &&
                      is_letter(word.start[0]) && is_axis_name(both(*last, word)))))
            *last = both(*last, word);
        else
            header->words[header->count++] = word;
    }
    for (size_t at = 0; at < header->count; at++) {
        if (!is_axis_name(header->words[at]))
            continue;
        header->first_axis = header->axes == 0 ? at : header->first_axis;
        header->is_scattered |= at != header->first_axis + header->axes++;
    }
}

/* Spreads words over fewer columns, of which the last takes those left over. */
static void name_columns(const span *words, size_t count, size_t columns, table_layout *layout) {
    for (size_t at = 0; at < columns; at++)
        add_column(layout, at + 1 < columns ? words[at] : both(words[at], words[count - 1]),
                   span_of(""));
}

/* Names that hold blanks may be set apart by tabs or by wider gaps. */
static bool take_spaced_names(const table_sample *sample, span line, table_layout *layout) {
    size_t known = 0;
    for (span name, word; (name = take_word(&line)).size > 0;) {
        while (line.size > 1 && line.start[0] == ' ' && !is_blank(line.start[1]) &&
               (word = take_word(&line)).size > 0)
            name = both(name, word);
        add_column(layout, name, span_of(""));
        known += is_coordinate_role(meaning_of(name).role);
    }
    if (known < 2 || name_list_count(&layout->names) != sample->width)
        forget_names(layout);
    return name_list_count(&layout->names) > 0;
}

bool take_worded_names(const table_sample *sample, span line, const read_options *options,
                       report *log, table_layout *layout) {
    span after_label = line;
    if (ends_with(take_word(&after_label), ":")) /* as in "Columns: x y z mass" */
        line = after_label;
    if (take_spaced_names(sample, line, layout))
        return true;
    worded_header header = {0};
    split_words(line, &header);
    if (header.axes < 2)
        return false;
    size_t before = header.first_axis, after = header.count - before - header.axes;
    size_t others = sample->width - header.axes;
    if (header.count == sample->width) {
        name_columns(header.words, header.count, header.count, layout);
        return true;
    }
    if (sample->width <= header.axes) /* any other words are a remark */
        return false;
    /* The columns before the coordinates are known if their least and most agree. */
    size_t least = others > after + (before > 0) ? others - after : before > 0;
    size_t most = others - (after > 0) < before ? others - (after > 0) : before;
    if (header.is_scattered || least != most || header.count < sample->width) {
        if (!options->columns)
            report_fault(log, 0,
                         "\"%.*s\" names coordinates, but not the %zu columns one by one: choose "
                         "with `columns`, by number",
                         SHOWN(trim(line)), sample->width);
        return false;
    }
    name_columns(header.words, before, least, layout);
    name_columns(header.words + before, header.axes, header.axes, layout);
    name_columns(header.words + before + header.axes, after, others - least, layout);
    bool is_remark = before > least &&
                     meaning_of(both(header.words[0], header.words[before - 1])).role < ROLE_ID;
    for (size_t at = before + header.axes; after > 3 * (others - least) && at < header.count; at++)
        is_remark |= is_word(header.words[at], "of|in|for|the|are|is|at|from|with");
    if (!options->columns && is_remark)
        report_fault(
            log, 0,
            "\"%.*s\" may be the names of the %zu columns, or a remark: choose with `columns`",
            SHOWN(trim(line)), sample->width);
    return true;
}

/* Takes the line's names if they are at least as likely as the best so far. */
static bool take_plain_names(const table_sample *sample, span line, bool is_wanted, size_t *best,
                             table_layout *layout) {
    buffer store = {0};
    bool is_taken = false;
    /* "#,x,y" names its first column "#", and "# x y" beside commas splits at blanks. */
    span body = comment_body(line);
    for (int by_blanks = 0; by_blanks < 2 && !is_taken; by_blanks++) {
        record cells = split_record((span){body.start, body.size + 1},
                                    (char)(by_blanks ? BLANKS : sample->delimiter), &store);
        bool has_id = cells.count > 1 && is_word(cells.fields[0].text, "id|index");
        size_t known = coordinate_names(&cells), score = known >= 2 ? known : is_wanted || has_id;
        size_t names = count_named_fields(sample, &cells);
        is_taken = score > 0 && score >= *best && names >= sample->filled && names <= sample->width;
        if (is_taken) {
            *best = score;
            forget_names(layout);
            take_names(sample, &cells, layout);
        }
    }
    buffer_free(&store);
    return is_taken;
}

void take_commented_names(const table_sample *sample, const read_options *options, const char *end,
                          report *log, table_layout *layout) {
    bool is_wanted = asks_by_name(options->columns) || asks_by_name(options->id) ||
                     asks_by_name(options->weights) || asks_by_name(options->radii) ||
                     asks_by_name(options->different);
    span rest = span_between(sample->text.start, end), last = span_of("");
    if (take_numbered_names(sample, rest, is_wanted, layout))
        return;
    bool follows_names = false;
    for (size_t best = 0; rest.size > 0;) {
        bool is_marked = is_comment(span_between(rest.start, span_end(sample->text)));
        span line = take_line(&rest);
        if (!is_marked)
            continue;
        if (follows_names)
            take_commented_units(sample, line, layout);
        follows_names = take_plain_names(sample, line, is_wanted, &best, layout);
        last = trim(comment_body(line)).size > 0 ? comment_body(line) : last;
    }
    if (name_list_count(&layout->names) == 0)
        take_worded_names(sample, last, options, log, layout);
}
