/* Checks latitudes and longitudes, and gives them to the sieve. */
#include "space/globe.h"

#include "space/sieve_coordinates.h"

#include <stdio.h>

static bool is_sky(const np_space *space) {
    return space->geometry == &np_sky_geometry;
}

bool np_globe_init(np_call *call, np_space *space) {
    space->axes = 3;
    space->columns = NP_GLOBE_COLUMNS;
    return space->dimension == 2 ||
           np_fail(call, NEARPAIR_INVALID_POINTS, "%s, but the points have %zu coordinate%s",
                   is_sky(space) ? "the sky metric needs right ascension and declination"
                                 : "the earth metric needs latitude and longitude",
                   space->dimension, space->dimension == 1 ? "" : "s");
}

void np_globe_explain(const np_space *space, const double *point, char *words, size_t size) {
    snprintf(words, size,
             "has %s %.15g, outside -90 to 90; are the columns swapped? The order is %s",
             is_sky(space) ? "declination" : "latitude", point[is_sky(space)],
             is_sky(space) ? "right ascension, declination" : "latitude, longitude");
}

/* Longitudes stay as written, within reason: see np_longitude_difference. */
void np_globe_normalize(const np_space *space, double *rows, size_t count) {
    for (double *row = rows; row < rows + 2 * count; row += 2) {
        double latitude = row[is_sky(space)], longitude = row[!is_sky(space)];
        if (!(fabs(longitude) <= 1080))
            longitude = fmod(longitude, 360);
        row[0] = fabs(latitude) <= 90 && !isnan(longitude) ? latitude : NAN;
        row[1] = fabs(latitude) == 90 ? 0 : longitude;
    }
}

size_t np_globe_column_of(const np_space *space, size_t axis) {
    return axis == is_sky(space) ? NP_LATITUDE : NP_LONGITUDE;
}

void np_globe_to_sieve_coordinates(const np_space *space, double *rows, size_t count) {
    np_globe_normalize(space, rows, count);
    for (size_t point = 0; point < count; point++) {
        double *longitude = &rows[2 * point + 1];
        *longitude -= 360 * np_round_small(*longitude * (1.0 / 360));
    }
}

/* Up to this latitude, and for a degree or less, longitudes differ by under so many times the
 * distance: 1 / cos 75 degrees, rounded up. */
#define POLAR_LATITUDE 75
#define LONGITUDE_STRETCH 3.9

/* Covers the rounding of longitudes as they are wrapped. */
#define LEAST_DEGREES 1e-9

void np_globe_bound_sieve(const np_space *space, double distance,
                          np_sieve_coordinates *coordinates) {
    double degrees = distance / space->geometry->least_degree;
    coordinates->radius[0] = degrees + LEAST_DEGREES;
    coordinates->radius[1] = coordinates->radius[0] * LONGITUDE_STRETCH;
    coordinates->depths[0] = degrees <= 1 ? POLAR_LATITUDE - coordinates->radius[0] : 0;
    coordinates->depths[1] = 180 - coordinates->radius[1];
}
