/* What the spheres and the ellipsoid share. A point is embedded as its place about the centre, in
 * equatorial radii, whose chords let the tree prune. The angles from which its distances are
 * computed follow. */
#ifndef NP_SPACE_GLOBE_H
#define NP_SPACE_GLOBE_H

#include "space/degrees.h"
#include "space/geometry.h"

/* NP_RING is the distance from the axis. */
enum { NP_X, NP_Y, NP_Z, NP_LATITUDE, NP_LONGITUDE, NP_RING };
_Static_assert(NP_RING + 1 == NP_GLOBE_COLUMNS, "kernels are compiled for this many");

/* Covers the rounding of a chord between embedded points, and of their reported distance. */
#define NP_CHORD_ERROR 2e-14

bool np_globe_init(np_call *call, np_space *space);
void np_globe_explain(const np_space *space, const double *point, char *words, size_t size);
size_t np_globe_column_of(const np_space *space, size_t axis);
np_normalizer np_globe_normalize, np_globe_to_sieve_coordinates;
void np_globe_bound_sieve(const np_space *space, double distance,
                          struct np_sieve_coordinates *coordinates);

/* The start of a globe's row in the table. */
#define NP_GLOBE                                                                                   \
    .init = np_globe_init, .normalize = np_globe_normalize, .explain = np_globe_explain,           \
    .column_of = np_globe_column_of, .root_error = NP_CHORD_ERROR,                                 \
    .to_sieve_coordinates = np_globe_to_sieve_coordinates, .bound_sieve = np_globe_bound_sieve

/* np_embed, for a meridian that is an ellipse of this squared eccentricity. */
NP_INLINE void np_embed_on_globe(double eccentricity2, const double *rows, size_t count,
                                 double *out, size_t point_stride, size_t column_stride) {
    for (size_t point = 0; point < count; point++, rows += 2, out += point_stride) {
        bool valid = !isnan(rows[0]);
        np_angle latitude = np_angle_of(valid ? rows[0] : 0);
        np_angle longitude = np_angle_of(valid ? rows[1] : 0);
        double ring = latitude.cosine, z = latitude.sine;
        if (eccentricity2 > 0) {
            double normal = 1 / sqrt(1 - eccentricity2 * (z * z));
            ring *= normal;
            z *= (1 - eccentricity2) * normal;
        }
        out[NP_X * column_stride] = ring * longitude.cosine;
        out[NP_Y * column_stride] = ring * longitude.sine;
        out[NP_Z * column_stride] = z;
        out[NP_LATITUDE * column_stride] = rows[0];
        out[NP_LONGITUDE * column_stride] = rows[1];
        out[NP_RING * column_stride] = fabs(ring);
    }
}

#endif
