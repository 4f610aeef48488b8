/* Sines of angles in degrees. Reducing such an angle is exact, and these are several times quicker
 * than the C library's. */
#ifndef NP_SPACE_DEGREES_H
#define NP_SPACE_DEGREES_H

#include "base/common.h"

#define NP_PI 3.14159265358979323846
#define NP_RADIANS_PER_DEGREE (NP_PI / 180)
#define NP_DEGREES_PER_RADIAN (180 / NP_PI)

/* An angle, as its sine and cosine. */
typedef struct np_angle {
    double sine, cosine;
} np_angle;

NP_INLINE double np_polynomial(const double *coefficients, size_t count, double x) {
    double sum = coefficients[count - 1];
    for (size_t term = count - 1; term-- > 0;)
        sum = sum * x + coefficients[term];
    return sum;
}

/* The Taylor series, with so many terms after the first. */
NP_INLINE double np_series_sine(double radians, size_t terms) {
    static const double coefficients[] = {
        -1.0 / 6,        1.0 / 120,        -1.0 / 5040,         1.0 / 362880,
        -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368e3, 1.0 / 355687428096e3};
    double square = radians * radians;
    return radians + radians * (square * np_polynomial(coefficients, terms, square));
}

NP_INLINE double np_series_cosine(double radians, size_t terms) {
    static const double coefficients[] = {-1.0 / 2,           1.0 / 24,           -1.0 / 720,
                                          1.0 / 40320,        -1.0 / 3628800,     1.0 / 479001600,
                                          -1.0 / 87178291200, 1.0 / 20922789888e3};
    double square = radians * radians;
    return 1 + square * np_polynomial(coefficients, terms, square);
}

NP_INLINE np_angle np_angle_of(double degrees) {
    double quarters = np_round_small(degrees * (1.0 / 90));
    double rest = (degrees - 90 * quarters) * NP_RADIANS_PER_DEGREE;
    double sine = np_series_sine(rest, 8), cosine = np_series_cosine(rest, 8);
    const double cycle[4] = {sine, cosine, -sine, -cosine};
    unsigned quarter = (unsigned)(int)quarters;
    return (np_angle){cycle[quarter % 4], cycle[(quarter + 1) % 4]};
}

NP_INLINE double np_sine_of_half(double degrees) {
    return degrees <= 4 ? np_series_sine(degrees / 2 * NP_RADIANS_PER_DEGREE, 4)
                        : np_angle_of(degrees / 2).sine;
}

/* From 0 to 180. Longitudes whose rounded difference is whole turns, such as -10.1 and 349.9, are
 * one place written two ways. Otherwise what the subtraction rounded off is put back. */
NP_INLINE double np_longitude_difference(double a, double b) {
    double difference = a - b;
    if (fabs(difference) <= 180)
        return fabs(difference);
    double b_taken = a - difference;
    double rounded_off = (a - (difference + b_taken)) + (b_taken - b);
    double rest = remainder(difference, 360);
    return rest == 0 ? 0 : np_min(fabs(rest + rounded_off), 180);
}

#endif
