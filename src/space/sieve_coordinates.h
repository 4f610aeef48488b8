/* The coordinates that the sieve uses in a 2-D or 3-D space: a point's normal form, or its latitude
 * and longitude. Two points within a given distance are near along each of these axes, unless both
 * lie in the margins: beside a periodic wall or the date line, or near a pole. */
#ifndef NP_SPACE_SIEVE_COORDINATES_H
#define NP_SPACE_SIEVE_COORDINATES_H

#include "space/space.h"

typedef struct np_sieve_coordinates {
    size_t dimension;
    double radius[3]; /* how near along each axis, give or take a millionth */

    /* A point is clear of the margins if its dot product with each normal is within the depth of 0.
     * Unless the space is skewed, the normals are the axes. */
    bool skewed;
    double normals[3][3], depths[3];
} np_sieve_coordinates;

static inline bool np_has_sieve_coordinates(const np_space *space) {
    return (space->dimension == 2 || space->dimension == 3) &&
           (space->geometry->is_lp || space->geometry->bound_sieve);
}

np_sieve_coordinates np_sieve_coordinates_for(const np_space *space, double distance);

/* What converts points to these coordinates, given what puts them into normal form. */
static inline np_normalizer *np_to_sieve_coordinates(const np_space *space, np_normalizer *usual) {
    return space->geometry->to_sieve_coordinates ? space->geometry->to_sieve_coordinates : usual;
}

#endif
