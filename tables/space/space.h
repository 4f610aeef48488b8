/* The space that one or two tables are measured in, as settled between them and the options. */
#ifndef TABLES_SPACE_H
#define TABLES_SPACE_H

#include "tables/reader.h"

typedef struct space {
    nearpair_metric metric;
    double p;
    size_t dimension;
    buffer unit; /* of the distances, if it is known and they are not on a sphere */
    buffer box;  /* doubles: nothing, one length, a length for each axis, or a cell's rows */
    bool is_cell;
    size_t cell_count; /* if each label has a cell of its own, and otherwise 0 */
    bool is_crystal;   /* the cell is a file's, so every image counts */
    bool has_labels;
    name_list labels; /* in ascending order */
} space;

enum { METRIC_COUNT = NEARPAIR_JACCARD + 1 };

/* In the order of nearpair_metric. Minkowski's has a number instead. */
extern const char *const metric_names[METRIC_COUNT];

static inline const double *box_numbers(const space *geometry) {
    return (const double *)geometry->box.data;
}

static inline size_t box_count(const space *geometry) {
    return geometry->box.size / sizeof(double);
}

/* One or two tables, and what is asked of them together. */
typedef struct table_pair {
    point_set *points, *other; /* the second may be NULL */
    const read_options *options;
    bool has_other_columns; /* an option chose the second's own */
    bool keeps_vectors;     /* of a cell, even where it is an upright box */
    report *log;            /* which has no name */
} table_pair;

/* Brings the tables to one unit, system and frame, and numbers their labels. `geometry` starts
 * with any p and box that the caller gives. */
bool settle_space(const table_pair *tables, space *geometry);
void space_free(space *geometry);

void apply_space(const space *geometry, nearpair_options *options);

/* Empty if it is not known, or if they have none. */
span unit_of_distances(const space *geometry);

/* Converts a radius that is in `unit_text` to the unit of the distances. With no `geometry`, that
 * is metres or degrees. */
bool convert_radius(report *log, const space *geometry, span unit_text, double *radius);

/* Brings radii that are in `unit_text`, which may be empty, to the unit of the distances. */
bool convert_radii(report *log, const space *geometry, span unit_text, double *radii, size_t count);

/* The steps of settle_space that have files of their own. */
bool settle_systems(const table_pair *tables);
bool number_labels(const table_pair *tables, name_list *labels);
bool number_colors(const table_pair *tables);
bool take_lattices(const table_pair *tables, space *geometry);

#endif
