/* Takes each point of the first tree through the second on its own: for points too few to go
 * a leaf at a time. */
#ifndef NP_TREE_WALKS_EACH_POINT_H
#define NP_TREE_WALKS_EACH_POINT_H

#include "engines/tree/walks/point_walk.h"
#include "engines/tree/walks/search.h"

typedef struct np_point_query {
    /* Each point's walk starts at distances[its index * distance_stride]. */
    const double *distances;
    size_t distance_stride;
    size_t k; /* as for np_point_walk_start */

    /* Finishes the walk of the point with this index. A task's points come in order, on one worker.
     */
    void (*finish)(void *context, np_point_walk *walk, uint32_t index, size_t task, size_t worker);
    void *context;
} np_point_query;

/* The search must be `by_points`. */
bool np_search_each_point(const np_search *search, const np_point_query *query);

#endif
