/* Lengths and distances in an upright periodic box. */
#include "space/box.h"

#include "base/memory.h"

bool np_check_box(np_call *call, const double *lengths, size_t count, size_t dimension) {
    if (!lengths || count == 0)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the box has no lengths");
    if (count != 1 && count != dimension)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "the box has %zu lengths, but the points are %zu-D", count, dimension);
    for (size_t axis = 0; axis < count; axis++)
        if (lengths[axis] < 0 || !isfinite(lengths[axis]))
            return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                           "a box length must be finite and not negative (0 leaves an axis open), "
                           "not %g",
                           lengths[axis]);
    return true;
}

bool np_box_init(np_call *call, const double *lengths, size_t count, np_space *space) {
    if (!np_check_box(call, lengths, count, space->dimension))
        return false;
    size_t repeated = np_repeated_lengths(space);
    double *own = np_allocate(call, repeated, sizeof *own);
    if (!own)
        return false;
    for (size_t axis = 0; axis < space->dimension; axis++) {
        double length = lengths[count == 1 ? 0 : axis];
        own[axis] = length > 0 ? length : INFINITY;
        if (length > 0)
            space->geometry = &np_box_geometry;
    }
    for (size_t axis = space->dimension; axis < repeated; axis++)
        own[axis] = own[axis - space->dimension];
    space->lengths = own;
    return true;
}

NP_INLINE double nearest_difference(const void *points, size_t axis) {
    const np_point_pair *pair = points;
    double a = pair->a[axis * pair->a_stride], b = pair->b[axis * pair->b_stride];
    return np_min(fabs(a - b),
                  np_through_wall(np_min(a, b), np_max(a, b), pair->space->lengths[axis]));
}

static double box_distance(const np_point_pair *pair) {
    const np_space *space = pair->space;
    return np_length(space->norm, space->p, space->axes, nearest_difference, pair);
}

const np_geometry np_box_geometry = {.description = "in a periodic box",
                                     .distance = box_distance,
                                     .is_lp = true,
                                     .walls = NP_UPRIGHT_WALLS};
