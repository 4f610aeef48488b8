/* The metric and the periodic box, as settled between the flags and the files. */
#ifndef CLI_SPACE_H
#define CLI_SPACE_H

#include "request.h"

typedef struct space {
    nearpair_metric metric;
    double p;
    size_t dimension;
    buffer box; /* doubles: nothing, one length, a length for each axis, or a cell's rows */
    bool is_cell;
    size_t cell_count; /* if each label has a cell of its own, and otherwise 0 */
} space;

static inline const double *box_numbers(const space *geometry) {
    return (const double *)geometry->box.data;
}

static inline size_t box_count(const space *geometry) {
    return geometry->box.size / sizeof(double);
}

/* `other` may be NULL. A set with no columns at all takes the other's dimension. Any
 * labels must be numbered first. */
bool settle_space(const request *wish, point_set *points, point_set *other, size_t label_count,
                  space *geometry);

void apply_space(const space *geometry, nearpair_options *options);

/* The first three components of a lattice vector that brings `to` near `from`, in that label's
 * cell. In a very skewed cell it may miss the nearest image, so it is only for drawing. */
void shift_to_near_image(const space *geometry, size_t label, const double *from, const double *to,
                         double shift[3]);

#endif
