/* Where the points live, and the one distance between two of them.
 *
 * A point takes three forms. The caller's has `dimension` coordinates. Its *normal* form has as
 * many, wrapped into the periodic box or put in (latitude, longitude) order. Its *embedded* form
 * has `columns` values, of which the first `axes` place it in an Lp space. The last two forms
 * differ only on the sphere. */
#ifndef NP_SPACE_H
#define NP_SPACE_H

#include "base/call.h"
#include "space/norm.h"

typedef enum np_geometry { NP_OPEN, NP_BOX, NP_CELL, NP_SPHERE } np_geometry;

typedef struct np_space {
    np_geometry geometry;
    np_norm norm;
    double p; /* for every norm: 1, 2 and infinity too */
    size_t dimension, axes, columns;
    const double *lengths;      /* NP_BOX: one for each axis, infinite where it is open */
    const struct np_cell *cell; /* NP_CELL */
    size_t latitude_axis;       /* NP_SPHERE: in the caller's points */
    double unit;                /* NP_SPHERE: the length of one degree */
    np_norm key_norm;           /* this and the next: see space/keys.h */
    bool keys_are_exact;
} np_space;

static inline bool np_is_periodic(const np_space *space) {
    return space->geometry == NP_BOX || space->geometry == NP_CELL;
}

/* Checks the call's metric and box. */
bool np_space_init(np_call *call, size_t dimension, np_space *space);

/* Whether two spaces differ at most in their Lp norm. */
bool np_same_geometry(const np_space *a, const np_space *b);

/* The column of an embedded point that holds one of the caller's coordinates. */
size_t np_column_of(const np_space *space, size_t axis);

/* Puts packed points into normal form, in place. One that is not valid becomes not finite. */
typedef void np_normalizer(const np_space *space, double *rows, size_t count);
np_normalizer np_normalize;

/* Embeds packed normal points: column c of point i to out[i * point_step + c * column_step]. */
void np_embed(const np_space *space, const double *rows, size_t count, double *out,
              size_t point_step, size_t column_step);

/* Two embedded points, whose columns lie a_step and b_step values apart. */
typedef struct np_point_pair {
    const double *a, *b;
    size_t a_step, b_step;
    const np_space *space;
} np_point_pair;

NP_INLINE double np_open_difference(const void *points, size_t axis) {
    const np_point_pair *pair = points;
    return fabs(pair->a[axis * pair->a_step] - pair->b[axis * pair->b_step]);
}

/* The reported distance. */
double np_distance_between(const np_point_pair *pair);

/* The same for two packed points, with the commonest case inline. */
static inline double np_distance(const np_space *space, const double *a, const double *b) {
    if (space->geometry == NP_OPEN && space->norm == NP_L2)
        return np_euclidean_length(space->axes, np_open_difference,
                                   &(np_point_pair){a, b, 1, 1, space});
    return np_distance_between(&(np_point_pair){a, b, 1, 1, space});
}

#endif
