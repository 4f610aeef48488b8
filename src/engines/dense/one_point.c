/* Takes the rows in turn, and measures those that their codes do not rule out. */
#include "engines/dense/one_point.h"

#include "collect/nearest_list.h"

bool np_packed_query_start(np_packed_query *query, const np_packing *packing,
                           const nearpair_points *rows, const double *point, double *room) {
    const np_coder *coder = &packing->coder;
    size_t axes = coder->space.axes;
    *query = (np_packed_query){.packing = packing,
                               .rows = rows,
                               .point = room,
                               .row = room + coder->padded,
                               .codes = packing->codes,
                               .projected = packing->projected};
    query->codes.values = (int16_t *)(room + 2 * coder->padded);
    query->codes.sizes = &query->sizes[0];
    query->projected.values = query->projected_values;
    query->projected.sizes = &query->sizes[1];
    nearpair_points given = {point, 1, axes, 0, sizeof *point, NEARPAIR_DOUBLE};
    if (!np_encode_row(coder, &given, 0, query->row, &query->codes, 0))
        return false;
    if (query->projected.axes)
        np_project_point(coder, &packing->axes, &query->codes, 0, &query->projected);
    coder->normalize(&coder->space, memcpy(query->point, point, axes * sizeof *point), 1);
    return true;
}

/* NaN if it is surely over the limit. */
static double distance_to(const np_packed_query *query, size_t row, double limit) {
    const np_packing *packing = query->packing;
    const np_coder *coder = &packing->coder;
    if ((query->projected.axes &&
         np_bound_points(coder, &query->projected, 0, &packing->projected, row).low > limit) ||
        np_bound_points(coder, &query->codes, 0, &packing->codes, row).low > limit)
        return NAN;
    np_widen_row(coder, query->rows, row, query->row);
    coder->normalize(&coder->space, query->row, 1);
    return np_distance(&coder->space, query->point, query->row);
}

size_t np_packed_nearest(const np_packed_query *query, size_t k, double max_distance,
                         int64_t *found, double *distance) {
    np_nearest_list list = {k, 0, found, distance};
    np_neighbor kth = {max_distance, INT64_MAX};
    for (size_t row = 0; row < query->rows->count; row++)
        np_offer_neighbor(&list, (np_neighbor){distance_to(query, row, kth.distance), (int64_t)row},
                          &kth);
    np_finish_nearest_list(&list, NULL);
    return list.size;
}

size_t np_packed_within(const np_packed_query *query, double radius, size_t capacity,
                        int64_t *found, double *distance) {
    size_t count = 0;
    for (size_t row = 0; row < query->rows->count; row++) {
        double length = distance_to(query, row, radius);
        if (length <= radius && count++ < capacity) {
            found[count - 1] = (int64_t)row;
            distance[count - 1] = length;
        }
    }
    return count;
}
