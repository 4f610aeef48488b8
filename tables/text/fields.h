/* Splitting delimited text into records and fields. Every text given here ends with a line end,
 * which the scans rely on to stop. */
#ifndef TABLES_FIELDS_H
#define TABLES_FIELDS_H

#include "tables/reader.h"

typedef struct field {
    span text; /* trimmed, or between its quotes */
    bool is_quoted;
} field;

typedef struct record {
    const field *fields;
    size_t count;     /* past MAX_COLUMNS it stops at MAX_COLUMNS + 1 */
    size_t used;      /* the count without empty fields at the end */
    const char *next; /* the start of the next record */
    size_t lines;
    bool has_open_quote; /* more text might close it */
} record;

/* Splits the record at the front of `text`, and appends its fields to `store`. */
record split_record(span text, char delimiter, buffer *store);

/* Whether a record that starts here is marked as a comment, and the text after the mark. */
bool is_comment(span text);
span comment_body(span line);

/* Whether a record is a line drawn with dashes or equals signs. */
bool is_ruled(const record *row);

/* Whether a record holds no data: it is empty, only separators, a ruled line or a tally of rows. */
bool is_filler(const record *row, char delimiter);

/* The size of the complete records at the front of a text that more will follow. This text may end
 * anywhere. */
size_t whole_records(span text, char delimiter);

/* Adds a field's text, without the escapes that quoting needs. */
void add_field_as_name(name_list *names, field source);

/* Appends a text so that, between commas, it is split off again as it is. */
void append_csv_field(buffer *row, span text);

#endif
