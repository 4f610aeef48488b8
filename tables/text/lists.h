/* A whole vector in one cell, as data frames and databases write it: [1, 2, 3], [1 2 3] or {1,2,3}.
 * Two numbers are no list: they may be a place, with its angles in either order. */
#ifndef TABLES_LISTS_H
#define TABLES_LISTS_H

#include "tables/base/text.h"

/* The number of finite numbers in a list, or 0 if the text is none. */
size_t length_of_list(span text);

/* False unless it has just `length` numbers. Sets *has_rounded if a double rounds an integer. */
bool read_list(span text, size_t length, double *values, bool *has_rounded);

/* Well-known text, such as POINT Z (1 2 3) or SRID=4326;POINT(1 2). A measure is left out. */
typedef struct written_point {
    double values[4];
    size_t count;
    span system; /* such as SRID=4326, or "?" for none */
} written_point;

bool parse_point(span text, written_point *point);

/* Whether NumPy has printed only its ends, as in [0.1 0.2 ... 0.9]. */
bool is_abridged_list(span text);

#endif
