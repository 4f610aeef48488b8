/* Formats that a field's own library reads, in the Python program nearpair-convert. */
#ifndef CLI_CONVERTER_H
#define CLI_CONVERTER_H

#include "read/reader.h"

typedef struct converted_format {
    const char *name, *title; /* for the converter, and for messages */
    bool (*matches)(span start, const stream *input);
    bool is_like_table; /* the table's options, or columns by number, can read it as one */
} converted_format;

/* Each is NULL if there is none. Text is judged after its encoding is undone. */
const converted_format *find_binary_conversion(span start, const stream *input);
const converted_format *find_text_conversion(span start, const stream *input);

/* Runs the converter on the rest of the input, and reads its answer. */
bool read_converted(stream *input, const converted_format *format, const read_options *options,
                    point_set *points);

/* Reads an answer. The choice of columns is written to `requests`, unless that is NO_FILE. */
bool read_answer(stream *answer, file_handle requests, const read_options *options,
                 point_set *points);

#endif
