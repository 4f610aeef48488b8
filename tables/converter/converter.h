/* Formats that a field's own library reads, in the Python program nearpair-convert. */
#ifndef TABLES_CONVERTER_H
#define TABLES_CONVERTER_H

#include "tables/reader.h"

typedef struct converted_format {
    const char *name, *title; /* for the converter, and for messages */
    const char *marks;        /* one of which it starts with, if any; '|' stands between them */
    bool (*matches)(span start, const stream *input); /* if the marks do not settle it */
    bool is_like_table; /* the table's options, or columns by number, can read it as one */
} converted_format;

/* Each is NULL if there is none. Text is judged after its encoding is undone. */
const converted_format *find_binary_conversion(span start, const stream *input);
const converted_format *find_text_conversion(span start, const stream *input);

/* Runs the converter on the rest of the input, if there is one, and reads its answer. */
bool read_converted(stream *input, const converted_format *format, const read_options *options,
                    point_set *points);

#endif
