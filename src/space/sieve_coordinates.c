/* The sieve's radii and margins in each geometry. */
#include "space/sieve_coordinates.h"

#include "space/cell.h"

np_sieve_coordinates np_sieve_coordinates_for(const np_space *space, double distance) {
    const np_cell *cell = space->cell;
    np_sieve_coordinates coordinates = {.dimension = space->dimension,
                                        .skewed = space->geometry->walls == NP_SKEWED_WALLS};
    double margin = distance * (1 + 1e-6) + DBL_MIN;
    for (size_t axis = 0; axis < space->dimension; axis++) {
        coordinates.radius[axis] = distance;
        coordinates.depths[axis] = INFINITY;
        if (space->geometry->walls == NP_UPRIGHT_WALLS)
            coordinates.depths[axis] = space->lengths[axis] * (0.5 - 1e-9) - margin;
        if (coordinates.skewed) {
            coordinates.depths[axis] =
                0.5 - cell->lattice.slack[axis] - margin / cell->heights[axis];
            memcpy(coordinates.normals[axis], cell->lattice.dual[axis],
                   sizeof coordinates.normals[axis]);
        }
    }
    if (space->geometry->bound_sieve)
        space->geometry->bound_sieve(space, margin, &coordinates);
    return coordinates;
}
