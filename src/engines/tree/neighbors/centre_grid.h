/* A grid that lists, for each square, the centres that may be the nearest to a point in it. */
#ifndef NP_TREE_NEIGHBORS_CENTRE_GRID_H
#define NP_TREE_NEIGHBORS_CENTRE_GRID_H

#include "base/call.h"

enum { NP_CENTRES_AT_ONCE = 4 };

/* Part of `members`. It is padded to a multiple of NP_CENTRES_AT_ONCE with the extra centre. */
typedef struct np_centre_list {
    uint32_t first, end;
} np_centre_list;

typedef struct np_centre_grid {
    size_t axes, centre_count;
    const double *centres; /* packed, and then an extra one at infinity */

    size_t side; /* the squares along each axis; the first axis runs fastest */
    double origin[3], scale[3];
    np_centre_list *lists; /* for each square, and last, all the centres, for points outside */
    size_t square_count;
    uint16_t *members;
    size_t member_count, member_capacity;
} np_centre_grid;

/* Given the first three members, makes a grid of about so many squares over a box. */
bool np_make_centre_grid(np_call *call, const double *box, size_t squares, np_centre_grid *grid);

NP_INLINE np_centre_list np_centres_near(const np_centre_grid *grid, size_t axes,
                                         const double *point) {
    int32_t square = 0, side = (int32_t)grid->side;
    for (size_t axis = axes; axis-- > 0;) {
        double place = (point[axis] - grid->origin[axis]) * grid->scale[axis];
        if (!(place >= 0 && place < side))
            return grid->lists[grid->square_count];
        square = square * side + (int32_t)place;
    }
    return grid->lists[square];
}

#endif
