/* Running one query on points that have been read, and passing its answer on. */
#ifndef CLI_QUERY_H
#define CLI_QUERY_H

#include "request.h"
#include "write/plot.h"
#include "write/rows.h"

typedef struct job {
    const request *wish;
    const point_set *points, *other; /* the second may be NULL */
    const space *geometry;
    buffer radii; /* doubles */

    writer results;
    row_writer *rows; /* or NULL, and likewise */
    plot *picture;
    nearpair_stats stats;
} job;

/* Whether a pair counts at each of its periodic images, and not only at the nearest. */
bool takes_every_image(const job *work);

bool run_query(job *work);

#endif
