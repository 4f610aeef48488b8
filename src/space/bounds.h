/* Bounds on the keys between the points of two boxes. A box is its `axes` low values, then its high
 * ones.
 *
 * A bound takes the same steps as a key, and rounding is monotonic, so when keys are exact the
 * bounds hold to the last bit. */
#ifndef NP_SPACE_BOUNDS_H
#define NP_SPACE_BOUNDS_H

#include "space/cell.h"
#include "space/space.h"

typedef struct np_box_pair {
    const double *a, *b;
    size_t axes;
    const double *periods; /* a box's lengths, or one of a cell's shifts */
} np_box_pair;

/* Compilers make a branch of max(value, 0), and here it would be a coin toss. */
static inline double np_positive_part(double value) {
    return np_from_bits(np_bits(value) & ((np_bits(value) >> 63) - 1));
}

NP_INLINE double np_open_gap(const void *boxes, size_t axis) {
    const np_box_pair *pair = boxes;
    const double *a = pair->a + axis, *b = pair->b + axis;
    return np_positive_part(np_max(a[0] - b[pair->axes], b[0] - a[pair->axes]));
}

double np_general_gap(const np_space *space, const double *a, const double *b, double limit);

/* No key is less than this, unless both are over the limit. */
static inline double np_gap(const np_space *space, const double *a, const double *b, double limit) {
    if (space->key_norm == NP_L2 && !np_is_periodic(space)) {
        if (space->axes == 2)
            return np_accumulate(NP_L2, 2, np_open_gap, &(np_box_pair){a, b, 2, NULL});
        if (space->axes == 3)
            return np_accumulate(NP_L2, 3, np_open_gap, &(np_box_pair){a, b, 3, NULL});
    }
    return np_general_gap(space, a, b, limit);
}

/* No key is greater than this. */
double np_max_key(const np_space *space, const double *a, const double *b);

/* No reported distance is less than this, which is tighter than an inexact key can be. NaN on the
 * sphere and in a cell. */
double np_distance_gap(const np_space *space, const double *a, const double *b);

/* Whether a box is so far from a periodic space's walls that its keys up to a limit, with any
 * point, are those of open space. */
bool np_clear_of_walls(const np_space *space, const double *box, double limit);

/* Lists the shifts that may move points into a box, zero among them. Returns 0 if the box is so
 * large that two points in it might have nearer images. For two or three axes. */
size_t np_list_images(const np_space *space, const double *box, double shifts[NP_MAX_SHIFTS][3]);

/* How keys between two boxes must wrap. */
typedef struct np_wrapping {
    const double *lengths; /* in a periodic box, else NULL */
    size_t shift_count;    /* in a cell, else 0 */
    const double *shifts[NP_MAX_SHIFTS];
} np_wrapping;

/* Returns false, for most boxes, if keys up to `limit` are the same as in open space. */
bool np_find_wrapping(const np_space *space, const double *a, const double *b, double limit,
                      np_wrapping *wrapping);

#endif
