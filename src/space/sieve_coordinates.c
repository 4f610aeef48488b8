/* The sieve's radii and margins in each geometry. */
#include "space/sieve_coordinates.h"

#include "space/cell.h"
#include "space/sphere.h"

/* Up to this latitude, and for a degree or less, longitudes differ by under so many times the
 * distance: 1 / cos 75 degrees, rounded up. */
#define POLAR_LATITUDE 75
#define LONGITUDE_STRETCH 3.9

/* Covers the rounding of longitudes as they are wrapped. */
#define LEAST_DEGREES 1e-9

static void bound_on_sphere(np_sieve_coordinates *coordinates, double degrees) {
    coordinates->radius[0] = degrees + LEAST_DEGREES;
    coordinates->radius[1] = coordinates->radius[0] * LONGITUDE_STRETCH;
    coordinates->depths[0] = degrees <= 1 ? POLAR_LATITUDE - coordinates->radius[0] : 0;
    coordinates->depths[1] = 180 - coordinates->radius[1];
}

np_sieve_coordinates np_sieve_coordinates_for(const np_space *space, double distance) {
    const np_cell *cell = space->cell;
    np_sieve_coordinates coordinates = {.dimension = space->dimension,
                                        .skewed = space->geometry == NP_CELL};
    double margin = distance * (1 + 1e-6) + DBL_MIN;
    for (size_t axis = 0; axis < space->dimension; axis++) {
        coordinates.radius[axis] = distance;
        coordinates.depths[axis] = INFINITY;
        if (space->geometry == NP_BOX)
            coordinates.depths[axis] = space->lengths[axis] * (0.5 - 1e-9) - margin;
        if (coordinates.skewed) {
            coordinates.depths[axis] =
                0.5 - cell->lattice.slack[axis] - margin / cell->heights[axis];
            memcpy(coordinates.normals[axis], cell->lattice.dual[axis],
                   sizeof coordinates.normals[axis]);
        }
    }
    if (space->geometry == NP_SPHERE)
        bound_on_sphere(&coordinates, margin / space->unit);
    return coordinates;
}

static void to_latitude_longitude(const np_space *space, double *rows, size_t count) {
    np_sphere_normalize(space, rows, count);
    for (size_t point = 0; point < count; point++) {
        double *longitude = &rows[2 * point + 1];
        *longitude -= 360 * np_round_small(*longitude * (1.0 / 360));
    }
}

np_normalizer *np_to_sieve_coordinates(const np_space *space, np_normalizer *normalize) {
    return space->geometry == NP_SPHERE ? to_latitude_longitude : normalize;
}
