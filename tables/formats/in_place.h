/* Reads a file whose bytes are already the points, straight into their place. */
#ifndef TABLES_IN_PLACE_H
#define TABLES_IN_PLACE_H

#include "tables/bytes/stream.h"
#include "tables/points/point_set.h"

/* Adds up to `count` points, and returns how many. It stops short of any trouble, such as a pipe,
 * a NaN or the end of the log, and leaves that for the caller to meet. */
size_t read_in_place(stream *input, size_t count, size_t threads, point_set *points);

#endif
