/* The shortest path on the WGS 84 ellipsoid. Lengths here are in equatorial radii. */
#ifndef NP_SPACE_GEODESIC_H
#define NP_SPACE_GEODESIC_H

#include "space/degrees.h"

#define NP_EQUATORIAL_RADIUS 6378137.0 /* metres */
#define NP_FLATTENING (1 / 298.257223563)
#define NP_POLAR_RADIUS (1 - NP_FLATTENING)

/* The squares of the first and second eccentricities. */
#define NP_ECCENTRICITY2 (NP_FLATTENING * (2 - NP_FLATTENING))
#define NP_SECOND_ECCENTRICITY2 (NP_ECCENTRICITY2 / (1 - NP_ECCENTRICITY2))

/* Between two reduced latitudes, of which the first is not north of the equator, and no nearer to
 * it than the second. Their longitudes are from 0 to 180 degrees apart. The error is under 1e-14,
 * if the places are at least some kilometres apart. */
double np_geodesic_length(np_angle first, np_angle second, double degrees_east);

#endif
