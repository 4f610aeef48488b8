/* Packs them, and measures them from one point. */
#include "engines/dense/bits/rows.h"

#include "base/memory.h"
#include "base/polling.h"
#include "engines/index.h"

bool np_pack_bit_row(const np_space *space, double *values, char *row) {
    np_normalize(space, values, 1);
    memset(row, 0, np_padded_bytes(space));
    for (size_t axis = 0; axis < space->dimension; axis++) {
        if (isnan(values[axis]))
            return false;
        row[axis] = (char)(uint8_t)values[axis];
    }
    return true;
}

bool np_pack_bits(np_problem *problem, size_t set, bool is_kept) {
    np_call *call = &problem->call;
    nearpair_points *points = &problem->sets[set];
    size_t bytes = np_padded_bytes(&problem->space), work = 0;
    bool are_bytes = points->type == NEARPAIR_UINT8 && points->axis_stride == 1;
    if (problem->indexes[set])
        *points = problem->indexes[set]->rows;
    if (problem->indexes[set] || (are_bytes && bytes == points->dimension && !is_kept))
        return true;
    char *rows = np_allocate_zeroed(call, points->count, bytes);
    double *values = np_allocate(call, points->dimension, sizeof *values);
    for (size_t row = 0; rows && values && row < points->count && np_pace(call, &work, bytes);
         row++) {
        if (are_bytes) {
            memcpy(rows + row * bytes, np_address_of(points, row), points->dimension);
            continue;
        }
        np_copy_points(points, row, 1, values);
        if (!np_pack_bit_row(&problem->space, values, rows + row * bytes))
            return np_reject_points(problem);
    }
    np_free(call, values);
    *points = (nearpair_points){rows, points->count, points->dimension, (ptrdiff_t)bytes,
                                1,    NEARPAIR_UINT8};
    return np_ok(call);
}

void np_bit_distances(const np_bit_kernels *kernels, const np_space *space, const char *point,
                      const nearpair_points *rows, size_t first, size_t count, double *distances) {
    uint32_t differing[NP_BIT_COLUMNS], ones[NP_BIT_COLUMNS], own_ones;
    size_t bytes = np_padded_bytes(space);
    kernels->differ(point, np_address_of(rows, first), rows->point_stride, count, bytes, differing);
    if (!np_is_jaccard(space)) {
        for (size_t at = 0; at < count; at++)
            distances[at] = (int32_t)differing[at];
        return;
    }
    kernels->differ(NULL, np_address_of(rows, first), rows->point_stride, count, bytes, ones);
    kernels->differ(NULL, point, 0, 1, bytes, &own_ones);
    for (size_t at = 0; at < count; at++)
        distances[at] = np_bit_distance(true, differing[at], own_ones + ones[at]);
}
