/* The steps of reading a table: find its header, profile its columns, then read its rows. */
#ifndef TABLES_H
#define TABLES_H

#include "tables/text/sample.h"

typedef struct table_layout {
    char delimiter;
    decimal_mark decimal;
    name_list names;       /* empty without a header */
    name_list units, ucds; /* of the first columns, or of none */
    size_t unnamed_parts;  /* fields after each angle's first that the header has no names for */
    sky_frame sky;         /* as the lines before the data state it */
    column_list columns;
    size_t first_row;       /* of data, in the sample */
    const char *data_start; /* in the sample's text */
    uint64_t data_line;
    uint64_t count_line, stated_rows; /* a line before the data that gives their number, or 0 */
    bool is_fixed_width;              /* so a short row has its values out of place */
    bool is_sure; /* a row that does not fit is a bad row, and no sign of another layout */
} table_layout;

void layout_free(table_layout *layout);

/* Sets the names and where the data start. */
bool find_header(const table_sample *sample, const read_options *options, report *log,
                 table_layout *layout);

/* Sets the columns. */
void profile_columns(const table_sample *sample, const read_options *options, table_layout *layout);

/* Then finds those of packed bits. */
void find_bits(const table_sample *sample, const read_options *options, table_layout *layout);

/* Sets the decimal mark from the chosen columns. */
bool find_decimal_mark(const table_sample *sample, const selection *chosen, report *log,
                       table_layout *layout);

/* Reads from the start of the data to the end of the input. */
bool read_rows(stream *input, const read_options *options, const table_layout *layout,
               const selection *chosen, point_set *points);

#endif
