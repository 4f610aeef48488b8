/* Exact conversion between numbers and decimal text. */
#ifndef TABLES_DECIMAL_H
#define TABLES_DECIMAL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The room that printing needs. It adds no NUL. */
enum { MAX_NUMBER_TEXT = 48 };

/* Reads a finite number such as -1.5e3 at `start`. Returns its end, or NULL if there is none. */
const char *parse_double(const char *start, const char *end, double *value);

/* Writes the fewest digits that read back exactly, and returns their end. There is an exponent
 * only for very large and very small numbers. */
char *print_double(char *out, double value);

/* Likewise, but with the digits that read back to the same float. */
char *print_float(char *out, float value);

char *print_integer(char *out, uint64_t value);

#ifdef __cplusplus
}
#endif

#endif
