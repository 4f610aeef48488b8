/* Finds the words and years that name a frame. */
#include "tables/columns/sky_frame.h"

#include "tables/base/decimal.h"

#include <math.h>

enum { FIRST_JULIAN_EQUINOX = 1984 };

static bool mentions(span text, const char *words) {
    for (; text.size > 0; text = span_after(text, 1))
        if (strip_one(&(span){text.start, text.size}, words))
            return true;
    return false;
}

static frame_kind kind_in(span text) {
    return mentions(text, "gappt|apparent|trueecl|altaz|cirs|tete|teme|of date") ? SKY_OF_DATE
           : mentions(text, "supergal")                                          ? SKY_SUPERGALACTIC
           : mentions(text, "galactic")                                          ? SKY_GALACTIC
           : mentions(text, "ecl_|ecliptic")                                     ? SKY_ECLIPTIC
           : mentions(text, "icrs")                                              ? SKY_ICRS
           : mentions(text, "fk4")                                               ? SKY_FK4
           : mentions(text, "fk5")                                               ? SKY_FK5
                                                                                 : SKY_UNSTATED;
}

/* The first year, and the letter before it. astropy writes a Julian day instead. */
static double year_in(span text, char *letter) {
    for (const char *at = text.start, *end = span_end(text), *next; at < end;
         at = next ? next : at + 1) {
        double number;
        next = is_digit(*at) ? parse_double(at, end, &number) : NULL;
        *letter = (char)(at > text.start ? lower(at[-1]) : 0);
        if (next && number > 2e6 && number < 3e6)
            return round(10 * (2000 + (number - 2451545) / 365.25)) / 10;
        if (next && number >= 1800 && number <= 2200)
            return number;
    }
    return *letter = 0;
}

/* A recent year in a name is the date of the positions, and no equinox, unless it follows a J. So
 * are the years of Hipparcos and Gaia even then. */
sky_frame frame_in_name(span name) {
    char letter;
    sky_frame found = {kind_in(name), year_in(name, &letter)};
    double year = found.equinox;
    if (mentions(name, "ep") || year == 1991.25 || (year >= 2015 && year <= 2016) ||
        (year >= FIRST_JULIAN_EQUINOX && year != 2000 && !is_one_of(letter, "jb")))
        found.equinox = 0;
    if (found.kind == SKY_UNSTATED && found.equinox > 0 && is_one_of(letter, "jb"))
        found.kind = letter == 'j' ? SKY_FK5 : SKY_FK4;
    return found;
}

sky_frame frame_in_header(span text) {
    sky_frame found = {SKY_UNSTATED, 0};
    bool awaits_year = false;
    while (text.size > 0) {
        span line = take_line(&text);
        while (line.size > 0 && is_one_of(line.start[0], " #%\\"))
            line = span_after(line, 1);
        if (strip_one(&line, "radesys|radecsys|frame:") && found.kind == SKY_UNSTATED)
            found.kind = kind_in(line);
        awaits_year =
            strip_one(&line, "equinox") || (awaits_year && strip_one(&line, "format:|jd1:"));
        if (awaits_year && found.equinox == 0)
            found.equinox = year_in(line, &(char){0});
    }
    return found;
}

sky_frame settled_frame(sky_frame sky) {
    if (sky.kind == SKY_UNSTATED)
        sky.kind = sky.equinox > 0 && sky.equinox < FIRST_JULIAN_EQUINOX ? SKY_FK4 : SKY_FK5;
    if (sky.equinox == 0)
        sky.equinox = sky.kind == SKY_FK4 ? 1950 : 2000;
    if (sky.kind == SKY_FK5 && sky.equinox == 2000)
        sky.kind = SKY_ICRS;
    if (sky.kind != SKY_FK4 && sky.kind != SKY_FK5 && sky.kind != SKY_ECLIPTIC)
        sky.equinox = 0;
    return sky;
}

void describe_frame(sky_frame sky, buffer *text) {
    static const char *const names[] = {"",         "ICRS",          "FK5",      "FK4",
                                        "galactic", "supergalactic", "ecliptic", "of date"};
    buffer_print(text, "%s", names[sky.kind]);
    if (sky.equinox > 0)
        buffer_print(text, " %c%.10g", sky.kind == SKY_FK4 ? 'B' : 'J', sky.equinox);
}
