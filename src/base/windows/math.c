/* Stands in for the two functions of MinGW's maths library that would change a distance's bits.
 * cmake/Platform.cmake sends the library's calls here. */
#include "base/common.h"

extern double (*const runtime_pow)(double, double) __asm__("__imp_pow");

/* MinGW's pow works in x87 registers, whose precision differs between a program's first thread and
 * its others. That of the system's C runtime does not. */
double np_pow(double base, double exponent) {
    return runtime_pow(base, exponent);
}

/* A number as its nearest double and what is left. */
typedef struct {
    double high, low;
} two_doubles;

static two_doubles exact_sum(double a, double b) {
    double sum = a + b, part_of_b = sum - a;
    return (two_doubles){sum, (a - (sum - part_of_b)) + (b - part_of_b)};
}

static two_doubles halves(double value) {
    double spread = value * (0x1p27 + 1), high = spread - (spread - value);
    return (two_doubles){high, value - high};
}

static two_doubles exact_product(double x, double y) {
    two_doubles a = halves(x), b = halves(y);
    double product = x * y;
    return (two_doubles){product, a.high * b.high - product + a.high * b.low + a.low * b.high +
                                      a.low * b.low};
}

/* An odd last bit records that something was dropped, so that a later rounding sees no false tie.
 */
static double rounded_to_odd(two_doubles value) {
    if (value.low == 0 || np_bits(value.high) & 1)
        return value.high;
    return nextafter(value.high, copysign(INFINITY, value.low));
}

/* MinGW's fma rounds several times. This rounds once, unless the result is subnormal and inexact.
 */
double np_fma(double x, double y, double z) {
    if (x == 0 || y == 0 || !isfinite(x) || !isfinite(y))
        return x * y + z;
    if (z == 0 || !isfinite(z))
        return z == 0 ? x * y : z;
    int x_exponent, y_exponent;
    two_doubles product = exact_product(frexp(x, &x_exponent), frexp(y, &y_exponent));
    int exponent = x_exponent + y_exponent, lead = ilogb(z) - exponent;
    if (lead > 2 * DBL_MANT_DIG)
        return z;
    /* Far below the product's last bit, only the sign counts. */
    double addend = lead < -3 * DBL_MANT_DIG ? copysign(0x1p-159, z) : ldexp(z, -exponent);
    two_doubles sum = exact_sum(addend, product.high);
    return ldexp(sum.high + rounded_to_odd(exact_sum(sum.low, product.low)), exponent);
}
