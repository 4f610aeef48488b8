/* Reads the numbers that flags take, and converts their units. */
#include "quantity.h"

#include "messages.h"
#include "suggest.h"
#include "tables/columns/units.h"

#include <math.h>
#include <string.h>

bool read_size(const char *text, size_t *bytes) {
    static const char *const units[] = {"b", "k|kb|kib", "m|mb|mib", "g|gb|gib", "t|tb|tib"};
    double value;
    span name;
    bool is_read = read_quantity(span_of(text), &value, &name);
    for (size_t at = 0; is_read && at < COUNT_OF(units); at++) {
        double scaled = ldexp(value, 10 * (int)at);
        if (scaled >= 1 && (name.size == 0 ? at == 0 : is_word(name, units[at]))) {
            *bytes = scaled < (double)(SIZE_MAX / 2) ? (size_t)scaled : SIZE_MAX / 2;
            return true;
        }
    }
    return fail_usage("--memory-budget takes a size such as 500M or 8G, not \"%s\"", text);
}

bool check_unit(span name) {
    static const char *const usual[] = {"mm", "cm",       "m",   "km",     "ft",     "mi",  "nmi",
                                        "nm", "angstrom", "mas", "arcsec", "arcmin", "deg", "rad"};
    if (is_known_unit(typed_unit(name)))
        return true;
    suggestion search = {.typed = name};
    for (size_t at = 0; at < COUNT_OF(usual); at++)
        offer(&search, usual[at]);
    report_unknown(&search, "unit",
                   "use a length, such as m, km or ft, or an angle, such as deg or arcsec");
    return false;
}

bool read_radii(const char *text, const space *geometry, buffer *radii) {
    span rest = span_of(text), name;
    bool has_bare = false, has_unit = false;
    do {
        span item = trim(take_until(&rest, ','));
        double radius;
        if (!read_quantity(item, &radius, &name) || radius < 0)
            return fail_usage("the radius must be a number of at least 0, not \"%.*s\"",
                              SHOWN(item));
        if (radii->size > 0 && item.size >= 3 && item.start[0] == '0' && is_digit(item.start[1]))
            return fail_usage("commas separate radii, so write \"%s\" with no thousands marks",
                              text);
        double bare = radius;
        if (name.size > 0 &&
            !(check_unit(name) && convert_radius(&general_log, geometry, name, &radius)))
            return false;
        if (geometry && rest.size == 0 && has_bare && !has_unit && radius != bare)
            return fail_usage(
                "in \"%s\", the unit may be for all the radii or the last alone: give each its own",
                text);
        has_bare |= name.size == 0 && radius > 0 && isfinite(radius);
        has_unit |= name.size > 0;
        buffer_append(radii, &(double){fabs(radius)}, sizeof radius);
    } while (rest.size > 0);
    return true;
}

bool read_box_numbers(const char *text, buffer *numbers) {
    static const char separators[] = ",; \t[]";
    for (const char *at = text + strspn(text, separators); *at; at += strspn(at, separators)) {
        span item = {at, strcspn(at, separators)};
        double value;
        if (!read_number(item, MARK_UNKNOWN, &value))
            return fail_usage("--box takes finite numbers or none, not \"%.*s\"", SHOWN(item));
        buffer_append(numbers, &value, sizeof value);
        at += item.size;
    }
    return true;
}
