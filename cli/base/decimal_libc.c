/* Decimal conversion by the C library. The command leaves LC_NUMERIC alone, so the mark is '.'. */
#include "base/decimal.h"

#include "base/buffer.h"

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

char *print_any_double(char *out, double value) {
    for (int digits = 15;; digits++) {
        int size = snprintf(out, MAX_NUMBER_TEXT, "%.*g", digits, value);
        if (digits == 17 || strtod(out, NULL) == value)
            return out + size;
    }
}

char *print_float(char *out, float value) {
    for (int digits = 6;; digits++) {
        int size = snprintf(out, MAX_NUMBER_TEXT, "%.*g", digits, value);
        if (digits == 9 || strtof(out, NULL) == value)
            return out + size;
    }
}
#endif
