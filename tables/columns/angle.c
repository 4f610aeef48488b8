/* Parses sexagesimal angles and hemispheres. */
#include "tables/columns/angle.h"

#include "tables/base/number.h"

#include <math.h>

enum { MAX_ANGLE_TEXT = 80 };

/* The plain stand-in for a mark: 'd', 'h', a prime for minutes or a double one for seconds. */
static uint32_t plain_form(uint32_t character) {
    switch (character) {
    case 0xB0:  /* degree sign */
    case 0xBA:  /* masculine ordinal */
    case 0x2DA: /* ring above */
        return 'd';
    case 0x2B0: /* raised h */
        return 'h';
    case 0xB4:   /* acute accent */
    case 0x2B9:  /* modifier prime */
    case 0x1D50: /* raised m */
    case 0x2018:
    case 0x2019:
    case 0x2032:
        return '\'';
    case 0x2BA: /* modifier double prime */
    case 0x2E2: /* raised s */
    case 0x201C:
    case 0x201D:
    case 0x2033:
        return '"';
    case 0x2013:
    case 0x2212:
        return '-';
    case '\t':
    case 0xA0:
    case 0x2009:
    case 0x202F:
        return ' ';
    default:
        return character;
    }
}

/* Rewrites the text in ASCII. Empty if it cannot be an angle. */
static span plain_text(span text, char out[MAX_ANGLE_TEXT]) {
    size_t size = 0;
    if (text.size > MAX_ANGLE_TEXT)
        return (span){out, 0};
    while (text.size > 0) {
        uint32_t character = plain_form(take_character(&text));
        if (character >= 0x80)
            return (span){out, 0};
        out[size++] = (char)character;
    }
    return trim((span){out, size});
}

/* Removes the first of `words` that the text starts with, and the blanks after it. */
static bool take_mark(span *rest, const char *words) {
    if (!strip_one(rest, words))
        return false;
    *rest = trim(*rest);
    return true;
}

static char take_hemisphere(span *rest) {
    char letter = (char)(rest->size > 0 ? lower(rest->start[0]) : 0);
    return (char)(take_mark(rest, "north|south|east|west|n|s|e|w") ? letter : 0);
}

static bool take_part(span *rest, double *value, bool *is_whole) {
    span digits = {rest->start, 0};
    while (digits.size < rest->size && is_one_of(digits.start[digits.size], "0123456789.,"))
        digits.size++;
    *rest = trim(span_after(*rest, digits.size));
    bool has_comma = contains(digits, ",");
    *is_whole = !has_comma && !contains(digits, ".");
    return !(has_comma && contains(digits, ".")) &&
           read_number(digits, has_comma ? MARK_COMMA : MARK_UNKNOWN, value);
}

/* After minutes marked "m", a last "s" is the seconds and "S" is south. In capitals throughout, it
 * could be either, unless something else settles it. */
static bool take_seconds_mark(span *rest, char minutes_mark, bool is_settled) {
    /* A quoted field doubles or escapes its quote. */
    if (take_mark(rest, "\"\"|\\\"|\"|''|sec") || rest->size == 0)
        return true;
    if (lower(minutes_mark) != 'm' || lower(rest->start[0]) != 's' || is_word(*rest, "south"))
        return true;
    if (rest->start[0] == 's' || rest->size > 1 || is_settled)
        return take_mark(rest, "s");
    return minutes_mark == 'm';
}

static bool take_parts(span *rest, written_angle *angle) {
    char minutes_mark = 0;
    double part;
    for (bool is_whole = true; angle->parts < 3 && rest->size > 0; angle->parts++) {
        if (angle->parts > 0 && !is_digit(rest->start[0]))
            break;
        /* Rounding leaves 60 seconds in real files. */
        if (!is_whole || !take_part(rest, &part, &is_whole) || (angle->parts == 1 && part >= 60) ||
            (angle->parts == 2 && part > 60))
            return false;
        angle->value = 60 * angle->value + part;
        if (angle->parts < 2 && rest->size > 1 && take_mark(rest, ":")) {
            angle->has_colons = true;
            continue;
        }
        if (angle->parts == 0) {
            angle->mark = (char)(take_mark(rest, "deg|d") ? 'd' : take_mark(rest, "h") ? 'h' : 0);
        } else if (angle->parts == 1) {
            minutes_mark = (char)(rest->size > 0 ? rest->start[0] : 0);
            take_mark(rest, "'|min|m");
        } else if (!take_seconds_mark(rest, minutes_mark,
                                      angle->has_sign || angle->hemisphere || angle->mark == 'h')) {
            return false;
        }
    }
    angle->value /= angle->parts == 3 ? 3600 : angle->parts == 2 ? 60 : 1;
    return angle->parts > 0;
}

bool parse_angle(span text, written_angle *angle) {
    char letters[MAX_ANGLE_TEXT];
    span rest = plain_text(text, letters);
    *angle = (written_angle){.hemisphere = take_hemisphere(&rest)};
    bool is_negative = take_mark(&rest, "-");
    angle->has_sign = is_negative || take_mark(&rest, "+");
    if (angle->hemisphere && !contains(rest, " ") &&
        read_number(rest, MARK_UNKNOWN, &angle->value)) {
        angle->parts = 1; /* which may have an exponent */
        rest.size = 0;
    } else if (!take_parts(&rest, angle)) {
        return false;
    }
    if (!angle->hemisphere)
        angle->hemisphere = take_hemisphere(&rest);
    if (is_negative || is_one_of(angle->hemisphere, "sw"))
        angle->value = -angle->value;
    return rest.size == 0 && (angle->parts > 1 || angle->mark || angle->hemisphere);
}

column_role role_of_angle(const written_angle *angle) {
    if (angle->hemisphere)
        return is_one_of(angle->hemisphere, "ns") ? ROLE_LATITUDE : ROLE_LONGITUDE;
    if (angle->has_colons && angle->parts == 3) /* or a time, unless it has a partner */
        return angle->has_sign ? ROLE_DECLINATION : ROLE_RIGHT_ASCENSION;
    if (angle->parts == 1 || !angle->mark)
        return ROLE_NONE;
    return angle->mark == 'h' ? ROLE_RIGHT_ASCENSION : ROLE_DECLINATION;
}

bool read_angle(span text, const angle_rule *rule, double *value) {
    written_angle angle;
    if (rule->role == ROLE_NONE || !parse_angle(text, &angle))
        return false;
    bool is_northward = rule->role == ROLE_LATITUDE || rule->role == ROLE_DECLINATION;
    bool is_hours = angle.mark ? angle.mark == 'h' : rule->parts_are_hours;
    if ((angle.hemisphere && is_one_of(angle.hemisphere, "ns") != is_northward) ||
        (is_hours && (is_northward || fabs(angle.value) > 24)))
        return false;
    *value = angle.value * ((is_hours ? 15 : 1) / rule->degrees_per_unit);
    return isfinite(*value);
}
