/* A skewed periodic cell in 2-D or 3-D, Euclidean.
 *
 * The basis is reduced, and points are wrapped into its cell around the origin. The distance of two
 * wrapped points a and b is the least |(a - b) - shift| over a table of lattice vectors. */
#ifndef NP_CELL_H
#define NP_CELL_H

#include "space/geometry.h"

/* In a Minkowski-reduced basis, a point's nearest lattice vector is within 1.5 of it in each
 * fractional coordinate. Wrapped points differ by less than 1, so steps of -2 to 2 are enough. */
enum { NP_MAX_SHIFTS = 125, NP_NO_SHIFT = 255 };

typedef struct np_cell {
    size_t dimension;
    double basis[3][3];
    double dual[3][3]; /* a point's dot products with these are its fractional coordinates */
    double slack[3];   /* how far past 1/2 rounding may leave those of a wrapped point */
    double heights[3]; /* a little under the distance between each pair of opposite walls */
    double shortest;   /* a little under the length of the shortest lattice vector */
    size_t shift_count;
    double shifts[NP_MAX_SHIFTS][3]; /* the first is zero */
    /* By its steps along each basis vector, plus 2: a shift's place in `shifts`, or NP_NO_SHIFT. */
    uint8_t places[5][5][5];
} np_cell;

/* An upright cell becomes a box. */
bool np_cell_init(np_call *call, const double *vectors, np_space *space);
double np_cell_distance(const np_point_pair *pair);

#endif
