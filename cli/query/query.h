/* Running one query on points that have been read, and passing its answer on. */
#ifndef CLI_QUERY_H
#define CLI_QUERY_H

#include "space.h"
#include "write/plot.h"

typedef struct job {
    const request *wish;
    const point_set *points, *other; /* the second may be NULL */
    const space *geometry;
    buffer radii;     /* doubles */
    name_list labels; /* of --by, in ascending order */
    writer results;
    plot *picture; /* or NULL */
    nearpair_stats stats;
} job;

bool run_query(job *work);

#endif
