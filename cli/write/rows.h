/* --rows: the kept rows, in the input's own format. */
#ifndef CLI_ROWS_H
#define CLI_ROWS_H

#include "write/handover.h"

enum { SHAPEFILE_PARTS = 7 }; /* besides the .shp */

/* A zeroed struct is fine to close. */
typedef struct row_writer {
    const read_options *options;
    const point_set *points;
    output *out;
    stream input;
    handover converter;
    output parts[SHAPEFILE_PARTS];
    buffer part_names[SHAPEFILE_PARTS];
} row_writer;

/* Call it before the query, during which any converter gets ready. `path` is where the bytes that
 * the points were read from can be read again. */
bool rows_begin(row_writer *self, const read_options *options, const point_set *points,
                const char *path, output *out);

/* `kept` lists points. */
bool rows_write(row_writer *self, const int64_t *kept, size_t count);

/* Call it just before closing the output. */
void rows_close(row_writer *self);

#endif
