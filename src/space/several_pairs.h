/* The one distance, for several pairs side by side. */
#ifndef NP_SPACE_SEVERAL_PAIRS_H
#define NP_SPACE_SEVERAL_PAIRS_H

#include "space/space.h"

enum { NP_PAIRS_AT_ONCE = 4 };

/* np_distance for up to so many pairs, where nothing wraps and points are their own embedding. In
 * many dimensions that takes little longer than one pair, since each sum waits for its last
 * addition. */
void np_open_distances(const np_space *space, const double *const *a, const double *const *b,
                       size_t count, double *distances);

#endif
