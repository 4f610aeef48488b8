/* Chooses a space, and gives the one distance between two points in it. */
#ifndef NP_SPACE_SPACE_H
#define NP_SPACE_SPACE_H

#include "space/geometry.h"

/* Checks the call's metric and box. */
bool np_space_init(np_call *call, size_t dimension, np_space *space);

/* Whether two spaces differ at most in their Lp norm. */
bool np_same_geometry(const np_space *a, const np_space *b);

/* The column of an embedded point that holds one of the caller's coordinates. */
size_t np_column_of(const np_space *space, size_t axis);

np_normalizer np_normalize;

/* Embeds packed normal points: column c of point i to out[i * point_stride + c * column_stride]. */
void np_embed(const np_space *space, const double *rows, size_t count, double *out,
              size_t point_stride, size_t column_stride);

/* The reported distance. */
static inline double np_distance_between(const np_point_pair *pair) {
    return pair->space->geometry->distance(pair);
}

/* The same for two packed points, with the commonest case inline. */
static inline double np_distance(const np_space *space, const double *a, const double *b) {
    if (np_is_open(space) && space->norm == NP_L2)
        return np_euclidean_length(space->axes, np_open_difference,
                                   &(np_point_pair){a, b, 1, 1, space});
    return np_distance_between(&(np_point_pair){a, b, 1, 1, space});
}

#endif
