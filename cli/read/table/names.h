/* The names and units of a table's columns, in the places where writers put them. */
#ifndef CLI_TABLE_NAMES_H
#define CLI_TABLE_NAMES_H

#include "read/table/table.h"

/* How many of the cells are named as coordinates. */
size_t coordinate_names(const record *cells);

/* Whether there is a cell to name each of the sample's columns. */
bool names_fit(const table_sample *sample, const record *cells);

void take_names(const table_sample *sample, const record *cells, table_layout *layout);

/* Looks for names in the comments before `end`, as numpy.savetxt writes them, or between the bars
 * of an IPAC table's header. */
void take_commented_names(const table_sample *sample, const read_options *options, const char *end,
                          table_layout *layout);

/* Whether a row below the names gives the columns' units or formats. */
bool is_units_row(const table_sample *sample, size_t row, const table_layout *layout);

/* A column's unit, from such a row or an ECSV comment. Empty if there is none. */
span find_unit(const table_sample *sample, const table_layout *layout, size_t index);

#endif
