/* The lattice of a periodic space in up to three dimensions, with a reduced basis. It is small, and
 * made without allocating, so that each of many sets can have its own. */
#ifndef NP_SPACE_LATTICE_H
#define NP_SPACE_LATTICE_H

#include "space/geometry.h"

/* Rows and axes past the dimension are zero, as are the rows of open directions. */
typedef struct np_lattice {
    size_t dimension;
    bool upright; /* row k of the basis is a length along axis k: the space is a box */
    double basis[3][3];
    double steps[3][3];   /* each row of the basis, as whole multiples of the caller's rows */
    double dual[3][3];    /* a point's dot products with these are its fractional coordinates */
    double normals[3][3]; /* the same directions, of length 1 */
    double heights[3];    /* between each pair of opposite walls; infinite where there are none */
    double slack[3];      /* how far past 1/2 rounding may leave a wrapped point's fractions */
    double shortest;      /* the length of the shortest lattice vector */
} np_lattice;

/* Wrapping does not bring a point nearer along an open direction. If that is tilted, the terms of
 * its fractional coordinates stay large: up to this size, the slack covers their rounding. */
#define NP_LARGEST_FRACTION_TERMS 1e12

static inline bool np_has_open_row(const np_lattice *lattice) {
    return isinf(lattice->heights[0]) || isinf(lattice->heights[1]) ||
           (lattice->dimension == 3 && isinf(lattice->heights[2]));
}

/* From a cell's rows, which this checks. Any thread may call it. */
bool np_lattice_of_cell(np_call *call, const double *vectors, size_t dimension,
                        np_lattice *lattice);

/* From a box's lengths. 0 and infinity leave an axis open, and NULL all of them. */
void np_lattice_of_box(const double *lengths, size_t dimension, np_lattice *lattice);

/* So many of each row, summed in the one order that every query uses. */
static inline void np_combine_rows(const double rows[3][3], const double steps[3], double out[3]) {
    for (int axis = 0; axis < 3; axis++)
        out[axis] =
            0 + steps[0] * rows[0][axis] + steps[1] * rows[1][axis] + steps[2] * rows[2][axis];
}

static inline double np_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

#endif
