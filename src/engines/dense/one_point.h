/* The engine for a single point against an index's packing. It allocates nothing. */
#ifndef NP_DENSE_ONE_POINT_H
#define NP_DENSE_ONE_POINT_H

#include "collect/nearest_list.h"
#include "engines/dense/packing.h"

typedef struct np_packed_query {
    const np_packing *packing;
    const struct np_bit_kernels *bits; /* in its place, for packed bits */
    const np_space *space;
    const nearpair_points *rows;
    const uint64_t *removed; /* optional bits: rows that are left out */
    double *point, *row;     /* in normal form */
    np_codes codes, projected;
    np_code_size sizes[2];
    int16_t projected_values[NP_MAX_PROJECTION];
} np_packed_query;

/* `room` holds 9/4 of the padded axes. False if the point is not valid. */
bool np_packed_query_start(np_packed_query *query, const np_packing *packing,
                           const nearpair_points *rows, const double *point, double *room);

/* The same for an index of packed bits. `room` holds twice the axes. */
bool np_bit_query_start(np_packed_query *query, const nearpair_index *index, const double *point,
                        double *room);

/* Adds to a list, with `base` added to the rows' indices. */
void np_packed_nearest(const np_packed_query *query, np_nearest_so_far *so_far, int64_t base);

/* Writes the first `capacity` points within the radius, and returns how many there are. */
size_t np_packed_within(const np_packed_query *query, double radius, size_t capacity,
                        int64_t *found, double *distance);

#endif
