/* The earth and the sky. A point is embedded as a unit vector, whose chords let the tree prune,
 * followed by the angles from which the reported distance is computed.
 *
 * Great-circle distances come from differences of angles, accurate from millimetres to antipodes.
 *
 * Sines are computed here, in degrees: reducing the angle is then exact, and they are several times
 * quicker than the C library's. */

#include "space/keys.h"

#include "space/sieve_coordinates.h"
#include <stdio.h>

#define RADIANS_PER_DEGREE (3.14159265358979323846 / 180)
#define DEGREES_PER_RADIAN (180 / 3.14159265358979323846)

enum { X, Y, Z, LATITUDE, LONGITUDE, COS_LATITUDE, COLUMNS };
_Static_assert((int)COLUMNS == NP_GLOBE_COLUMNS, "kernels are compiled for this many");

/* Embedded points' chords are within this of the chord of their reported distance. */
#define CHORD_ERROR 2e-14

static bool is_sky(const np_space *space) {
    return space->geometry == &np_sky_geometry;
}

static double length_of_degree(const np_space *space) {
    return is_sky(space) ? 1 : NEARPAIR_EARTH_RADIUS * RADIANS_PER_DEGREE;
}

static bool init(np_call *call, np_space *space) {
    space->axes = 3;
    space->columns = COLUMNS;
    return space->dimension == 2 ||
           np_fail(call, NEARPAIR_INVALID_POINTS, "%s, but the points have %zu coordinate%s",
                   is_sky(space) ? "the sky metric needs right ascension and declination"
                                 : "the earth metric needs latitude and longitude",
                   space->dimension, space->dimension == 1 ? "" : "s");
}

static void explain(const np_space *space, const double *point, char *words, size_t size) {
    snprintf(words, size,
             "has %s %.15g, outside -90 to 90; are the columns swapped? The order is %s",
             is_sky(space) ? "declination" : "latitude", point[is_sky(space)],
             is_sky(space) ? "right ascension, declination" : "latitude, longitude");
}

NP_INLINE double polynomial(const double *coefficients, size_t count, double x) {
    double sum = coefficients[count - 1];
    for (size_t term = count - 1; term-- > 0;)
        sum = sum * x + coefficients[term];
    return sum;
}

/* The Taylor series from their second terms, in powers of x^2. */
static const double sine_terms[] = {
    -1.0 / 6,        1.0 / 120,        -1.0 / 5040,         1.0 / 362880,
    -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368e3, 1.0 / 355687428096e3};
static const double cosine_terms[] = {-1.0 / 2,           1.0 / 24,           -1.0 / 720,
                                      1.0 / 40320,        -1.0 / 3628800,     1.0 / 479001600,
                                      -1.0 / 87178291200, 1.0 / 20922789888e3};
static const double arcsine_terms[] = {1.0 / 6, 3.0 / 40, 5.0 / 112, 35.0 / 1152};

NP_INLINE double series_sine(double degrees, size_t terms) {
    double x = degrees * RADIANS_PER_DEGREE;
    return x + x * (x * x * polynomial(sine_terms, terms, x * x));
}

typedef struct {
    double sine, cosine;
} sine_and_cosine;

NP_INLINE sine_and_cosine rotate(double degrees) {
    double quarters = np_round_small(degrees * (1.0 / 90));
    double rest = degrees - 90 * quarters, x = rest * RADIANS_PER_DEGREE;
    double sine = series_sine(rest, 8), cosine = 1 + x * x * polynomial(cosine_terms, 8, x * x);
    const double cycle[4] = {sine, cosine, -sine, -cosine};
    unsigned quarter = (unsigned)(int)quarters;
    return (sine_and_cosine){cycle[quarter % 4], cycle[(quarter + 1) % 4]};
}

NP_INLINE double sine_of_half(double degrees) {
    return degrees <= 4 ? series_sine(degrees / 2, 4) : rotate(degrees / 2).sine;
}

/* Longitudes stay as written, within reason: see longitude_difference. */
static void to_normal_form(const np_space *space, double *rows, size_t count) {
    for (double *row = rows; row < rows + 2 * count; row += 2) {
        double latitude = row[is_sky(space)], longitude = row[!is_sky(space)];
        if (!(fabs(longitude) <= 1080))
            longitude = fmod(longitude, 360);
        row[0] = fabs(latitude) <= 90 && !isnan(longitude) ? latitude : NAN;
        row[1] = fabs(latitude) == 90 ? 0 : longitude;
    }
}

static void embed(const double *rows, size_t count, double *out, size_t point_stride,
                  size_t column_stride) {
    for (size_t point = 0; point < count; point++, rows += 2, out += point_stride) {
        bool valid = !isnan(rows[0]);
        sine_and_cosine latitude = rotate(valid ? rows[0] : 0);
        sine_and_cosine longitude = rotate(valid ? rows[1] : 0);
        out[X * column_stride] = latitude.cosine * longitude.cosine;
        out[Y * column_stride] = latitude.cosine * longitude.sine;
        out[Z * column_stride] = latitude.sine;
        out[LATITUDE * column_stride] = rows[0];
        out[LONGITUDE * column_stride] = rows[1];
        out[COS_LATITUDE * column_stride] = fabs(latitude.cosine);
    }
}

static size_t column_of(const np_space *space, size_t axis) {
    return axis == is_sky(space) ? LATITUDE : LONGITUDE;
}

/* From 0 to 180. Longitudes whose rounded difference is whole turns, such as -10.1 and 349.9, are
 * one place written two ways. Otherwise what the subtraction rounded off is put back. */
NP_INLINE double longitude_difference(double a, double b) {
    double difference = a - b;
    if (fabs(difference) <= 180)
        return fabs(difference);
    double b_taken = a - difference;
    double rounded_off = (a - (difference + b_taken)) + (b_taken - b);
    double rest = remainder(difference, 360);
    return rest == 0 ? 0 : np_min(fabs(rest + rounded_off), 180);
}

static double great_circle(const np_point_pair *pair) {
    const double *a = pair->a, *b = pair->b, unit = length_of_degree(pair->space);
    size_t a_stride = pair->a_stride, b_stride = pair->b_stride;
    double a_latitude = a[LATITUDE * a_stride], b_latitude = b[LATITUDE * b_stride];
    double north = fabs(a_latitude - b_latitude);
    double east = longitude_difference(a[LONGITUDE * a_stride], b[LONGITUDE * b_stride]);
    double cosines = a[COS_LATITUDE * a_stride] * b[COS_LATITUDE * b_stride];

    /* Along a meridian or the equator the answer is exact. */
    if (east == 0 || cosines == 0)
        return north * unit;
    if (a_latitude == 0 && b_latitude == 0)
        return east * unit;

    double across = sine_of_half(north), along = sine_of_half(east);
    double haversine = across * across + cosines * (along * along);
    if (!np_sum_is_safe(haversine))
        return hypot(north, east * sqrt(cosines)) * unit;
    double sine = sqrt(haversine), half_angle;
    if (sine < 1.0 / 64) {
        half_angle = sine + sine * (haversine * polynomial(arcsine_terms, 4, haversine));
    } else { /* 1 - haversine would cancel near the antipode, so it has a formula of its own */
        across = rotate(fabs(a_latitude + b_latitude) / 2).sine;
        along = rotate(east / 2).cosine;
        half_angle = atan2(sine, sqrt(across * across + cosines * (along * along)));
    }
    return np_min(half_angle * (2 * DEGREES_PER_RADIAN), 180) * unit;
}

static np_limit limit_at(const np_space *space, double distance) {
    double unit = length_of_degree(space);
    if (distance >= 180 * unit)
        return (np_limit){distance, INFINITY, INFINITY};
    return np_squared_limit(distance, 2 * sine_of_half(np_min(distance / unit, 180)), CHORD_ERROR);
}

static void to_latitude_longitude(const np_space *space, double *rows, size_t count) {
    to_normal_form(space, rows, count);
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

static void bound_sieve(const np_space *space, double distance, np_sieve_coordinates *coordinates) {
    double degrees = distance / length_of_degree(space);
    coordinates->radius[0] = degrees + LEAST_DEGREES;
    coordinates->radius[1] = coordinates->radius[0] * LONGITUDE_STRETCH;
    coordinates->depths[0] = degrees <= 1 ? POLAR_LATITUDE - coordinates->radius[0] : 0;
    coordinates->depths[1] = 180 - coordinates->radius[1];
}

#define SPHERE(words)                                                                              \
    {                                                                                              \
        .description = (words), .distance = great_circle, .init = init,                            \
        .normalize = to_normal_form, .explain = explain, .embed = embed, .column_of = column_of,   \
        .limit_at = limit_at, .root_error = CHORD_ERROR,                                           \
        .to_sieve_coordinates = to_latitude_longitude, .bound_sieve = bound_sieve                  \
    }

const np_geometry np_earth_geometry = SPHERE("on the earth"),
                  np_sky_geometry = SPHERE("on the sky");
