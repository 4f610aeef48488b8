/* Where the points live: a space, and the row of the table that says how its geometry works.
 *
 * A point takes three forms. The caller's has `dimension` coordinates. Its *normal* form has as
 * many: wrapped into the periodic box, scaled to length 1, or in (latitude, longitude) order. Its
 * *embedded* form has `columns` values, of which the first `axes` place it in an Lp space, where
 * the tree searches. The last two forms differ only on a globe. */
#ifndef NP_SPACE_GEOMETRY_H
#define NP_SPACE_GEOMETRY_H

#include "base/call.h"
#include "space/norm.h"

typedef struct np_space {
    const struct np_geometry *geometry;
    np_norm norm;
    double p; /* for every norm: 1, 2 and infinity too */
    size_t dimension, axes, columns;
    const double *lengths;      /* of a box: one for each axis, infinite where it is open */
    const struct np_cell *cell; /* if its walls are skewed */
    np_norm key_norm;           /* this and the next: see space/keys.h */
    bool keys_are_exact;
} np_space;

/* Two embedded points, whose columns lie a_stride and b_stride values apart. */
typedef struct np_point_pair {
    const double *a, *b;
    size_t a_stride, b_stride;
    const np_space *space;
} np_point_pair;

/* Puts packed points into normal form, in place. One that is not valid becomes not finite. */
typedef void np_normalizer(const np_space *space, double *rows, size_t count);

enum { NP_GLOBE_COLUMNS = 6 };

typedef enum np_walls { NP_NO_WALLS, NP_UPRIGHT_WALLS, NP_SKEWED_WALLS } np_walls;

/* Bounds on some distances. Either is NaN if it is not known, so that no comparison holds. */
typedef struct np_range {
    double least, greatest;
} np_range;

struct np_limit;
struct np_sieve_coordinates;

/* Keys that tell long distances better: those of the points with their last axis stretched. */
typedef struct np_far_keys {
    double from; /* the least such distance */
    double stretch;
    struct np_limit (*limit_at)(double distance);
} np_far_keys;

/* Only `description` and `distance` are needed. Whatever else is zero is as in an Lp space. */
typedef struct np_geometry {
    const char *description; /* as in "in a periodic box" */
    double (*distance)(const np_point_pair *pair);

    /* These say which vector loops can measure it, and put points into its normal form. */
    bool is_lp; /* a distance is an Lp length of differences of coordinates */
    bool is_cosine;
    bool counts_bits; /* each coordinate is a byte of them, and no tree can serve */
    np_walls walls;

    /* Checks the dimension, and sets the axes and the columns. */
    bool (*init)(np_call *call, np_space *space);
    np_normalizer *normalize;
    /* Says why a finite point is not valid, in words that follow its row's number. */
    void (*explain)(const np_space *space, const double *point, char *words, size_t size);
    /* As np_embed and np_column_of. */
    void (*embed)(const double *rows, size_t count, double *out, size_t point_stride,
                  size_t column_stride);
    size_t (*column_of)(const np_space *space, size_t axis);

    /* As np_limit_at, for a finite distance that is not negative. */
    struct np_limit (*limit_at)(const np_space *space, double distance);
    double root_error;    /* how far rounding may move the root of a key */
    double margin_growth; /* see np_key_margin */
    /* Between the points of two boxes, where it can tell more than their keys do. */
    np_range (*bound_distances)(const np_space *space, const double *a, const double *b);
    const np_far_keys *far_keys;

    double least_degree; /* on a globe: the shortest that a degree of latitude is */

    /* For a sieve whose coordinates are not the normal form. */
    np_normalizer *to_sieve_coordinates;
    void (*bound_sieve)(const np_space *space, double distance,
                        struct np_sieve_coordinates *coordinates);
} np_geometry;

extern const np_geometry np_open_geometry, np_box_geometry, np_cell_geometry, np_cosine_geometry,
    np_hamming_geometry, np_jaccard_geometry, np_earth_geometry, np_great_circle_geometry,
    np_sky_geometry;

static inline bool np_is_open(const np_space *space) {
    return space->geometry == &np_open_geometry;
}

static inline bool np_is_periodic(const np_space *space) {
    return space->geometry->walls != NP_NO_WALLS;
}

NP_INLINE double np_open_difference(const void *points, size_t axis) {
    const np_point_pair *pair = points;
    return fabs(pair->a[axis * pair->a_stride] - pair->b[axis * pair->b_stride]);
}

#endif
