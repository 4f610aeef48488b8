/* Reads the vertices of a PLY file, ASCII or binary in either byte order. */
#include "tables/formats/binary.h"

#include "tables/formats/stated_count.h"
#include "tables/text/text_row.h"

#include <stdlib.h>

enum { MAX_HEADER_LINES = 1 << 16 };

typedef struct property {
    scalar_type type, length_type; /* the second has a kind only in a list */
} property;

typedef struct element {
    uint64_t count;
    size_t first, end; /* of its properties */
    bool has_lists;
} element;

typedef struct ply {
    stream *input;
    bool has_format, is_ascii, is_big_endian, has_vertices;
    buffer elements, properties;
    size_t vertices; /* their place among the elements */
    name_list names; /* of the vertices' scalar properties */
} ply;

bool is_ply(span start) {
    return is_word(trim(take_line(&start)), "ply");
}

static element *last_element(const ply *self) {
    return (element *)(self->elements.data + self->elements.size) - 1;
}

static const element *vertex_element(const ply *self) {
    return (const element *)self->elements.data + self->vertices;
}

static const property *property_at(const ply *self, size_t index) {
    return (const property *)self->properties.data + index;
}

static bool read_type(const ply *self, span name, scalar_type *type) {
    static const struct {
        const char *names;
        char kind;
        size_t size;
    } types[] = {{"char|int8", 'i', 1},     {"uchar|uint8", 'u', 1},   {"short|int16", 'i', 2},
                 {"ushort|uint16", 'u', 2}, {"int|int32", 'i', 4},     {"uint|uint32", 'u', 4},
                 {"int64", 'i', 8},         {"uint64", 'u', 8},        {"half|float16", 'f', 2},
                 {"float|float32", 'f', 4}, {"double|float64", 'f', 8}};
    for (size_t at = 0; at < COUNT_OF(types); at++)
        if (is_word(name, types[at].names)) {
            *type = (scalar_type){types[at].kind, types[at].size, self->is_big_endian, 0};
            return true;
        }
    return fail_in(self->input->log, self->input->line, "\"%.*s\" is not a PLY type", SHOWN(name));
}

static bool read_property(ply *self, span rest) {
    if (self->elements.size == 0 || !self->has_format)
        return fail_in(self->input->log, self->input->line,
                       "a property must follow the format and an element");
    property added = {0};
    span word = take_word(&rest);
    bool is_list = is_word(word, "list");
    if (is_list && !read_type(self, take_word(&rest), &added.length_type))
        return false;
    if (!read_type(self, is_list ? take_word(&rest) : word, &added.type))
        return false;
    buffer_append(&self->properties, &added, sizeof added);
    last_element(self)->end++;
    last_element(self)->has_lists |= is_list;
    if (self->has_vertices && last_element(self) == vertex_element(self) && !is_list)
        name_list_add(&self->names, trim(rest));
    return true;
}

static bool read_element(ply *self, span rest) {

    size_t first = self->properties.size / sizeof(property);
    element added = {.first = first, .end = first};
    if (is_word(take_word(&rest), "vertex|vertices") && !self->has_vertices) {
        self->has_vertices = true;
        self->vertices = self->elements.size / sizeof added;
    }
    if (!read_count(take_word(&rest), &added.count))
        return fail_in(self->input->log, self->input->line, "the element has no valid count");
    buffer_append(&self->elements, &added, sizeof added);
    return true;
}

static bool read_format(ply *self, span rest) {
    span name = take_word(&rest);
    self->has_format = is_word(name, "ascii|binary_little_endian|binary_big_endian");
    self->is_ascii = is_word(name, "ascii");
    self->is_big_endian = is_word(name, "binary_big_endian");
    return self->has_format || fail_in(self->input->log, self->input->line,
                                       "\"%.*s\" is not a PLY format", SHOWN(name));
}

/* In a header whose lines end with CR alone, a last LF is the first byte of the data. */
static bool take_header_line(stream *input, bool ends_with_cr, span *line) {
    static const char last[] = "end_header\r";
    if (!ends_with_cr || !starts_with(stream_peek(input, sizeof last), last))
        return stream_line(input, line);
    *line = (span){last, sizeof last - 2};
    stream_advance(input, line->size + 1);
    input->line++;
    return true;
}

static bool read_header(ply *self) {
    stream *input = self->input;
    span line = stream_peek(input, sizeof "ply\r\n");
    bool ends_with_cr = starts_with(line, "ply\r") && !starts_with(line, "ply\r\n");
    while (input->line < MAX_HEADER_LINES && take_header_line(input, ends_with_cr, &line)) {
        span keyword = take_word(&line);
        if (is_word(keyword, "end_header"))
            return name_list_count(&self->names) > 0 ||
                   fail_in(input->log, 0, "the PLY header has no vertex element with properties");
        if ((is_word(keyword, "format") && !read_format(self, line)) ||
            (is_word(keyword, "element") && !read_element(self, line)) ||
            (is_word(keyword, "property") && !read_property(self, line)))
            return false;
    }
    return fail_in(input->log, 0, "the PLY header has no end_header line");
}

/* Takes one binary record, and leaves its scalars in `packed`. */
static bool take_binary_record(ply *self, const element *kind, buffer *packed) {
    packed->size = 0;
    for (size_t at = kind->first; at < kind->end; at++) {
        const property *item = property_at(self, at);
        scalar_type type = item->length_type.kind ? item->length_type : item->type;
        char *bytes = buffer_room(packed, type.size);
        if (stream_read(self->input, bytes, type.size) < type.size)
            return false;
        double length = item->length_type.kind ? load_scalar(bytes, type) : 0;
        packed->size += item->length_type.kind ? 0 : type.size;
        if (!(length >= 0 && length <= UINT32_MAX) ||
            !stream_skip(self->input, (uint64_t)length * item->type.size))
            return false;
    }
    return true;
}

/* False if the input ends first. */
static bool skip_elements(ply *self, const element *kind, const element *end) {
    buffer unused = {0};
    bool ok = true;
    span line;
    for (; kind < end; kind++)
        for (uint64_t at = 0; ok && kind->end > kind->first && at < kind->count; at++)
            ok = self->is_ascii ? stream_filled_line(self->input, &line)
                                : take_binary_record(self, kind, &unused);
    buffer_free(&unused);
    return ok;
}

/* False if the line has more or fewer values than the header says. */
static bool split_vertex(const ply *self, span line, span *fields) {
    const element *vertices = vertex_element(self);
    for (size_t at = vertices->first; at < vertices->end; at++) {
        span word = take_word(&line);
        uint64_t length = 0;
        if (!property_at(self, at)->length_type.kind)
            *fields++ = word;
        else if (!read_count(word, &length))
            return false;
        while (length-- > 0 && word.size > 0)
            word = take_word(&line);
        if (word.size == 0)
            return false;
    }
    return line.size == 0;
}

static bool read_ascii_vertices(ply *self, const read_options *options, const selection *chosen,
                                point_set *points) {
    stream *input = self->input;
    uint64_t count = vertex_element(self)->count;
    span line, *fields = allocate(chosen->from->count, sizeof *fields);
    bool ok = check_stated_count(input, count, 1, points);
    for (uint64_t done = 0; ok && done < count; done++) {
        ok = stream_filled_line(input, &line);
        if (!ok)
            report_early_end(input, count, done);
        else if (split_vertex(self, line, fields))
            ok = add_text_row(input, options, chosen, fields, points);
        else
            ok = fail_in(input->log, input->line,
                         "this vertex does not have the %zu values that the header lists",
                         chosen->from->count);
    }
    free(fields);
    return ok;
}

static bool read_binary_vertices(ply *self, const read_options *options, const selection *chosen,
                                 point_set *points) {
    const element *vertices = vertex_element(self);
    binary_column *layout = allocate(chosen->from->count, sizeof *layout), *next = layout;
    binary_table table = {.columns = layout, .count = vertices->count};
    for (size_t at = vertices->first; at < vertices->end; at++) {
        const property *item = property_at(self, at);
        if (item->length_type.kind)
            continue;
        *next++ = (binary_column){table.stride, item->type};
        table.stride += item->type.size;
    }
    bool ok = vertices->has_lists || read_records(self->input, &table, options, chosen, points);
    buffer packed = {0};
    for (uint64_t done = 0; ok && vertices->has_lists && done < table.count; done++) {
        ok = take_binary_record(self, vertices, &packed);
        if (!ok)
            report_early_end(self->input, table.count, done);
        ok = ok && add_records(packed.data, 1, &table, options, chosen, points);
    }
    buffer_free(&packed);
    free(layout);
    return ok;
}

/* If the elements do not fill the file, the count of vertices may be too low. In text, a vertex
 * too many has failed already, so the lack of later elements does no harm. */
static bool check_end(ply *self) {
    span line;
    bool is_whole = skip_elements(self, vertex_element(self) + 1, last_element(self) + 1);
    bool has_more = self->is_ascii ? stream_filled_line(self->input, &line)
                                   : stream_peek(self->input, sizeof "\r\n").size >= sizeof "\r\n";
    return (!has_more && (is_whole || self->is_ascii)) ||
           fail_in(self->input->log, 0,
                   "it holds %s than its header promises, so the count of vertices may be wrong",
                   has_more ? "more" : "less");
}

/* ASCII numbers keep every digit of their text, whatever type the header gives them. */
static void set_types(const ply *self, column *next) {
    const element *vertices = vertex_element(self);
    for (size_t at = vertices->first; at < vertices->end; at++) {
        const property *item = property_at(self, at);
        if (!item->length_type.kind)
            next++->type = self->is_ascii ? STORED_NUMBER : stored_type_of(item->type);
    }
}

bool read_ply(stream *input, const read_options *options, point_set *points) {
    ply self = {.input = input};
    selection chosen = {0};
    bool ok = read_header(&self);
    column_list columns = columns_named(&self.names);
    columns.may_have_attributes = true;
    if (ok)
        set_types(&self, columns.items);
    ok = ok && select_columns(&columns, options, points, &chosen) &&
         (skip_elements(&self, (const element *)self.elements.data, vertex_element(&self)) ||
          fail_in(input->log, 0, "it is truncated: it ends before the vertices")) &&
         (self.is_ascii ? read_ascii_vertices : read_binary_vertices)(&self, options, &chosen,
                                                                      points) &&
         check_end(&self);
    selection_free(&chosen);
    free(columns.items);
    buffer_free(&self.elements);
    buffer_free(&self.properties);
    name_list_free(&self.names);
    return ok;
}
