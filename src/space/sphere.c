/* The sky, and the Earth as a sphere. Great-circle distances come from differences of angles, and
 * so are accurate from millimetres to antipodes. */
#include "space/globe.h"
#include "space/keys.h"

/* The Taylor series from its second term, in powers of x^2. */
static const double arcsine_terms[] = {1.0 / 6, 3.0 / 40, 5.0 / 112, 35.0 / 1152};

static void embed(const double *rows, size_t count, double *out, size_t point_stride,
                  size_t column_stride) {
    np_embed_on_globe(0, rows, count, out, point_stride, column_stride);
}

static double great_circle(const np_point_pair *pair) {
    const double *a = pair->a, *b = pair->b, unit = pair->space->geometry->least_degree;
    size_t a_stride = pair->a_stride, b_stride = pair->b_stride;
    double a_latitude = a[NP_LATITUDE * a_stride], b_latitude = b[NP_LATITUDE * b_stride];
    double north = fabs(a_latitude - b_latitude);
    double east = np_longitude_difference(a[NP_LONGITUDE * a_stride], b[NP_LONGITUDE * b_stride]);
    double cosines = a[NP_RING * a_stride] * b[NP_RING * b_stride];

    /* Along a meridian or the equator the answer is exact. */
    if (east == 0 || cosines == 0)
        return north * unit;
    if (a_latitude == 0 && b_latitude == 0)
        return east * unit;

    double across = np_sine_of_half(north), along = np_sine_of_half(east);
    double haversine = across * across + cosines * (along * along);
    if (!np_sum_is_safe(haversine))
        return hypot(north, east * sqrt(cosines)) * unit;
    double sine = sqrt(haversine), half_angle;
    if (sine < 1.0 / 64) {
        half_angle = sine + sine * (haversine * np_polynomial(arcsine_terms, 4, haversine));
    } else { /* 1 - haversine would cancel near the antipode, so it has a formula of its own */
        across = np_angle_of(fabs(a_latitude + b_latitude) / 2).sine;
        along = np_angle_of(east / 2).cosine;
        half_angle = atan2(sine, sqrt(across * across + cosines * (along * along)));
    }
    return np_min(half_angle * (2 * NP_DEGREES_PER_RADIAN), 180) * unit;
}

static np_limit limit_at(const np_space *space, double distance) {
    double unit = space->geometry->least_degree;
    if (distance >= 180 * unit)
        return (np_limit){distance, INFINITY, INFINITY};
    return np_squared_limit(distance, 2 * np_sine_of_half(np_min(distance / unit, 180)),
                            NP_CHORD_ERROR);
}

#define SPHERE NP_GLOBE, .distance = great_circle, .embed = embed, .limit_at = limit_at

const np_geometry np_sky_geometry = {SPHERE, .description = "on the sky", .least_degree = 1};

const np_geometry np_great_circle_geometry = {SPHERE, .description = "on the earth as a sphere",
                                              .least_degree =
                                                  NEARPAIR_EARTH_RADIUS * NP_RADIANS_PER_DEGREE};
