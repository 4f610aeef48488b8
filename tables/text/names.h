/* The names and units of a table's columns, in the places where writers put them. */
#ifndef TABLES_NAMES_H
#define TABLES_NAMES_H

#include "tables/text/table.h"

/* How many of the cells are named as coordinates. */
size_t coordinate_names(const record *cells);

/* Whether there is a cell to name each of the sample's columns. */
bool names_fit(const table_sample *sample, const record *cells);

/* How many of a row's fields the cells would name. */
size_t count_named_fields(const table_sample *sample, const record *cells);

void add_column(table_layout *layout, span name, span unit_text);
void take_names(const table_sample *sample, const record *cells, table_layout *layout);
void take_units(const record *cells, table_layout *layout);

/* Whether a row below the names gives the columns' units or formats. */
bool is_units_row(const table_sample *sample, size_t row, const table_layout *layout);

/* Looks for names in the comments before `end`: on one line, as numpy.savetxt writes them, or on a
 * numbered line each, as SExtractor does. */
void take_commented_names(const table_sample *sample, const read_options *options, const char *end,
                          report *log, table_layout *layout);

/* Takes names that hold blanks, as in "X Y Z Scalar field", if the coordinates' places are sure. */
bool take_worded_names(const table_sample *sample, span line, const read_options *options,
                       report *log, table_layout *layout);

void take_ecsv_units(span text, table_layout *layout);

bool is_ipac(span text);

/* Takes the header from the stream, which then gives the rows as CSV. */
void decode_ipac(stream *input, table_layout *layout);

#endif
