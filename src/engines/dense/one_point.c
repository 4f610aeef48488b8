/* Takes the rows in turn, and measures those that their codes do not rule out. */
#include "engines/dense/one_point.h"

#include "engines/dense/bits/rows.h"
#include "engines/index.h"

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

bool np_bit_query_start(np_packed_query *query, const nearpair_index *index, const double *point,
                        double *room) {
    size_t axes = index->space.axes;
    query->bits = np_bit_kernels_for(index->kernels);
    query->space = &index->space;
    query->rows = &index->rows;
    query->point = room + axes;
    return np_pack_bit_row(&index->space, memcpy(room, point, axes * sizeof *point),
                           (char *)query->point);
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

/* Measures one or more rows from the first on, and returns how many. */
static size_t measure_next(const np_packed_query *query, size_t first, double limit,
                           double distances[NP_BIT_COLUMNS]) {
    if (!query->bits) {
        distances[0] = distance_to(query, first, limit);
        return 1;
    }
    size_t count = np_min_size(NP_BIT_COLUMNS, query->rows->count - first);
    np_bit_distances(query->bits, query->space, (const char *)query->point, query->rows, first,
                     count, distances);
    return count;
}

static bool is_removed(const np_packed_query *query, size_t row) {
    return query->removed && query->removed[row / 64] >> row % 64 & 1;
}

void np_packed_nearest(const np_packed_query *query, np_nearest_so_far *so_far, int64_t base) {
    double lengths[NP_BIT_COLUMNS];
    for (size_t row = 0; row < query->rows->count;)
        for (size_t at = 0, count = measure_next(query, row, so_far->kth.distance, lengths);
             at < count; at++, row++)
            if (lengths[at] <= so_far->kth.distance && !is_removed(query, row))
                np_offer_neighbor(&so_far->list, (np_neighbor){lengths[at], base + (int64_t)row},
                                  &so_far->kth);
}

size_t np_packed_within(const np_packed_query *query, double radius, size_t capacity,
                        int64_t *found, double *distance) {
    size_t total = 0;
    double lengths[NP_BIT_COLUMNS];
    for (size_t row = 0; row < query->rows->count;)
        for (size_t at = 0, count = measure_next(query, row, radius, lengths); at < count;
             at++, row++)
            if (lengths[at] <= radius && !is_removed(query, row) && total++ < capacity) {
                found[total - 1] = (int64_t)row;
                distance[total - 1] = lengths[at];
            }
    return total;
}
