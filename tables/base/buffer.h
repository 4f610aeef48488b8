/* Working memory. Callers need no check that there is some. */
#ifndef TABLES_BUFFER_H
#define TABLES_BUFFER_H

#include "tables/base/text.h"

#include <stdarg.h>

/* The program that links this library defines it. The points themselves never come to this: they
 * are held against the memory budget, and their lack is reported. */
_Noreturn void run_out_of_memory(void);

/* A zeroed array, never NULL, to be released with free. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));

/* Bytes that grow at the end. A zeroed struct is empty. */
typedef struct buffer {
    char *data;
    size_t size, capacity;
} buffer;

void buffer_grow(buffer *bytes, size_t room);

/* The end of the contents, with space for `room` more bytes after it. */
static inline char *buffer_room(buffer *bytes, size_t room) {
    if (bytes->capacity - bytes->size <= room)
        buffer_grow(bytes, room);
    return bytes->data + bytes->size;
}

/* Takes in what was written from buffer_room up to `end`. */
static inline void buffer_extend_to(buffer *bytes, const char *end) {
    bytes->size = (size_t)(end - bytes->data);
}

static inline span buffer_span(const buffer *bytes) {
    return (span){bytes->data ? bytes->data : "", bytes->size};
}

void buffer_append(buffer *bytes, const void *data, size_t size);

static inline void buffer_set(buffer *bytes, span text) {
    bytes->size = 0;
    buffer_append(bytes, text.start, text.size);
}

void buffer_print(buffer *bytes, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_print_list(buffer *bytes, const char *format, va_list arguments);

/* Appends text with a visible stand-in for each control character, and each byte that is no UTF-8.
 */
void buffer_append_visible(buffer *bytes, span text);

/* The contents with a NUL after them, valid until the next change. */
const char *buffer_string(buffer *bytes);

void buffer_free(buffer *bytes);

#endif
