/* The earth and the sky.
 *
 * A point is embedded as a unit vector, whose chords let the tree prune, followed by the angles
 * from which the reported distance is computed. */
#ifndef NP_SPHERE_H
#define NP_SPHERE_H

#include "space/geometry.h"

enum { NP_SPHERE_COLUMNS = 6 };

bool np_sphere_init(np_call *call, np_space *space);
void np_sphere_normalize(const np_space *space, double *rows, size_t count);
void np_sphere_embed(const double *rows, size_t count, double *out, size_t point_step,
                     size_t column_step);
size_t np_sphere_column(const np_space *space, size_t axis);
double np_sphere_distance(const np_point_pair *pair);

/* The chord between unit vectors that are `distance` apart. */
double np_sphere_chord(const np_space *space, double distance);

/* Embedded points' chords are within this of the chord of their reported distance. */
#define NP_CHORD_ERROR 2e-14

#endif
