/* Writes NumPy's .npy: a record array with a field for each column, or for each vector. */
#include "write/writer.h"

#include <inttypes.h>

enum { MAGIC_SIZE = 8, ALIGNMENT = 64 };

#define HOST_ORDER (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<')

static size_t longest_text(const result_column *source) {
    size_t longest = 1;
    for (size_t at = 0; at < source->points->count; at++) {
        size_t characters = 0;
        for (span rest = text_of(source->points, at, source->kept.place); rest.size > 0;
             characters++)
            take_character(&rest);
        longest = characters > longest ? characters : longest;
    }
    return longest;
}

static bool is_coordinate(const result_column *source) {
    return source->kind == VALUE_KEPT && source->kept.kind == KEPT_COORDINATE;
}

static size_t width_of(const result_column *source) {
    return is_text(source)         ? longest_text(source)
           : is_coordinate(source) ? size_of_type(view_as_read(source->points).type)
                                   : 8;
}

/* The header is Python, so a title becomes one of its strings. */
static void put_title(span title, buffer *header) {
    while (title.size > 0) {
        uint32_t character = take_character(&title);
        if (character == '\'' || character == '\\' || is_control(character))
            buffer_print(header, "\\u%04x", (unsigned)character);
        else
            buffer_extend_to(header, put_utf8(buffer_room(header, 4), character));
    }
}

static void describe_fields(writer *self, const results *first, buffer *header) {
    for (size_t at = 0; at < first->column_count; at++)
        self->widths[at] = width_of(&first->columns[at]);
    for (size_t at = 0; at < first->column_count;) {
        const result_column *source = &first->columns[at];
        buffer_print(header, "('");
        put_title(source->vector_size > 1 ? source->vector_title : source->title, header);
        const char *kind = is_text(source) ? "U" : is_real(source) ? "f" : "i";
        buffer_print(header, "', '%c%s%zu'", HOST_ORDER, kind, self->widths[at]);
        if (source->vector_size > 1)
            buffer_print(header, ", (%zu,)", source->vector_size);
        buffer_print(header, "), ");
        at += source->vector_size > 1 ? source->vector_size : 1;
    }
}

static void begin(writer *self, const results *first, buffer *text) {
    buffer header = {0};
    buffer_print(&header, "{'descr': [");
    describe_fields(self, first, &header);
    buffer_print(&header, "], 'fortran_order': False, 'shape': (%" PRIu64 ",), }", self->total);
    /* Version 1 is for short headers in ASCII, and 3 takes any. */
    bool is_plain = header.size + ALIGNMENT <= UINT16_MAX;
    for (size_t at = 0; at < header.size; at++)
        is_plain &= (unsigned char)header.data[at] < 0x80;
    size_t size_bytes = is_plain ? 2 : 4;
    buffer_print(&header, "%*s\n",
                 (int)(ALIGNMENT - 1 - (MAGIC_SIZE + size_bytes + header.size) % ALIGNMENT), "");
    buffer_append(text, is_plain ? "\x93NUMPY\x01" : "\x93NUMPY\x03", MAGIC_SIZE);
    for (size_t at = 0; at < size_bytes; at++)
        buffer_append(text, &(unsigned char){(unsigned char)(header.size >> 8 * at)}, 1);
    buffer_append(text, header.data, header.size);
    buffer_free(&header);
}

static void put_row(const writer *self, const results *batch, size_t row, buffer *text) {
    for (size_t at = 0; at < batch->column_count; at++) {
        const result_column *source = &batch->columns[at];
        size_t width = self->widths[at];
        if (is_text(source)) {
            span rest = text_in(source, row);
            for (size_t place = 0; place < width; place++)
                buffer_append(text, &(uint32_t){rest.size > 0 ? take_character(&rest) : 0}, 4);
        } else if (is_coordinate(source)) {
            nearpair_points stored = view_as_read(source->points);
            size_t index = point_in(source, row) * stored.dimension + source->kept.place;
            buffer_append(text, (const char *)stored.data + index * width, width);
        } else if (is_real(source)) {
            buffer_append(text, &(double){real_in(source, row)}, 8);
        } else {
            buffer_append(text, &(int64_t){integer_in(source, row)}, 8);
        }
    }
}

const output_format npy_format = {"npy", ".npy", true, .begin = begin, .put_row = put_row};
