/* Embeds the point, and takes it through the tree or past the codes. */
#include "plan/one_point.h"

#include "engines/dense/one_point.h"
#include "engines/tree/neighbors/one_point.h"

#include <stdlib.h>

typedef struct {
    np_point_walk walk;
    np_space space; /* if the point needs other keys than the index's */
    double *allocated;
    bool is_packed;
    np_packed_query packed;
    double room[3 * NP_MOST_STACK_AXES]; /* the point as the index would hold it, and its box or a
                                            row */
} point_query;

/* query->allocated must be freed, whatever this returns. An empty index gets no walk. */
static nearpair_status start(point_query *query, np_index_part part, const double *point,
                             double distance, size_t k) {
    query->allocated = NULL;
    const nearpair_index *index = part.index;
    const np_space *space = &index->space;
    double *room = space->axes <= NP_MOST_STACK_AXES ? query->room : NULL;
    query->is_packed = space->geometry->counts_bits ||
                       (index->packing && !np_tree_is_quicker(index->packing, 1, distance));
    bool is_open = np_is_open(space);
    if (!room && (!is_open || query->is_packed) &&
        !(room = query->allocated = malloc(3 * space->axes * sizeof *room)))
        return NEARPAIR_OUT_OF_MEMORY;
    if (query->is_packed) {
        bool is_valid = index->packing ? np_packed_query_start(&query->packed, index->packing,
                                                               &index->rows_by_index, point, room)
                                       : np_bit_query_start(&query->packed, index, point, room);
        query->packed.removed = part.removed;
        return is_valid ? NEARPAIR_OK : NEARPAIR_INVALID_POINTS;
    }
    if (!is_open) {
        if (!np_embed_one(space, point, room + space->columns, room, 1))
            return NEARPAIR_INVALID_POINTS;
        point = room;
    }
    if (!np_are_ordinary(point, space->columns)) {
        if (!np_are_finite(point, space->columns))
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
        query->walk.remaining = part.remaining;
        np_point_walk_start(&query->walk, point, distance, k);
    }
    return NEARPAIR_OK;
}

bool np_lone_nearest_in(const nearpair_index *index, const double *point, double max_distance,
                        int64_t *found, double *distance) {
    const np_space *space = &index->space;
    if (!np_is_open(space) || !space->keys_are_exact || index->packing || !index->tree.root ||
        !np_are_ordinary(point, space->axes))
        return false;
    np_lone_search search = np_lone_search_in(&index->tree, space, max_distance);
    search.point = point;
    const np_point_kernels *kernels = &index->kernels->point[np_shape_of(space, false)];
    if (search.sketch)
        kernels->find_each_nearest(&search, 1);
    else
        search.is_done = kernels->find_nearest(&search);
    if (!search.is_done)
        return false;
    *found = search.index == NP_NO_INDEX ? -1 : (int64_t)search.index;
    *distance = search.distance;
    return true;
}

nearpair_status np_nearest_in(np_index_part part, const double *point, np_nearest_so_far *so_far,
                              int64_t base) {
    point_query query;
    nearpair_status status = start(&query, part, point, so_far->kth.distance, so_far->list.k);
    if (status == NEARPAIR_OK && query.is_packed)
        np_packed_nearest(&query.packed, so_far, base);
    else if (status == NEARPAIR_OK && part.index->tree.count > 0)
        np_add_nearest(&query.walk, so_far, base);
    if (query.allocated)
        free(query.allocated);
    return status;
}

nearpair_status np_within_in(np_index_part part, const double *point, double radius,
                             size_t capacity, int64_t *found, double *distance, size_t *count) {
    point_query query;
    nearpair_status status = start(&query, part, point, radius, 0);
    *count = 0;
    if (status == NEARPAIR_OK && part.index->tree.count > 0)
        *count = query.is_packed
                     ? np_packed_within(&query.packed, radius, capacity, found, distance)
                     : np_point_walk_list(&query.walk, radius, capacity, found, distance);
    free(query.allocated);
    return status;
}
