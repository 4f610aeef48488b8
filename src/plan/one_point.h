/* One point against an index. This needs no call: all that it takes is on the stack. */
#ifndef NP_PLAN_ONE_POINT_H
#define NP_PLAN_ONE_POINT_H

#include "collect/nearest_list.h"
#include "engines/index.h"
#include "engines/tree/remaining.h"

enum { NP_MOST_STACK_AXES = 2048 };

/* Whether a point's keys to an index's points are as exact as theirs to each other. */
static inline bool np_are_ordinary(const double *values, size_t count) {
    for (size_t at = 0; at < count; at++) {
        double size = fabs(values[at]);
        if (!(size >= NP_LEAST_ORDINARY && size <= NP_MOST_ORDINARY) && size != 0)
            return false;
    }
    return true;
}

/* Writes a caller's point as columns `stride` apart, and its normal form in `spare`. False if it is
 * not valid. */
static inline bool np_embed_one(const np_space *space, const double *point, double *spare,
                                double *columns, size_t stride) {
    np_normalize(space, memcpy(spare, point, space->dimension * sizeof *point), 1);
    if (!np_are_finite(spare, space->dimension))
        return false;
    np_embed(space, spare, 1, columns, 1, stride);
    return true;
}

/* An index, and optionally which of its points are gone. */
typedef struct np_index_part {
    const nearpair_index *index;
    const np_remaining *remaining; /* if it has a tree */
    const uint64_t *removed;       /* the same as bits, by index */
} np_index_part;

/* Adds to a list whose indices are all below `base`, which is added to the index's own. */
nearpair_status np_nearest_in(np_index_part part, const double *point, np_nearest_so_far *so_far,
                              int64_t base);

/* As nearpair_index_nearest for k = 1, by a shorter way. False if that does not serve. */
bool np_lone_nearest_in(const nearpair_index *index, const double *point, double max_distance,
                        int64_t *found, double *distance);

/* As nearpair_index_within, with its arguments checked. */
nearpair_status np_within_in(np_index_part part, const double *point, double radius,
                             size_t capacity, int64_t *found, double *distance, size_t *count);

#endif
