/* Writing some of a file's rows, just as it had them. */
#ifndef TABLES_KEPT_ROWS_H
#define TABLES_KEPT_ROWS_H

#include "tables/reader.h"

/* Whether the path's ending promises some format that is no plain table of text. */
bool promises_format(const char *path);

/* Refuses a format whose rows are not written, and a path whose ending promises another. The path
 * may be NULL. */
bool check_rows_output(const point_set *points, const read_options *options, const char *path);

/* Whether copy_rows serves the format. The converter's job "rows" serves the others. */
bool are_rows_copied(const point_set *points);

/* `input` is the file from its start again, and `points` were read from it with `marks_lines`.
 * `is_kept` has a flag for each row, those left out included. */
bool copy_rows(stream *input, const read_options *options, const point_set *points,
               const bool *is_kept, byte_sink sink);

#endif
