/* The exported functions that ask an index about one point. They begin no call: all that they need
 * is on the stack. */
#include <stdlib.h>

#include "collect/results.h"
#include "engines/dense/one_point.h"
#include "engines/index.h"
#include "engines/tree/neighbors/one_point.h"

enum { MOST_STACK_AXES = 2048, STACK_ROOM = 3 * MOST_STACK_AXES };

typedef struct {
    np_point_walk walk;
    np_space space; /* if the point needs other keys than the index's */
    double *allocated;
    bool is_packed;
    np_packed_query packed;
    double room[STACK_ROOM]; /* the point as the index would hold it, and its box or a row */
} point_query;

/* Returns the point's embedded form. Wrapping or embedding puts that in `room`. */
static const double *embed(const nearpair_index *index, const double *point, double *room) {
    const np_space *space = &index->space;
    if (np_is_open(space) || !room) /* only open space may have no room */
        return point;
    double *normal = memcpy(room + space->columns, point, space->dimension * sizeof *point);
    index->kernels->normalize(space, normal, 1);
    np_embed(space, normal, 1, room, 0, 1);
    return room;
}

/* query->allocated must be freed, whatever this returns. An empty index gets no walk. */
static nearpair_status start(point_query *query, const nearpair_index *index, const double *point,
                             double distance, size_t k) {
    query->allocated = NULL;
    if (!index || !point || !(distance >= 0))
        return NEARPAIR_INVALID_ARGUMENT;
    const np_space *space = &index->space;
    double *room = space->axes <= MOST_STACK_AXES ? query->room : NULL;
    query->is_packed = space->geometry->counts_bits ||
                       (index->packing && !np_tree_is_quicker(index->packing, 1, distance));
    if (!room && (!np_is_open(space) || query->is_packed) &&
        !(room = query->allocated = malloc(3 * space->axes * sizeof *room)))
        return NEARPAIR_OUT_OF_MEMORY;
    if (query->is_packed) {
        bool is_valid = index->packing ? np_packed_query_start(&query->packed, index->packing,
                                                               &index->rows_by_index, point, room)
                                       : np_bit_query_start(&query->packed, index, point, room);
        return is_valid ? NEARPAIR_OK : NEARPAIR_INVALID_POINTS;
    }
    point = embed(index, point, room);
    for (size_t column = 0; column < space->columns; column++) {
        double size = fabs(point[column]);
        if ((size >= NP_LEAST_ORDINARY && size <= NP_MOST_ORDINARY) || size == 0)
            continue;
        if (!isfinite(size))
            return NEARPAIR_INVALID_POINTS;
        if (space->keys_are_exact) {
            query->space = *space;
            np_choose_keys(&query->space, NP_FEW_EXTREME);
            space = &query->space;
        }
    }
    if (index->tree.count > 0) {
        np_point_walk_init(&query->walk, &index->tree, space, index->kernels, NULL,
                           room ? room + space->columns : NULL);
        np_point_walk_start(&query->walk, point, distance, k);
    }
    return NEARPAIR_OK;
}

nearpair_status nearpair_index_nearest(const nearpair_index *index, const double *point, size_t k,
                                       double max_distance, int64_t *found, double *distance) {
    if (k == 0 || !found || !distance)
        return NEARPAIR_INVALID_ARGUMENT;
    point_query query;
    nearpair_status status = start(&query, index, point, max_distance, k);
    size_t count = 0;
    if (status == NEARPAIR_OK && index->tree.count > 0)
        count = query.is_packed
                    ? np_packed_nearest(&query.packed, k, max_distance, found, distance)
                    : np_nearest_to_point(&query.walk, k, max_distance, found, distance);
    np_clear_neighbors(found + count, distance + count, k - count);
    free(query.allocated);
    return status;
}

nearpair_status nearpair_index_within(const nearpair_index *index, const double *point,
                                      double radius, size_t capacity, int64_t *found,
                                      double *distance, size_t *count) {
    if (!count || (capacity > 0 && (!found || !distance)))
        return NEARPAIR_INVALID_ARGUMENT;
    point_query query;
    nearpair_status status = start(&query, index, point, radius, 0);
    *count = 0;
    if (status == NEARPAIR_OK && index->tree.count > 0)
        *count = query.is_packed
                     ? np_packed_within(&query.packed, radius, capacity, found, distance)
                     : np_point_walk_list(&query.walk, radius, capacity, found, distance);
    free(query.allocated);
    return status;
}
