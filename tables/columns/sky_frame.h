/* The frames of reference on the sky, as names and headers state them. */
#ifndef TABLES_SKY_FRAME_H
#define TABLES_SKY_FRAME_H

#include "tables/base/buffer.h"

typedef enum frame_kind {
    SKY_UNSTATED,
    SKY_ICRS,
    SKY_FK5,
    SKY_FK4,
    SKY_GALACTIC,
    SKY_SUPERGALACTIC,
    SKY_ECLIPTIC,
    SKY_OF_DATE /* such as apparent places, which cannot be transformed without a time */
} frame_kind;

typedef struct sky_frame {
    frame_kind kind;
    double equinox; /* a year, or 0 */
} sky_frame;

/* Of a column of equatorial coordinates, as in RAB1950 or "Dec (FK4)". */
sky_frame frame_in_name(span name);

/* From lines that start with RADESYS, EQUINOX or astropy's "frame:". */
sky_frame frame_in_header(span text);

/* Fills in what goes without saying, so that equal frames compare equal. J2000 is ICRS. */
sky_frame settled_frame(sky_frame sky);

static inline bool is_same_frame(sky_frame a, sky_frame b) {
    return a.kind == b.kind && a.equinox == b.equinox;
}

/* As in "galactic" or "FK4 B1950". */
void describe_frame(sky_frame sky, buffer *text);

#endif
