/* Exact conversion between numbers and decimal text. */
#ifndef CLI_DECIMAL_H
#define CLI_DECIMAL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The room that printing needs. It may write past the end that it returns, and adds no NUL. */
enum { MAX_NUMBER_TEXT = 48 };

/* Reads a finite number such as -1.5e3 at `start`. Returns its end, or NULL if there is none. */
const char *parse_double(const char *start, const char *end, double *value);

/* Writes the fewest digits that read back exactly, and returns their end. There is an exponent
 * only for very large and very small numbers. */
char *print_double(char *out, double value);

/* Likewise, but with the digits that read back to the same float. */
char *print_float(char *out, float value);

char *print_integer(char *out, uint64_t value);

/* Those have quick paths for everyday numbers, and leave the rest to these: C++17's <charconv>
 * where the build found it, and otherwise the C library. */
const char *parse_any_double(const char *start, const char *end, double *value);
char *print_any_double(char *out, double value);

/* Slower than <charconv>, but it also rounds a number that underflows. */
const char *parse_double_with_libc(const char *start, const char *end, double *value);

#ifdef __cplusplus
}
#endif

#endif
