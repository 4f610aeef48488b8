/* Reads the first frame of chemistry's XYZ and extended XYZ. Plain columns are read as a table. */
#include "read/text_row.h"

#include "base/report.h"
#include "read/geometry/stated_count.h"

#include <inttypes.h>

enum { LAST_ELEMENT = 118, MAX_PROPERTY_COLUMNS = 1 << 16 };

/* Where an atom's line holds its values. */
typedef struct atom_layout {
    size_t species, position; /* the first may be NO_COLUMN */
} atom_layout;

/* Takes a bare word, or the inside of quotes, braces or nested brackets. */
static span take_token(span *rest) {
    const char *at = rest->start, *end = span_end(*rest), *start = at;
    if (at == end || !is_one_of(*at, "\"'{[")) {
        while (at < end && !is_blank(*at) && *at != '=')
            at++;
        *rest = span_between(at, end);
        return span_between(start, at);
    }
    char open = *at++, close = (char)(open == '{' ? '}' : open == '[' ? ']' : open);
    for (size_t depth = 1; at < end; at++) {
        if (*at == '\\' && at + 1 < end)
            at++;
        else if (*at == close && --depth == 0)
            break;
        else if (*at == open)
            depth++;
    }
    *rest = span_between(at + (at < end), end);
    return span_between(start + 1, at);
}

/* Finds a key=value pair of the comment line. */
static bool find_value(span rest, const char *key, span *value) {
    while ((rest = trim(rest)).size > 0) {
        span name = take_token(&rest);
        if (!starts_with(rest = trim(rest), "="))
            continue;
        rest = trim(span_after(rest, 1));
        *value = take_token(&rest);
        if (is_word(name, key))
            return true;
    }
    return false;
}

static span take_array_item(span *rest) {
    static const char separators[] = " \t,[]";
    while (rest->size > 0 && is_one_of(rest->start[0], separators))
        *rest = span_after(*rest, 1);
    span item = {rest->start, 0};
    while (item.size < rest->size && !is_one_of(item.start[item.size], separators))
        item.size++;
    *rest = span_after(*rest, item.size);
    return item;
}

static bool has_position_after_first_word(span line) {
    double value;
    take_word(&line);
    for (int axis = 0; axis < 3; axis++)
        if (!read_number(take_word(&line), MARK_POINT, &value))
            return false;
    return true;
}

static bool has_header_names(span line) {
    size_t names = 0, words = 0;
    for (span word; (word = take_word(&line)).size > 0; words++)
        names += is_coordinate_role(meaning_of(word).role);
    return names >= 2 && words >= 4 && 2 * names >= words;
}

/* Whether the second line is another row like the third, and not a comment with numbers in it. */
static bool is_like(span comment, span atom) {
    if (!has_position_after_first_word(comment) || count_words(comment) != count_words(atom))
        return false;
    span word = take_word(&comment), species = take_word(&atom);
    bool is_symbol = is_letter(species.start[0]) && species.size <= 2;
    return !is_symbol || (is_letter(word.start[0]) && word.size <= 2);
}

bool is_xyz(span start) {
    uint64_t number;
    span value;
    if (!read_count(trim(take_line(&start)), &number))
        return false;
    span comment = take_line(&start), atom = take_line(&start), rest = atom;
    if (find_value(comment, "Lattice|Properties", &value))
        return true;
    /* A table may also start with its number of rows, but then a row or a header follows. */
    span species = take_word(&rest);
    bool is_species = (species.size > 0 && is_letter(species.start[0])) ||
                      (read_count(species, &number) && number <= LAST_ELEMENT);
    return is_species && has_position_after_first_word(atom) && !is_like(comment, atom) &&
           !has_header_names(comment);
}

static bool read_properties(const stream *input, span rest, atom_layout *layout) {
    *layout = (atom_layout){NO_COLUMN, NO_COLUMN};
    for (size_t first = 0; rest.size > 0;) {
        span name = take_until(&rest, ':');
        uint64_t count;
        take_until(&rest, ':');
        if (!read_count(take_until(&rest, ':'), &count) || count > MAX_PROPERTY_COLUMNS)
            return fail_in(input->name, input->line, "Properties is not a list of name:type:count");
        if (is_word(name, "species") || (is_word(name, "Z") && layout->species == NO_COLUMN))
            layout->species = first;
        if (is_word(name, "pos|positions") && count == 3)
            layout->position = first;
        first += (size_t)count;
    }
    return layout->position != NO_COLUMN ||
           fail_in(input->name, input->line, "Properties has no pos:R:3");
}

/* Nine numbers are three vectors, and three are the diagonal. */
static bool read_lattice(const stream *input, span rest, lattice *cell) {
    double numbers[10];
    size_t count = 0;
    bool ok = true;
    for (span item; ok && count < COUNT_OF(numbers) && (item = take_array_item(&rest)).size > 0;)
        ok = read_number(item, MARK_POINT, &numbers[count++]);
    if (!ok || (count != 9 && count != 3))
        return fail_in(input->name, input->line,
                       "Lattice is not nine numbers; --box none ignores it");
    for (size_t at = 0; at < count; at++)
        cell->vectors[count == 3 ? at : at / 3][at % 3] = numbers[at];
    for (size_t axis = 0; axis < 3; axis++) {
        const double *vector = cell->vectors[axis];
        cell->is_periodic[axis] = vector[0] != 0 || vector[1] != 0 || vector[2] != 0;
    }
    return true;
}

static bool read_cell(const stream *input, span comment, lattice *cell) {
    span value;
    if (!find_value(comment, "Lattice", &value))
        return true;
    if (!read_lattice(input, value, cell))
        return false;
    if (!find_value(comment, "pbc", &value))
        return true;
    span flag = take_array_item(&value);
    bool is_for_all = value.size == 0;
    for (size_t axis = 0; axis < 3; axis++) {
        if (!is_word(flag, "T|True|1|F|False|0"))
            return fail_in(input->name, input->line, "pbc is not three of T and F");
        cell->is_periodic[axis] &= is_word(flag, "T|True|1");
        flag = is_for_all ? flag : take_array_item(&value);
    }
    return true;
}

/* ASE and ADF give the cell as lines VEC1 to VEC3 after the atoms, and Gaussian and MOPAC as Tv. */
static bool is_cell_vector(span line) {
    return is_word(take_word(&line), "VEC1|VEC2|VEC3|Tv");
}

static bool read_cell_vector(const stream *input, span line, lattice *cell) {
    span label = take_word(&line);
    size_t row = 0;
    if (is_digit(span_end(label)[-1]))
        row = (size_t)(span_end(label)[-1] - '1');
    else
        row = (size_t)cell->is_periodic[0] + cell->is_periodic[1] + cell->is_periodic[2];
    if (row == 3 || cell->is_periodic[row])
        return fail_in(input->name, input->line, "the cell has a vector too many");
    for (size_t axis = 0; axis < 3; axis++) {
        if (!read_number(take_word(&line), MARK_POINT, &cell->vectors[row][axis]))
            return fail_in(input->name, input->line, "the cell's vector is not three numbers");
        cell->is_periodic[row] |= cell->vectors[row][axis] != 0;
    }
    return true;
}

/* Some writers count the cell's vectors among the atoms. */
static bool read_atoms(stream *input, uint64_t count, atom_layout layout,
                       const read_options *options, const selection *chosen, point_set *points,
                       lattice *listed) {
    for (uint64_t done = 0; done < count; done++) {
        span line, fields[4] = {span_of(""), span_of(""), span_of(""), span_of("")};
        if (!stream_line(input, &line)) {
            report_early_end(input, count, done);
            return false;
        }
        if (done + 3 >= count && is_cell_vector(line)) {
            if (!read_cell_vector(input, line, listed))
                return false;
            continue;
        }
        span word;
        for (size_t at = 0; (word = take_word(&line)).size > 0; at++) {
            if (at >= layout.position && at < layout.position + 3)
                fields[at - layout.position] = word;
            else if (at == layout.species)
                fields[3] = word;
        }
        if (!add_text_row(input, options, chosen, fields, points))
            return false;
    }
    return true;
}

/* More atoms here would mean that the count was wrong, and that some were about to be lost. */
static bool read_what_follows(stream *input, uint64_t count, lattice *listed) {
    uint64_t next_count;
    span line;
    for (;;) {
        if (!stream_filled_line(input, &line))
            return true;
        if (!is_cell_vector(line))
            break;
        if (!read_cell_vector(input, line, listed))
            return false;
    }
    if (read_count(line, &next_count))
        note("%s: there are more frames; only the first is used", input->name);
    else if (!has_position_after_first_word(line))
        warning("%s: the text from line %" PRIu64 " on is ignored", input->name, input->line);
    else
        return fail_in(input->name, input->line,
                       "there are more atoms than the %" PRIu64 " that line 1 promises", count);
    return true;
}

bool read_xyz(stream *input, const read_options *options, point_set *points) {
    span line, value;
    uint64_t count;
    if (!stream_line(input, &line) || !read_count(trim(line), &count) || !stream_line(input, &line))
        return fail_in(input->name, 1, "an XYZ file starts with the number of atoms and a comment");
    atom_layout layout = {0, 1};
    if ((find_value(line, "Properties", &value) && !read_properties(input, value, &layout)) ||
        (!options->ignores_cell && !read_cell(input, line, &points->cell)))
        return false;

    column items[] = {COLUMN_NAMED("x"), COLUMN_NAMED("y"), COLUMN_NAMED("z"),
                      COLUMN_NAMED("species")};
    column_list columns = {items, COUNT_OF(items), true, false};
    selection chosen;
    lattice listed = {0};
    bool ok = select_columns(&columns, options, points, &chosen) &&
              check_stated_count(input, count, 1, points) &&
              read_atoms(input, count, layout, options, &chosen, points, &listed) &&
              read_what_follows(input, count, &listed);
    if (is_periodic(&listed) && !options->ignores_cell)
        points->cell = listed;
    ok = ok && check_cell_columns(&chosen, points);
    selection_free(&chosen);
    return ok;
}
