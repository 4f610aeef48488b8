/* A skewed periodic cell in 2-D or 3-D, Euclidean.
 *
 * The basis is reduced, and points are wrapped into its cell around the origin. The distance of two
 * wrapped points a and b is the least |(a - b) - shift| over a table of lattice vectors.
 * In an open direction there are no shifts, every fraction is 0, and the height is infinite. */
#ifndef NP_SPACE_CELL_H
#define NP_SPACE_CELL_H

#include "space/lattice.h"

/* In a Minkowski-reduced basis, a point's nearest lattice vector is within 1.5 of it in each
 * fractional coordinate. Wrapped points differ by less than 1, so steps of -2 to 2 are enough. */
enum { NP_MAX_SHIFTS = 125, NP_NO_SHIFT = 255 };

typedef struct np_cell {
    np_lattice lattice;
    double heights[3]; /* this and the next are a little under the lattice's */
    double shortest;
    size_t shift_count;
    double shifts[NP_MAX_SHIFTS][3]; /* the first is zero */
    /* By its steps along each basis vector, plus 2: a shift's place in `shifts`, or NP_NO_SHIFT. */
    uint8_t places[5][5][5];
} np_cell;

/* An upright cell becomes a box. */
bool np_cell_init(np_call *call, const double *vectors, np_space *space);

#endif
