/* The units that files give for their columns. */
#ifndef TABLES_UNITS_H
#define TABLES_UNITS_H

#include "tables/base/text.h"

typedef enum unit_kind { UNIT_ABSENT, UNIT_UNKNOWN, UNIT_ANGLE, UNIT_LENGTH } unit_kind;

/* One unit is `times` over `per` degrees or metres. Dividing keeps 324000 arcsec exactly 90. */
typedef struct unit {
    unit_kind kind;
    double times, per;
    span text;
} unit;

#define DEGREES ((unit){UNIT_ANGLE, 1, 1, {"deg", 3}})
#define METRES ((unit){UNIT_LENGTH, 1, 1, {"m", 1}})
#define HOURS ((unit){UNIT_ANGLE, 15, 1, {"h", 1}})

/* Reads a text such as "rad", "[km]", "degrees_north" or "10**-3 arcsec". */
unit unit_of(span text);

/* In an option, a bare A is no ampere. */
static inline unit typed_unit(span text) {
    return unit_of(is_word(text, "A") ? span_of("angstrom") : text);
}

static inline bool is_known_unit(unit given) {
    return given.kind == UNIT_ANGLE || given.kind == UNIT_LENGTH;
}

/* Whether both are given, and are not the same. */
bool units_differ(unit a, unit b);

/* How to convert: multiply by `times`, and divide by `per`. False if there is no way. */
bool find_ratio(unit from, unit to, double *times, double *per);

#endif
