/* Recognises units of angle and length, as FITS, VOTable, CDS, CF and people spell them. */
#include "tables/columns/units.h"

#include "tables/base/decimal.h"

#include <math.h>

#define PARSEC 3.0856775814913673e16

static const struct {
    const char *spellings;
    unit_kind kind;
    double times, per;
} known_units[] = {
    {"deg|deg.|degs|decimal degree|degree|degrees|°|º|d|dd|decimal "
     "degrees|decimal_degrees|arcdeg|d:m:s|dms|dd:mm:ss|d m s|dd mm "
     "ss|degrees_north|degree_north|degrees_n|degree_n|degreesn|degreen|degrees_east|degree_east|"
     "degrees_e|degree_e|degreese|degreee|degrees north|degrees east|deg n|deg e|°n|°e",
     UNIT_ANGLE, 1, 1},
    {"degrees_west|degree_west|degrees_w|degrees_south|degree_south|degrees_s", UNIT_ANGLE, -1, 1},
    {"h|hr|hrs|hour|hours|hourangle|hour angle|h:m:s|hms|hh:mm:ss|h m s|hh mm ss", UNIT_ANGLE, 15,
     1},
    {"rad|rads|radian|radians", UNIT_ANGLE, 180 / M_PI, 1},
    {"mrad|milliradian|milliradians", UNIT_ANGLE, 180 / M_PI, 1e3},
    {"urad|µrad|μrad|microradian|microradians", UNIT_ANGLE, 180 / M_PI, 1e6},
    {"nrad|nanoradian|nanoradians", UNIT_ANGLE, 180 / M_PI, 1e9},
    {"mdeg|millidegree|millidegrees", UNIT_ANGLE, 1, 1e3},
    {"udeg|µdeg|microdegree|microdegrees", UNIT_ANGLE, 1, 1e6},
    {"arcmin|arcmins|arcminute|arcminutes|amin|arcm|'|′", UNIT_ANGLE, 1, 60},
    {"marcmin", UNIT_ANGLE, 1, 6e4},
    {"arcsec|arcsecs|arcsecond|arcseconds|asec|arcs|\"|''|″", UNIT_ANGLE, 1, 3600},
    {"mas|marcsec|milliarcsec|milliarcsecond|milliarcseconds", UNIT_ANGLE, 1, 36e5},
    {"uas|µas|μas|uarcsec|microarcsec|microarcsecond|microarcseconds", UNIT_ANGLE, 1, 36e8},
    {"gon|gons|gradian|gradians", UNIT_ANGLE, 9, 10},
    {"cycle|cycles|turn|turns|revolution|revolutions", UNIT_ANGLE, 360, 1},
    {"semicircle|semicircles", UNIT_ANGLE, 180, 0x1p31},
    {"m|metre|metres|meter|meters", UNIT_LENGTH, 1, 1},
    {"km|kilometre|kilometres|kilometer|kilometers", UNIT_LENGTH, 1e3, 1},
    {"dm", UNIT_LENGTH, 1, 10},
    {"cm|centimetre|centimetres|centimeter|centimeters", UNIT_LENGTH, 1, 1e2},
    {"mm|millimetre|millimetres|millimeter|millimeters", UNIT_LENGTH, 1, 1e3},
    {"um|µm|μm|micron|microns", UNIT_LENGTH, 1, 1e6},
    {"nm|nanometres|nanometers", UNIT_LENGTH, 1, 1e9},
    {"Å|Å|AA|ang|angstrom|angstroms|ångström", UNIT_LENGTH, 1, 1e10},
    {"pm", UNIT_LENGTH, 1, 1e12},
    {"bohr", UNIT_LENGTH, 0.529177210544, 1e10},
    {"in|inch|inches", UNIT_LENGTH, 254, 1e4},
    {"ft|foot|feet", UNIT_LENGTH, 3048, 1e4},
    {"ftUS|usft|us-ft|foot_us|US survey foot|US survey feet", UNIT_LENGTH, 1200, 3937},
    {"yd|yard|yards", UNIT_LENGTH, 9144, 1e4},
    {"mi|mile|miles", UNIT_LENGTH, 1609344, 1e3},
    {"nmi", UNIT_LENGTH, 1852, 1},
    {"au", UNIT_LENGTH, 149597870700, 1},
    {"ly|lyr", UNIT_LENGTH, 9.4607304725808e15, 1},
    {"pc|parsec", UNIT_LENGTH, PARSEC, 1},
    {"kpc", UNIT_LENGTH, 1e3 * PARSEC, 1},
    {"mpc", UNIT_LENGTH, 1e6 * PARSEC, 1},
    {"gpc", UNIT_LENGTH, 1e9 * PARSEC, 1},
    {"px|pix|pixel|pixels", UNIT_LENGTH, 0, 1}, /* of no fixed size */
};

static span unwrapped(span text) {
    text = trim(text);
    if (starts_with(text, "Angle[") || starts_with(text, "Length["))
        strip_one(&text, "Angle|Length");
    while (text.size > 2 && is_one_of(text.start[0], "([\"'") &&
           is_one_of(span_end(text)[-1], ")]\"'"))
        text = trim((span){text.start + 1, text.size - 2});
    return text;
}

/* Removes a factor such as 0.001, 10**-3, 10^(-3) or CDS's 10-3. It is 1 if there is none. */
static double take_factor(span *text) {
    const char *end = span_end(*text);
    double factor, power;
    const char *at = parse_double(text->start, end, &factor);
    if (!at)
        return 1;
    const char *exponent = at;
    while (exponent < end && is_one_of(*exponent, "*^(+"))
        exponent++;
    if (factor == 10 && (exponent = parse_double(exponent, end, &power))) {
        factor = pow(10, power);
        at = exponent;
    }
    while (at < end && is_one_of(*at, ") *."))
        at++;
    *text = span_between(at, end);
    return factor;
}

unit unit_of(span text) {
    span name = text = unwrapped(text);
    if (text.size == 0 ||
        is_word(text,
                "-|--|---|()|[]|\"\"|''|none|null|n/a|sexagesimal|j2000|b1950|icrs|fk5|wgs84"))
        return (unit){UNIT_ABSENT, 1, 1, {"", 0}};
    double factor = take_factor(&name);
    if (same_bytes(name, span_of("Mm"))) /* the one place where case matters */
        return (unit){UNIT_LENGTH, factor * 1e6, 1, text};
    for (size_t at = 0; factor > 0 && isfinite(factor) && at < COUNT_OF(known_units); at++)
        if (is_word(name, known_units[at].spellings))
            return (unit){known_units[at].kind, factor * known_units[at].times, known_units[at].per,
                          text};
    return (unit){UNIT_UNKNOWN, 1, 1, text};
}

bool find_ratio(unit from, unit to, double *times, double *per) {
    bool is_same = !units_differ(from, to);
    *times = is_same ? 1 : from.times * to.per;
    *per = is_same ? 1 : from.per * to.times;
    return is_same || (is_known_unit(from) && from.kind == to.kind && *times != 0 && *per != 0);
}

bool units_differ(unit a, unit b) {
    if (a.kind == UNIT_ABSENT || b.kind == UNIT_ABSENT || same_bytes(a.text, b.text))
        return false;
    return a.kind != b.kind || (a.kind == UNIT_UNKNOWN && !same_text(a.text, b.text)) ||
           fabs(a.times * b.per - b.times * a.per) > 1e-12 * fabs(a.times * b.per);
}
