/* The points of one file, with what the file says about them. */
#ifndef TABLES_POINT_SET_H
#define TABLES_POINT_SET_H

#include "tables/base/name_list.h"
#include "tables/base/number.h"
#include "tables/base/report.h"
#include "tables/columns/sky_frame.h"
#include "tables/points/floats.h"

/* A 3-D lattice, with its vectors as rows. No periodic vector means open space. */
typedef struct lattice {
    double vectors[3][3];
    bool is_periodic[3];
} lattice;

static inline bool is_periodic(const lattice *cell) {
    return cell->is_periodic[0] || cell->is_periodic[1] || cell->is_periodic[2];
}

/* A vector of zeros is open. */
static inline void find_periodic_vectors(lattice *cell) {
    for (size_t row = 0; row < 3; row++) {
        const double *vector = cell->vectors[row];
        cell->is_periodic[row] = vector[0] != 0 || vector[1] != 0 || vector[2] != 0;
    }
}

/* One structure of atoms. */
typedef struct frame_start {
    uint64_t first_row;
    lattice cell;
} frame_start;

static inline bool is_on_earth(nearpair_metric metric) {
    return metric == NEARPAIR_EARTH || metric == NEARPAIR_GREAT_CIRCLE;
}

static inline bool counts_bits(nearpair_metric metric) {
    return metric == NEARPAIR_HAMMING || metric == NEARPAIR_JACCARD;
}

static inline bool is_spherical(nearpair_metric metric) {
    return is_on_earth(metric) || metric == NEARPAIR_SKY;
}

/* What a file declares a column to hold. A table of text declares nothing. */
typedef enum stored_type {
    STORED_UNKNOWN,
    STORED_TEXT,
    STORED_NUMBER,
    STORED_HALF,
    STORED_FLOAT,
    STORED_DOUBLE
} stored_type;

typedef enum kept_kind {
    KEPT_TEXT,
    KEPT_INTEGERS,      /* texts that are all whole numbers which a double holds */
    KEPT_LONG_INTEGERS, /* or which only an int64_t does */
    KEPT_REALS,         /* texts that are all numbers, or missing */
    KEPT_COORDINATE,    /* no text is kept, as the points hold the very same values */
    KEPT_NOTHING        /* it has no name and no values */
} kept_kind;

/* A column whose values appear in the results. */
typedef struct kept_column {
    size_t number; /* in the file, from 1 */
    size_t place;  /* among each point's texts, or its coordinates */
    stored_type type;
    kept_kind kind;
} kept_column;

/* The column of `by` or of `different`. */
typedef struct label_column {
    bool is_given;
    bool are_numbers; /* so NA stands for none */
    kept_column kept;
    buffer name;
} label_column;

/* What is left to do to an axis, once it is read: multiply by `times`, and divide by `per`. */
typedef struct conversion {
    size_t axis;
    double times, per;
} conversion;

/* What a line of a text table is, for copying its rows. */
enum { LINE_OTHER, LINE_STARTS_ROW, LINE_GOES_ON, LINE_OF_TOTALS, LINE_OF_COUNT };

typedef struct point_set {
    report *log;
    const char *format; /* "text", "npy", "ply", a job of the converter's, or NULL for any other */
    void *coordinates;
    nearpair_points lent; /* which has data if it stands in for those. It is never changed */
    size_t count, capacity, dimension;
    size_t memory_budget;
    nearpair_points as_read; /* if they were changed since, and `with` carries them */
    nearpair_type type;      /* doubles, unless the file has all of them in one narrower type */
    nearpair_metric metric;  /* that the file implies */

    buffer skips; /* for each row left out, a size_t: the number of points before it */
    buffer lines; /* a byte for each line of a text table, if the options ask for that */

    name_list texts; /* point by point: its name, its labels, and what `with` carries */
    size_t texts_per_point;
    label_column by, different;
    int64_t *colors; /* the same number for each of the second's equal labels, in both files */
    int64_t *labels; /* the first's places in order, among those of both files */
    buffer carried;  /* a kept_column for each column of `with` */
    name_list carried_names, carried_vectors;
    name_list absent_names; /* those of `with` that only the other file may have */

    /* While a file is read, a point's weight and its radius are more coordinates, after the others.
     */
    double *weights, *radii;
    buffer weights_name, radii_name, radii_unit;

    buffer columns, axis_names[2]; /* the chosen columns, in words */
    name_list coordinate_names;    /* in the order taken; empty if there is no header */
    buffer unit; /* of the coordinates, if it is known and they are not on a sphere */
    buffer conversions;
    buffer system; /* of coordinates, in a form that only the converter reads */
    sky_frame sky;
    buffer frames; /* a frame_start for each, if the format has them */

    decimal_mark decimal; /* these two are a text table's */
    char delimiter;
    bool marks_absences; /* it is the file that left rows out */
    bool has_names, has_weights, has_radii;
    bool is_reordered; /* the order of the axes is not the file's, or not the caller's */
    bool is_unnamed;   /* the columns have no names, and no option chose them */
    bool has_rounded_integers;
    bool may_be_hours;              /* the first axis is a right ascension with no unit */
    bool took_unit, has_other_unit; /* as to the option `unit` */
    bool is_geographic;             /* two axes are a longitude and a latitude, in degrees */
    bool is_north_first, is_scan;
    bool lacks_system;  /* it is a map that states none */
    bool is_trajectory; /* each frame is solved alone */
} point_set;

/* Makes room for `total` points in all, or says which limit they would pass. */
bool point_set_reserve(point_set *points, uint64_t total);

/* Makes room for about `total` points, if it can. */
void point_set_expect(point_set *points, uint64_t total);

/* Whether `total` points would pass no limit. Allocates nothing. */
bool point_set_admits(const point_set *points, uint64_t total);

/* Room for `more` points after the last, or NULL. The caller fills it and raises `count`. */
void *point_set_room(point_set *points, size_t more);

/* Writes values to the set's room. If it holds bytes, they must be such. */
void point_set_store(const point_set *points, void *room, const double *values, size_t count);

/* Records that a row was left out after the first `before` points. */
void point_set_skip(point_set *points, size_t before);
size_t point_set_skipped(const point_set *points);

/* The points and the rows left out. */
uint64_t point_set_rows(const point_set *points);

/* The point's index among the file's rows, counting those left out. */
uint64_t point_set_row(const point_set *points, size_t point);

/* Takes the last coordinate out of each point, and returns them. */
double *point_set_take_last_axis(point_set *points);

/* Has the set stand on these points, with no copy. Their strides are stated. */
void point_set_borrow(point_set *points, nearpair_points view);

/* The coordinates as doubles that may be changed, or NULL. */
double *point_set_edit(point_set *points);

bool point_set_convert(point_set *points, conversion step);

/* Starts a frame at the next row. With `is_alone`, all that came before is dropped. */
void point_set_begin_frame(point_set *points, const lattice *cell, bool is_alone);
size_t point_set_frame(const point_set *points, size_t point);

/* Gives back unused room. */
void point_set_trim(point_set *points);

size_t point_set_bytes(const point_set *points);
void point_set_free(point_set *points);

static inline size_t point_bytes(const point_set *points) {
    return points->dimension * size_of_type(points->type);
}

static inline nearpair_points view_of(const point_set *points) {
    if (points->lent.data)
        return points->lent;
    return (nearpair_points){points->coordinates,
                             points->count,
                             points->dimension,
                             (ptrdiff_t)point_bytes(points),
                             (ptrdiff_t)size_of_type(points->type),
                             points->type};
}

static inline double coordinate_in(nearpair_points view, size_t point, size_t axis) {
    ptrdiff_t place = (ptrdiff_t)point * view.point_stride + (ptrdiff_t)axis * view.axis_stride;
    return float_at((const char *)view.data + place, view.type, 0);
}

static inline double coordinate_of(const point_set *points, size_t point, size_t axis) {
    return coordinate_in(view_of(points), point, axis);
}

static inline nearpair_points view_as_read(const point_set *points) {
    return points->as_read.data ? points->as_read : view_of(points);
}

static inline size_t frame_count(const point_set *points) {
    return points->frames.size / sizeof(frame_start);
}

static inline frame_start *frame_at(const point_set *points, size_t index) {
    return (frame_start *)points->frames.data + index;
}

static inline span text_of(const point_set *points, size_t point, size_t place) {
    return name_list_get(&points->texts, point * points->texts_per_point + place);
}

static inline size_t carried_count(const point_set *points) {
    return points->carried.size / sizeof(kept_column);
}

static inline kept_column *carried_column(const point_set *points, size_t index) {
    return (kept_column *)points->carried.data + index;
}

#endif
