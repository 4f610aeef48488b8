/* Reads the properties and the lattice that a frame of extended XYZ declares. */
#include "tables/formats/xyz_comment.h"

enum { MAX_PROPERTY_COLUMNS = 1 << 16 };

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

bool find_value(span rest, const char *key, span *value) {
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

/* A vector "forces" becomes forces_x, forces_y and forces_z, and a longer one is numbered. */
static void add_property(atom_layout *layout, span name, span type, size_t count) {
    for (size_t part = 0; part < count; part++) {
        buffer_append(&layout->names.text, name.start, name.size);
        if (name.size > 0 && (count == 2 || count == 3))
            buffer_print(&layout->names.text, "_%c", "xyz"[part]);
        else if (name.size > 0 && count > 1)
            buffer_print(&layout->names.text, "_%zu", part);
        name_list_add(&layout->names, span_of(""));
        name_list_add(&layout->vectors, count > 1 ? name : span_of(""));
        buffer_append(&layout->types, type.size > 0 ? type.start : "S", 1);
    }
}

bool read_properties(const stream *input, span properties, atom_layout *layout) {
    *layout = (atom_layout){.species = NO_COLUMN, .position = NO_COLUMN};
    while (properties.size > 0) {
        span name = take_until(&properties, ':'), type = take_until(&properties, ':');
        size_t first = layout->types.size;
        uint64_t count;
        if (!read_count(take_until(&properties, ':'), &count) ||
            count > MAX_PROPERTY_COLUMNS - first)
            return fail_in(input->log, input->line, "Properties is not a list of name:type:count");
        bool is_species = is_word(name, "species");
        bool is_position = is_word(name, "pos|positions") && count == 3;
        if (is_species || (is_word(name, "Z") && layout->species == NO_COLUMN))
            layout->species = first;
        if (is_position)
            layout->position = first;
        name.size = is_species || is_position ? 0 : name.size < 200 ? name.size : 200;
        add_property(layout, name, type, (size_t)count);
    }
    return layout->position != NO_COLUMN ||
           fail_in(input->log, input->line, "Properties has no pos:R:3");
}

void atom_layout_free(atom_layout *layout) {
    name_list_free(&layout->names);
    name_list_free(&layout->vectors);
    buffer_free(&layout->types);
}

/* Nine numbers are three vectors, and three are the diagonal. */
static bool read_lattice(const stream *input, span rest, lattice *cell) {
    double numbers[10];
    size_t count = 0;
    bool ok = true;
    for (span item; ok && count < COUNT_OF(numbers) && (item = take_array_item(&rest)).size > 0;)
        ok = read_number(item, MARK_POINT, &numbers[count++]);
    if (!ok || (count != 9 && count != 3))
        return fail_in(input->log, input->line,
                       "Lattice is not nine numbers; `box none` ignores it");
    for (size_t at = 0; at < count; at++)
        cell->vectors[count == 3 ? at : at / 3][at % 3] = numbers[at];
    find_periodic_vectors(cell);
    return true;
}

bool read_cell(const stream *input, span comment, lattice *cell) {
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
            return fail_in(input->log, input->line, "pbc is not three of T and F");
        cell->is_periodic[axis] &= is_word(flag, "T|True|1");
        flag = is_for_all ? flag : take_array_item(&value);
    }
    return true;
}
