/* The points of one file, with what the file says about them. */
#ifndef CLI_POINT_SET_H
#define CLI_POINT_SET_H

#include "base/name_list.h"
#include "nearpair.h"

/* A 3-D lattice, with its vectors as rows. No periodic vector means open space. */
typedef struct lattice {
    double vectors[3][3];
    bool is_periodic[3];
} lattice;

static inline bool is_periodic(const lattice *cell) {
    return cell->is_periodic[0] || cell->is_periodic[1] || cell->is_periodic[2];
}

static inline bool is_spherical(nearpair_metric metric) {
    return metric == NEARPAIR_EARTH || metric == NEARPAIR_SKY;
}

typedef struct point_set {
    const char *file;
    double *coordinates;
    size_t count, capacity, dimension;
    size_t memory_budget;

    buffer skips; /* for each row left out, a size_t: the number of points before it */
    bool has_names;
    name_list names;
    /* While a file is read, a point's weight is one more coordinate, after the others. */
    bool has_weights;
    double *weights;
    buffer weights_name;

    buffer columns, axis_names[2]; /* the chosen columns, in words */
    name_list coordinate_names;    /* in the order taken; empty if there is no header */
    bool is_reordered;             /* that order is not the file's */
    bool has_rounded_integers;
    bool is_unnamed; /* the columns have no names, and no flag chose them */
    buffer unit;     /* of the coordinates, if the file says and they are not on a sphere */
    bool is_on_sphere;
    double degrees[2], per_units[2]; /* on a sphere: so many degrees make so many of the file's */
    bool may_be_hours;               /* the first axis is a right ascension with no unit */
    bool implies_metric;
    nearpair_metric metric;
    lattice cell;
} point_set;

/* Makes room for `total` points in all, or says which limit they would pass. */
bool point_set_reserve(point_set *points, uint64_t total);

/* Makes room for about `total` points, if it can. */
void point_set_expect(point_set *points, uint64_t total);

/* Whether `total` points would pass no limit. Allocates nothing. */
bool point_set_admits(const point_set *points, uint64_t total);

/* Room for `more` points after the last, or NULL. The caller fills it and raises `count`. */
double *point_set_room(point_set *points, size_t more);

/* Records that a row was left out after the first `before` points. */
void point_set_skip(point_set *points, size_t before);
size_t point_set_skipped(const point_set *points);

/* The points and the rows left out. */
uint64_t point_set_rows(const point_set *points);

/* The point's index among the file's rows, counting those left out. */
uint64_t point_set_row(const point_set *points, size_t point);

/* Moves the last coordinate of each point into `weights`. */
void point_set_take_weights(point_set *points);

/* Gives back unused room. */
void point_set_trim(point_set *points);

size_t point_set_bytes(const point_set *points);
void point_set_free(point_set *points);

static inline const double *point_at(const point_set *points, size_t point) {
    return points->coordinates + point * points->dimension;
}

#endif
