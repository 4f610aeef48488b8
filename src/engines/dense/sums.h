/* Bounds in L2 from the caller's rows as they lie, far tighter than codes give and far quicker than
 * the one distance. The sums of squares are its own but for their order, and so lie within `axes`
 * roundings of it. */
#ifndef NP_DENSE_SUMS_H
#define NP_DENSE_SUMS_H

#include "engines/dense/codes.h"

/* A row as the kernels read it, and what brings it to normal form. */
typedef struct np_plain_row {
    const void *values;
    nearpair_type type;
    double factor;
} np_plain_row;

/* `room` and `zeros` each have a point's worth of values. */
static inline np_plain_row np_plain_row_of(const np_coder *coder, const nearpair_points *set,
                                           size_t row, double *room, const double *zeros) {
    np_plain_row plain = {np_address_of(set, row), set->type, 1};
    if (set->type > NEARPAIR_FLOAT || set->axis_stride != (ptrdiff_t)np_type_size(set->type)) {
        np_widen_row(coder, set, row, room);
        plain = (np_plain_row){room, NEARPAIR_DOUBLE, 1};
    }
    if (coder->space.geometry->is_cosine) {
        double square =
            coder->kernels->squared_distance(plain.values, plain.type, coder->space.axes, 1, zeros);
        plain.factor = np_sum_is_safe(square) ? 1 / sqrt(square) : NAN;
    }
    return plain;
}

/* Between such a row and a point in normal form. They are 0 and infinity if the sum is out of
 * range. With the cosine metric each row's length is as uncertain as the sum, which moves the row.
 */
static inline np_bounds np_bound_by_sum(const np_coder *coder, np_plain_row row,
                                        const double *point) {
    double sum = coder->kernels->squared_distance(row.values, row.type, coder->space.axes,
                                                  row.factor, point);
    if (!np_sum_is_safe(sum))
        return (np_bounds){0, INFINITY};
    bool cosine = coder->space.geometry->is_cosine;
    double length = sqrt(sum),
           error = ((double)coder->space.axes + 8) * 0x1p-51 * (length + cosine);
    double low = np_max(length - error, 0), high = length + error;
    return cosine ? (np_bounds){np_cosine_of_key(low * low), np_cosine_of_key(high * high)}
                  : (np_bounds){low, high};
}

#endif
