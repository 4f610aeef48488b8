/* Numbers on the command line: sizes, radii with units, and boxes. */
#ifndef CLI_QUANTITY_H
#define CLI_QUANTITY_H

#include "base/buffer.h"
#include "nearpair.h"

/* A number or "inf". Unlike the others, it does not report a bad one. */
bool read_real(span text, double *value);

bool read_size(const char *text, size_t *bytes);

/* Appends each radius of a list as a double, in the unit of `metric`. With a NULL metric, as before
 * the files are read, any unit passes. */
bool read_radii(const char *text, const nearpair_metric *metric, buffer *radii);

/* Appends each number of --box as a double. */
bool read_box_numbers(const char *text, buffer *numbers);

#endif
