/* The labels and the carried columns of a file, once all its rows are in. */
#ifndef TABLES_KEPT_TEXTS_H
#define TABLES_KEPT_TEXTS_H

#include "tables/reader.h"

/* Refuses or skips the rows that have no label, and sets the kind of each kept column. */
bool settle_kept_texts(const read_options *options, point_set *points);

bool are_texts_utf8(const point_set *points);

/* Reads a whole number that fits an int64_t and is written in the one plain way, unlike 007. */
bool read_plain_integer(span text, int64_t *value);

#endif
