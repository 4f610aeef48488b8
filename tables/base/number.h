/* Numbers as people and spreadsheets write them. */
#ifndef TABLES_NUMBER_H
#define TABLES_NUMBER_H

#include "tables/base/text.h"

/* With MARK_UNKNOWN a point is decimal and a comma is refused, as 1,234 could be either. */
typedef enum decimal_mark { MARK_UNKNOWN, MARK_POINT, MARK_COMMA } decimal_mark;

/* Reads a whole text as a finite number. It may have thousands separators, a plus or a Unicode
 * minus, Fortran's D for the exponent, and a degree sign. */
bool read_number(span text, decimal_mark mark, double *value);

/* As typed in an option, which may be "inf". The second splits "2km" into 2 and "km". */
bool read_real(span text, double *value);
bool read_quantity(span text, double *value, span *unit_text);

/* Whether it is a number with either decimal mark. */
bool is_number(span text);

static inline bool fits_a_double(uint64_t whole) {
    return whole == 0 || whole >> __builtin_ctzll(whole) >> 53 == 0;
}

/* Whether it is a whole number of up to 64 bits that does not fit one. */
bool is_rounded_integer(span text);

/* Whether the text is one of the usual ways to say that a number is absent, such as NA. */
bool is_missing_value(span text);

#endif
