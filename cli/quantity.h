/* Numbers on the command line: sizes, radii with units, and boxes. */
#ifndef CLI_QUANTITY_H
#define CLI_QUANTITY_H

#include "tables/space/space.h"

bool read_size(const char *text, size_t *bytes);

bool check_unit(span name);

/* Appends each radius of a list as a double, in the unit of the distances. With no `geometry`, as
 * before the files are read, any unit passes. */
bool read_radii(const char *text, const space *geometry, buffer *radii);

/* Appends each number of --box as a double. */
bool read_box_numbers(const char *text, buffer *numbers);

#endif
