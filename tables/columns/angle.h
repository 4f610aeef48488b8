/* Angles as people write them: 12:30:45.6, -00 30 00, 12h30m45s, 33°54′S, W 70.6. */
#ifndef TABLES_ANGLE_H
#define TABLES_ANGLE_H

#include "tables/columns/meaning.h"

typedef struct written_angle {
    double value;    /* signed, in the unit of its first part */
    size_t parts;    /* from 1 to 3 */
    char mark;       /* after the first part: 'h' for hours, 'd' for degrees, or 0 */
    char hemisphere; /* 'n', 's', 'e', 'w' or 0 */
    bool has_sign, has_colons;
} written_angle;

/* Reads a whole text. A plain number is not one of these. */
bool parse_angle(span text, written_angle *angle);

/* The coordinate that the angle's own form suggests, if any. */
column_role role_of_angle(const written_angle *angle);

/* How to read the values of one axis. With no role, it takes only plain numbers. */
typedef struct angle_rule {
    column_role role;
    double degrees_per_unit; /* of the column, and so of the result */
    bool parts_are_hours;    /* where no letter says */
    bool has_unit;
} angle_rule;

bool read_angle(span text, const angle_rule *rule, double *value);

#endif
