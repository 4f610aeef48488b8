/* What a column's name says about its contents. */
#ifndef CLI_MEANING_H
#define CLI_MEANING_H

#include "base/text.h"

typedef enum column_role {
    ROLE_NONE,
    ROLE_X,
    ROLE_Y,
    ROLE_Z,
    ROLE_LATITUDE,
    ROLE_LONGITUDE,
    ROLE_RIGHT_ASCENSION,
    ROLE_DECLINATION,
    ROLE_ID,
    ROLE_LABEL, /* a class or a name: if it holds numbers, they may not be coordinates */
    ROLE_COUNT
} column_role;

typedef struct column_meaning {
    column_role role;
    bool is_loose;           /* the name has other words too, as in pickup_latitude */
    double degrees_per_unit; /* 1, unless the name says radians or hours */
} column_meaning;

column_meaning meaning_of(span name);

/* The same, where the file gives the unit apart from the name. */
column_meaning meaning_with_unit(span name, span unit);

static inline bool is_coordinate_role(column_role role) {
    return role != ROLE_NONE && role < ROLE_ID;
}

static inline bool is_angle_role(column_role role) {
    return role >= ROLE_LATITUDE && role <= ROLE_DECLINATION;
}

#endif
