/* Reads chemistry's XYZ and extended XYZ, frame by frame. Plain columns are read as a table. */
#include "tables/formats/xyz_comment.h"

#include "tables/base/text_set.h"
#include "tables/formats/stated_count.h"
#include "tables/text/text_row.h"

#include <inttypes.h>

#include <stdlib.h>

enum { LAST_ELEMENT = 118, SPECIES_COLUMN = 3, FIXED_COLUMNS = 4, PEEKED_BYTES = 1 << 12 };

/* The columns are x, y, z, species, and the first frame's other properties. */
typedef struct xyz {
    stream *input;
    const read_options *options;
    point_set *points;
    atom_layout first_layout;
    column_list columns;
    text_set other_names; /* of the columns after the species */

    selection chosen;
    span *fields;

    uint64_t frame, count, count_line; /* these are of the frame being read */
    buffer properties;
    size_t species, position;
    buffer column_of;     /* a size_t for each word of a line, which may be NO_COLUMN */
    lattice cell, listed; /* from the comment, and from lines of vectors */
} xyz;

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
        return fail_in(input->log, input->line, "the cell has a vector too many");
    for (size_t axis = 0; axis < 3; axis++) {
        if (!read_number(take_word(&line), MARK_POINT, &cell->vectors[row][axis]))
            return fail_in(input->log, input->line, "the cell's vector is not three numbers");
        cell->is_periodic[row] |= cell->vectors[row][axis] != 0;
    }
    return true;
}

/* Plain XYZ names nothing after the position, so the first atom shows how many words there are. */
static void imply_properties(stream *input, buffer *properties) {
    span ahead = stream_peek(input, PEEKED_BYTES);
    ahead.size = ahead.size < PEEKED_BYTES ? ahead.size : PEEKED_BYTES;
    span atom = take_line(&ahead);
    buffer_print(properties, "species:S:1:pos:R:3");
    for (size_t at = FIXED_COLUMNS, words = count_words(take_until(&atom, '#')); at < words; at++)
        buffer_print(properties, ":column_%zu:?:1", at + 1);
}

static stored_type type_for(char letter) {
    return is_one_of(letter, "RI") ? STORED_NUMBER : letter == '?' ? STORED_UNKNOWN : STORED_TEXT;
}

static bool choose_columns(xyz *self) {
    static const char *const ucds[] = {"pos.cartesian.x;meta.main", "pos.cartesian.y;meta.main",
                                       "pos.cartesian.z;meta.main"};
    const atom_layout *layout = &self->first_layout;
    column fixed[] = {COLUMN_NAMED("x"), COLUMN_NAMED("y"), COLUMN_NAMED("z"),
                      COLUMN_NAMED("species")};
    column *items = allocate(FIXED_COLUMNS + layout->types.size, sizeof *items);
    memcpy(items, fixed, sizeof fixed);
    for (size_t axis = 0; axis < 3; axis++) {
        items[axis].ucd = span_of(ucds[axis]);
        items[axis].unit = span_of("angstrom");
        items[axis].is_unit_usual = true;
    }
    items[SPECIES_COLUMN].type = STORED_TEXT;
    size_t count = FIXED_COLUMNS;

    for (size_t word = 0; word < layout->types.size; word++) {
        span name = name_list_get(&layout->names, word);
        if (name.size == 0 || text_set_has(&self->other_names, name))
            continue;
        text_set_add(&self->other_names, name);

        items[count++] = (column){.name = name,
                                  .vector = name_list_get(&layout->vectors, word),
                                  .type = type_for(layout->types.data[word])};
    }
    self->columns =
        (column_list){.items = items, .count = count, .has_header = true, .has_frames = true};
    self->fields = allocate(count, sizeof *self->fields);
    return select_columns(&self->columns, self->options, self->points, &self->chosen);
}

/* Frames may differ in their properties, which are matched by name. */
static void place_words(xyz *self, const atom_layout *layout) {
    self->species = layout->species;
    self->position = layout->position;
    self->column_of.size = 0;
    for (size_t word = 0; word < layout->types.size; word++) {
        span name = name_list_get(&layout->names, word);
        size_t index = text_set_has(&self->other_names, name)
                           ? FIXED_COLUMNS + text_set_add(&self->other_names, name)
                           : NO_COLUMN;
        buffer_append(&self->column_of, &index, sizeof index);
    }
}

static bool read_comment(xyz *self) {
    stream *input = self->input;
    span line, value;
    self->count_line = input->line;
    if (!stream_line(input, &line))
        return fail_in(input->log, input->line,
                       "it is truncated: a comment must follow the number of atoms");
    self->cell = self->listed = (lattice){0};
    if (!self->options->ignores_cell && !read_cell(input, line, &self->cell))
        return false;
    bool is_declared = find_value(line, "Properties", &value);
    if (is_declared && self->frame > 0 && same_bytes(value, buffer_span(&self->properties)))
        return true;
    self->properties.size = 0;
    if (is_declared)
        buffer_append(&self->properties, value.start, value.size);
    else
        imply_properties(input, &self->properties);
    atom_layout later = {0}, *layout = self->frame == 0 ? &self->first_layout : &later;
    bool ok = read_properties(input, buffer_span(&self->properties), layout) &&
              (self->frame > 0 || choose_columns(self));
    if (ok)
        place_words(self, layout);
    atom_layout_free(&later);
    return ok;
}

static void split_atom(xyz *self, span line) {
    const size_t *column_of = (const size_t *)self->column_of.data;
    for (size_t at = 0; at < self->columns.count; at++)
        self->fields[at] = (span){"", 0};
    span word;
    for (size_t at = 0;
         at < self->column_of.size / sizeof(size_t) && (word = take_word(&line)).size > 0; at++) {
        if (at >= self->position && at < self->position + 3)
            self->fields[at - self->position] = word;
        else if (at == self->species)
            self->fields[SPECIES_COLUMN] = word;
        if (column_of[at] != NO_COLUMN)
            self->fields[column_of[at]] = word;
    }
}

/* Some writers count the cell's vectors among the atoms. */
static bool read_atoms(xyz *self) {
    stream *input = self->input;
    const read_options *options = self->options;
    /* Beside another file, a lone frame stands for all. */
    bool is_wanted = !options->has_frame || self->frame == options->frame ||
                     (self->frame == 0 && options->is_paired);
    point_set_begin_frame(self->points, &self->cell, options->has_frame);
    if (self->frame == 0 && !check_stated_count(input, self->count, 1, self->points))
        return false;
    for (uint64_t done = 0; done < self->count; done++) {
        span line;
        if (!stream_line(input, &line)) {
            if (self->frame == 0)
                report_early_end(input, self->count, done);
            return fail_in(input->log, self->count_line,
                           "it is truncated: frame %" PRIu64 " promises %" PRIu64
                           " atoms, but ends after %" PRIu64,
                           self->frame, self->count, done);
        }
        if (done + 3 >= self->count && is_cell_vector(line)) {
            if (!read_cell_vector(input, line, &self->listed))
                return false;
            continue;
        }
        if (!is_wanted)
            continue;
        split_atom(self, line);
        if (!add_text_row(input, options, &self->chosen, self->fields, self->points))
            return false;
    }
    return true;
}

/* Reads up to the next frame's count, if there is one. More atoms here would mean that the last
 * count was wrong, and that some were about to be lost. */
static bool read_what_follows(xyz *self, bool *has_more) {
    stream *input = self->input;
    span line;
    for (*has_more = false;;) {
        if (!stream_filled_line(input, &line))
            return true;
        if (!is_cell_vector(line))
            break;
        if (!read_cell_vector(input, line, &self->listed))
            return false;
    }
    if (has_position_after_first_word(line))
        return fail_in(input->log, input->line,
                       "there are more atoms than the %" PRIu64 " that line %" PRIu64 " promises",
                       self->count, self->count_line);
    *has_more = read_count(line, &self->count);
    if (*has_more)
        return true;
    uint64_t first = input->line;
    while (stream_filled_line(input, &line))
        if (has_position_after_first_word(line))
            return fail_in(
                input->log, first,
                "this is not a frame's number of atoms, yet more atoms follow on line %" PRIu64,
                input->line);
    note_in(input->log, "the text from line %" PRIu64 " on holds no atoms", first);
    return true;
}

static bool read_frames(xyz *self) {
    const read_options *options = self->options;
    point_set *points = self->points;
    for (bool has_more = true; has_more; self->frame++) {
        if (!read_comment(self) || !read_atoms(self) || !read_what_follows(self, &has_more))
            return false;
        if (is_periodic(&self->listed) && !options->ignores_cell)
            frame_at(points, frame_count(points) - 1)->cell = self->listed;
        has_more &= !options->has_frame || self->frame < options->frame;
    }
    if (options->has_frame && self->frame <= options->frame &&
        !(self->frame == 1 && options->is_paired))
        return fail_in(points->log, 0, "it has %" PRIu64 " frame%s, and `frame` counts from 0",
                       self->frame, plural(self->frame));
    return check_cell_columns(&self->chosen, points);
}

bool read_xyz(stream *input, const read_options *options, point_set *points) {
    xyz self = {.input = input, .options = options, .points = points};
    span line;
    if (!stream_line(input, &line) || !read_count(trim(line), &self.count))
        return fail_in(input->log, 1, "an XYZ file starts with the number of atoms and a comment");
    bool ok = read_frames(&self);
    selection_free(&self.chosen);
    atom_layout_free(&self.first_layout);
    text_set_free(&self.other_names);
    free(self.columns.items);
    free(self.fields);
    buffer_free(&self.properties);
    buffer_free(&self.column_of);
    return ok;
}
