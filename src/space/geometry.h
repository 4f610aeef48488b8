/* Where the points live: the types that the box, the cell and the sphere share.
 *
 * A point takes three forms. The caller's has `dimension` coordinates. Its *normal* form has as
 * many, wrapped into the periodic box or put in (latitude, longitude) order. Its *embedded* form
 * has `columns` values, of which the first `axes` place it in an Lp space. The last two forms
 * differ only on the sphere. */
#ifndef NP_GEOMETRY_H
#define NP_GEOMETRY_H

#include "base/call.h"
#include "space/norm.h"

typedef enum np_geometry { NP_OPEN, NP_BOX, NP_CELL, NP_SPHERE, NP_COSINE } np_geometry;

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

#endif
