/* What a column's name and description say about its contents. */
#ifndef TABLES_MEANING_H
#define TABLES_MEANING_H

#include "tables/columns/sky_frame.h"
#include "tables/columns/units.h"

typedef enum column_role {
    ROLE_NONE,
    ROLE_X,
    ROLE_Y,
    ROLE_Z,
    ROLE_LATITUDE,
    ROLE_LONGITUDE,
    ROLE_RIGHT_ASCENSION, /* these two stand for the angles of every frame on the sky */
    ROLE_DECLINATION,
    ROLE_ID,
    ROLE_LABEL, /* a class or a name: if it holds numbers, they may not be coordinates */
    ROLE_COUNT
} column_role;

/* How surely a column has its role. Among columns of one role, the highest rank wins. */
enum {
    RANK_LOOSE,           /* the name has other words too, as in pickup_latitude */
    RANK_CATALOGUE,       /* from here up, SExtractor's names in order of preference */
    RANK_DESCRIBED = 100, /* by a UCD */
    RANK_EXACT,
    RANK_MAIN /* the file says that it is the position, as of a map's geometry */
};

typedef struct column_meaning {
    column_role role;
    int rank;
    unit unit;
    bool is_unit_declared; /* apart from the name */
    sky_frame sky;
} column_meaning;

column_meaning meaning_of(span name);

/* The same, where the file may give a unit and a UCD apart from the name. */
column_meaning meaning_with(span name, span unit_text, span ucd);

/* The frame whose angles go by these two letters, as l and b do, if any. */
frame_kind frame_of_letters(span first, span second);

static inline bool is_loose(column_meaning meaning) {
    return meaning.rank < RANK_EXACT;
}

static inline bool is_coordinate_role(column_role role) {
    return role != ROLE_NONE && role < ROLE_ID;
}

static inline bool is_sky_role(column_role role) {
    return role == ROLE_RIGHT_ASCENSION || role == ROLE_DECLINATION;
}

static inline bool is_angle_role(column_role role) {
    return role >= ROLE_LATITUDE && role <= ROLE_DECLINATION;
}

#endif
