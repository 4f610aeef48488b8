/* Second readings of a table that only its values show. */
#ifndef TABLES_DOUBTS_H
#define TABLES_DOUBTS_H

#include "tables/reader.h"

/* Refuses points that are as likely to mean something else. */
bool check_values(const read_options *options, const point_set *points);

/* Whether there are points, and their x and y would all do as a longitude and a latitude. */
bool looks_like_degrees(const point_set *points);

#endif
