/* Allocates working memory and grows byte buffers. */
#include "tables/base/buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count > 0 ? count : 1, size);
    if (!memory)
        run_out_of_memory();
    return memory;
}

void buffer_grow(buffer *bytes, size_t room) {
    size_t needed = bytes->size + room + 1, ample = bytes->capacity + bytes->capacity / 2 + 64;
    size_t capacity = needed > ample ? needed : ample;
    char *data = realloc(bytes->data, capacity);
    if (!data)
        run_out_of_memory();
    bytes->data = data;
    bytes->capacity = capacity;
}

void buffer_append(buffer *bytes, const void *data, size_t size) {
    if (size == 0)
        return;
    memcpy(buffer_room(bytes, size), data, size);
    bytes->size += size;
}

void buffer_print_list(buffer *bytes, const char *format, va_list arguments) {
    char *text;
    int size = vasprintf(&text, format, arguments);
    if (size < 0)
        run_out_of_memory();
    buffer_append(bytes, text, (size_t)size);
    free(text);
}

void buffer_print(buffer *bytes, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(bytes, format, arguments);
    va_end(arguments);
}

void buffer_append_visible(buffer *bytes, span text) {
    while (text.size > 0) {
        uint32_t character = take_character(&text);
        if (character == '\t' || character == '\n' || character == '\r')
            character = ' ';
        else if (is_control(character) || character == 0xFFFE || character == 0xFFFF)
            character = REPLACEMENT_CHARACTER;
        buffer_extend_to(bytes, put_utf8(buffer_room(bytes, 4), character));
    }
}

const char *buffer_string(buffer *bytes) {
    *buffer_room(bytes, 1) = '\0';
    return bytes->data;
}

void buffer_free(buffer *bytes) {
    free(bytes->data);
    *bytes = (buffer){0};
}
