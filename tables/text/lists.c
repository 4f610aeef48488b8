/* Reads the numbers of a list. Their decimal mark is always a point. */
#include "tables/text/lists.h"

#include "tables/base/decimal.h"
#include "tables/base/number.h"

#include <math.h>

enum { SHORTEST_LIST = 3 };

/* Empty if the text is not in brackets. */
static span inside_brackets(span text) {
    text = trim(text);
    for (const char *pair = "[]{}()"; *pair && text.size >= 2; pair += 2)
        if (text.start[0] == pair[0] && text.start[text.size - 1] == pair[1])
            return (span){text.start + 1, text.size - 2};
    return span_of("");
}

static const char *skip_white(const char *at, const char *end) {
    while (at < end && (is_blank(*at) || is_line_end(*at)))
        at++;
    return at;
}

/* Stores the first `room` numbers, and returns how many there are. Commas stand between all of them
 * or none, so that decimal commas cannot pass for separators. */
static size_t scan_list(span text, size_t room, double *values, bool *has_rounded) {
    span inside = inside_brackets(text);
    const char *end = span_end(inside), *at = skip_white(inside.start, end);
    size_t count = 0, commas = 0;
    for (; at < end; count++) {
        double value;
        const char *stop = parse_double(at, end, &value);
        if (!stop || !isfinite(value))
            return 0;
        *has_rounded |= fabs(value) >= 0x1p53 && is_rounded_integer(span_between(at, stop));
        if (count < room)
            values[count] = value;
        at = skip_white(stop, end);
        if (at < end && *at == ',') {
            commas++;
            at = skip_white(at + 1, end);
        } else if (at < end && at == stop) {
            return 0;
        }
    }
    return commas == 0 || commas + 1 == count ? count : 0;
}

size_t length_of_list(span text) {
    size_t length = scan_list(text, 0, NULL, &(bool){false});
    return length >= SHORTEST_LIST ? length : 0;
}

bool parse_point(span text, written_point *point) {
    text = trim(text);
    point->system = starts_with(text, "SRID=") ? take_until(&text, ';') : span_of("?");
    if (!strip_one(&text, "POINT"))
        return false;
    text = trim(text);
    bool has_only_measure = !strip_one(&text, "ZM|Z") && strip_one(&text, "M");
    size_t count = scan_list(text, COUNT_OF(point->values), point->values, &(bool){false});
    point->count = count == 2 || has_only_measure ? 2 : 3;
    return count >= 2 && count <= COUNT_OF(point->values);
}

bool read_list(span text, size_t length, double *values, bool *has_rounded) {
    return scan_list(text, length, values, has_rounded) == length;
}

bool is_abridged_list(span text) {
    span inside = inside_brackets(text);
    return contains(inside, " ...") && is_number(take_word(&inside));
}
