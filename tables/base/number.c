/* Rewrites a number in its plain form, then converts that. */
#include "tables/base/number.h"

#include "tables/base/decimal.h"

#include <math.h>

enum { MAX_REWRITTEN = 400, GROUP_DIGITS = 3, DEGREE_SIGN = 0xB0 };

/* East Asian input methods type full-width forms of ASCII. */
static uint32_t take_plain_character(span *rest) {
    uint32_t character = take_character(rest);
    return character >= 0xFF01 && character <= 0xFF5E ? character - (0xFF01 - '!') : character;
}

static bool is_minus(uint32_t character) {
    return character == '-' || character == 0x2212 || character == 0x2013;
}

static bool is_group_separator(uint32_t character, decimal_mark mark) {
    if (character == ',' || character == '.')
        return mark == (character == ',' ? MARK_POINT : MARK_COMMA);
    return character == ' ' || character == 0xA0 || character == 0x202F || character == 0x2009 ||
           character == '\'' || character == 0x2019;
}

/* Copies the digits before the decimal mark. NULL if they are not grouped in thousands. */
static char *copy_whole_part(span *text, decimal_mark mark, char *out) {
    const char *first = out;
    uint32_t separator = 0;
    size_t run = 0;
    for (span rest = *text; rest.size > 0; *text = rest) {
        uint32_t character = take_plain_character(&rest);
        if (character >= '0' && character <= '9') {
            *out++ = (char)character;
            run++;
        } else if (is_group_separator(character, mark)) {
            bool is_grouped = separator ? character == separator && run == GROUP_DIGITS
                                        : run > 0 && run <= GROUP_DIGITS && *first != '0';
            if (!is_grouped)
                return NULL;
            separator = character;
            run = 0;
        } else {
            break;
        }
    }
    return separator && run != GROUP_DIGITS ? NULL : out;
}

/* Copies the fraction and the exponent. */
static char *copy_tail(span text, decimal_mark mark, char *out) {
    span fraction = text;
    if (text.size > 0 && take_plain_character(&fraction) == (mark == MARK_COMMA ? ',' : '.')) {
        *out++ = '.';
        text = fraction;
    }
    for (bool is_exponent = false; text.size > 0;) {
        uint32_t character = take_plain_character(&text);
        if ((character >= '0' && character <= '9') || (is_exponent && character == '+')) {
            *out++ = (char)character;
        } else if (is_exponent && is_minus(character)) {
            *out++ = '-';
        } else if (character < 0x80 && is_one_of((char)character, "eEdD")) {
            *out++ = 'e';
            is_exponent = true;
        } else if (character != DEGREE_SIGN || text.size > 0) {
            return NULL;
        }
    }
    return out;
}

bool read_number(span text, decimal_mark mark, double *value) {
    if (text.size == 0)
        return false;
    if (mark != MARK_COMMA && parse_double(text.start, span_end(text), value) == span_end(text))
        return true;
    if (text.size > MAX_REWRITTEN)
        return false;
    char plain[MAX_REWRITTEN], *out = plain;
    span unsigned_text = text;
    uint32_t sign = take_plain_character(&unsigned_text);
    if (is_minus(sign))
        *out++ = '-';
    if (is_minus(sign) || sign == '+')
        text = unsigned_text;
    out = copy_whole_part(&text, mark, out);
    out = out ? copy_tail(text, mark, out) : NULL;
    return out && parse_double(plain, out, value) == out;
}

bool is_number(span text) {
    double value;
    return read_number(text, MARK_POINT, &value) || read_number(text, MARK_COMMA, &value);
}

bool is_rounded_integer(span text) {
    uint64_t size;
    return read_count(span_after(text, starts_with(text, "-")), &size) && !fits_a_double(size);
}

bool is_missing_value(span text) {
    return is_word(text,
                   "nan|-nan|inf|-inf|+inf|infinity|-infinity|na|n/"
                   "a|null|none|\\N|-|--|?|.|<na>|#n/a|#div/0!|#value!|#ref!|#num!|#name?|#null!");
}

bool read_real(span text, double *value) {
    if (is_word(text, "inf|infinity")) {
        *value = INFINITY;
        return true;
    }
    return read_number(text, MARK_UNKNOWN, value);
}

bool read_quantity(span text, double *value, span *unit_text) {
    size_t size = text.size;
    while (size > 0 && (is_letter(text.start[size - 1]) || text.start[size - 1] & 0x80))
        size--;
    size = size > 0 ? size : text.size; /* "inf" */
    *unit_text = span_after(text, size);
    return read_real(trim((span){text.start, size}), value);
}
