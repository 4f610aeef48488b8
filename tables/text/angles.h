/* Angles in a table that are not plain numbers, or that take up several fields. */
#ifndef TABLES_ANGLES_H
#define TABLES_ANGLES_H

#include "tables/text/table.h"

/* Whether a line near the start has both angles of a sphere, by name or by value. */
bool mentions_angles(span text);

/* Blanks cut "12 30 45" in three. Returns how many fields follow each angle's first, if that
 * explains why the rows have more fields than there are names, and otherwise 0. */
size_t count_angle_parts(const table_sample *sample, const record *names);

/* Marks the columns that hold angles, and those that hold their other parts. */
void profile_angles(const table_sample *sample, const read_options *options, table_layout *layout);

/* Decides from its values whether a sexagesimal right ascension is in hours, and says what was
 * made of the chosen columns. */
bool settle_angles(const table_sample *sample, const table_layout *layout, selection *chosen,
                   point_set *points);

/* The text of the angle that starts in a row's field. It is kept in `store`. */
span join_angle(const record *row, size_t index, const column *item, buffer *store);

#endif
