/* An upright periodic box, in any dimension and norm.
 *
 * Points are wrapped into [-length / 2, length / 2), which unlike [0, length) never rounds. */
#ifndef NP_SPACE_BOX_H
#define NP_SPACE_BOX_H

#include "space/geometry.h"

bool np_check_box(np_call *call, const double *lengths, size_t count, size_t dimension);
bool np_box_init(np_call *call, const double *lengths, size_t count, np_space *space);

/* The lengths are stored several times over, so that wrapping is one flat loop that vectorises. */
static inline size_t np_repeated_lengths(const np_space *space) {
    return np_divide_up(192, space->dimension) * space->dimension;
}

/* The way from the higher of two coordinates through the wall to the lower. */
static inline double np_through_wall(double lower, double higher, double length) {
    return (lower + length) - higher;
}

/* No difference along an axis, however it rounds, is greater than this. */
static inline double np_half_way_round(double length) {
    return length * (0.5 + 2 * DBL_EPSILON) + DBL_TRUE_MIN;
}

#endif
