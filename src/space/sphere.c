/* Great-circle distances from differences of angles, accurate from millimetres to antipodes.
 *
 * Sines are computed here, in degrees: reducing the angle is then exact, and they are several times
 * quicker than the C library's. */
#include "space/sphere.h"

#define RADIANS_PER_DEGREE (3.14159265358979323846 / 180)
#define DEGREES_PER_RADIAN (180 / 3.14159265358979323846)

enum { X, Y, Z, LATITUDE, LONGITUDE, COS_LATITUDE, COLUMNS };
_Static_assert((int)COLUMNS == NP_SPHERE_COLUMNS, "kernels are compiled for this many");

bool np_sphere_init(np_call *call, np_space *space) {
    bool earth = call->options.metric == NEARPAIR_EARTH;
    if (space->dimension != 2)
        return np_fail(call, NEARPAIR_INVALID_POINTS, "%s, but the points have %zu coordinate%s",
                       earth ? "the earth metric needs latitude and longitude"
                             : "the sky metric needs right ascension and declination",
                       space->dimension, space->dimension == 1 ? "" : "s");
    space->geometry = NP_SPHERE;
    space->axes = 3;
    space->columns = COLUMNS;
    space->latitude_axis = earth ? 0 : 1;
    space->unit = earth ? NEARPAIR_EARTH_RADIUS * RADIANS_PER_DEGREE : 1;
    return true;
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
void np_sphere_normalize(const np_space *space, double *rows, size_t count) {
    for (double *row = rows; row < rows + 2 * count; row += 2) {
        double latitude = row[space->latitude_axis], longitude = row[1 - space->latitude_axis];
        if (!(fabs(longitude) <= 1080))
            longitude = fmod(longitude, 360);
        row[0] = fabs(latitude) <= 90 && !isnan(longitude) ? latitude : NAN;
        row[1] = fabs(latitude) == 90 ? 0 : longitude;
    }
}

void np_sphere_embed(const double *rows, size_t count, double *out, size_t point_step,
                     size_t column_step) {
    for (size_t point = 0; point < count; point++, rows += 2, out += point_step) {
        bool valid = !isnan(rows[0]);
        sine_and_cosine latitude = rotate(valid ? rows[0] : 0);
        sine_and_cosine longitude = rotate(valid ? rows[1] : 0);
        out[X * column_step] = latitude.cosine * longitude.cosine;
        out[Y * column_step] = latitude.cosine * longitude.sine;
        out[Z * column_step] = latitude.sine;
        out[LATITUDE * column_step] = rows[0];
        out[LONGITUDE * column_step] = rows[1];
        out[COS_LATITUDE * column_step] = fabs(latitude.cosine);
    }
}

size_t np_sphere_column(const np_space *space, size_t axis) {
    return axis == space->latitude_axis ? LATITUDE : LONGITUDE;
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

double np_sphere_distance(const np_point_pair *pair) {
    const double *a = pair->a, *b = pair->b, unit = pair->space->unit;
    size_t a_step = pair->a_step, b_step = pair->b_step;
    double a_latitude = a[LATITUDE * a_step], b_latitude = b[LATITUDE * b_step];
    double north = fabs(a_latitude - b_latitude);
    double east = longitude_difference(a[LONGITUDE * a_step], b[LONGITUDE * b_step]);
    double cosines = a[COS_LATITUDE * a_step] * b[COS_LATITUDE * b_step];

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

double np_sphere_chord(const np_space *space, double distance) {
    return 2 * sine_of_half(np_min(distance / space->unit, 180));
}
