/* Decimal conversion by the C library. The command leaves LC_NUMERIC alone, so the mark is '.'. */
#include "base/decimal.h"

#include "base/buffer.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const char *parse_double_with_libc(const char *start, const char *end, double *value) {
    /* The copy ends the text, and keeps out the blanks, words and hexadecimal that strtod takes. */
    const char *stop = start;
    while (stop < end && (is_digit(*stop) || is_one_of(*stop, ".eE+-")))
        stop++;
    buffer copy = {0};
    buffer_append(&copy, start, (size_t)(stop - start));
    const char *text = buffer_string(&copy);
    char *rest;
    *value = strtod(text, &rest);
    ptrdiff_t used = rest - text;
    buffer_free(&copy);
    return used > 0 && isfinite(*value) ? start + used : NULL;
}

#ifndef HAVE_CHARCONV
const char *parse_any_double(const char *start, const char *end, double *value) {
    return parse_double_with_libc(start, end, value);
}

/* The fewest significant digits that read back, and the power of ten of the first. */
static int count_digits(double value, bool is_float, int *exponent) {
    char text[MAX_NUMBER_TEXT];
    bool is_subnormal = value < (is_float ? FLT_MIN : DBL_MIN);
    int digits = is_subnormal ? 1 : is_float ? FLT_DIG : DBL_DIG;
    for (;; digits++) {
        snprintf(text, sizeof text, "%.*e", digits - 1, value);
        if (digits == DBL_DECIMAL_DIG ||
            (is_float ? strtof(text, NULL) : strtod(text, NULL)) == value)
            break;
    }
    const char *mark = strchr(text, 'e');
    *exponent = (int)strtol(mark + 1, NULL, 10);
    for (; digits > 1 && mark[-1] == '0'; mark--)
        digits--;
    return digits;
}

/* In the notation that decimal_charconv.cpp chooses. */
static char *print_shortest(char *out, double value, bool is_float) {
    double size = fabs(value);
    int exponent = 0, decimals = isfinite(value) ? count_digits(size, is_float, &exponent) - 1 : 0;
    if (size != 0 && !(size >= 1e-4 && size < 1e15))
        return out + snprintf(out, MAX_NUMBER_TEXT, "%.*e", decimals, value);
    decimals = decimals > exponent ? decimals - exponent : 0;
    return out + snprintf(out, MAX_NUMBER_TEXT, "%.*f", decimals, value);
}

char *print_any_double(char *out, double value) {
    return print_shortest(out, value, false);
}

char *print_float(char *out, float value) {
    return print_shortest(out, value, true);
}
#endif
