/* The least and greatest keys between two boxes, in each geometry. */
#include "space/bounds.h"

#include "space/box.h"

NP_INLINE double open_max(const void *boxes, size_t axis) {
    const np_box_pair *pair = boxes;
    const double *a = pair->a + axis, *b = pair->b + axis;
    return np_max(a[pair->axes] - b[0], b[pair->axes] - a[0]);
}

NP_INLINE double wall_gap(const np_box_pair *pair, size_t axis) {
    const double *a = pair->a + axis, *b = pair->b + axis;
    return np_through_wall(np_min(a[0], b[0]), np_max(a[pair->axes], b[pair->axes]),
                           pair->periods[axis]);
}

NP_INLINE double box_gap(const void *boxes, size_t axis) {
    return np_min(np_open_gap(boxes, axis), wall_gap(boxes, axis));
}

NP_INLINE double box_max(const void *boxes, size_t axis) {
    const np_box_pair *pair = boxes;
    const double *a = pair->a + axis, *b = pair->b + axis, length = pair->periods[axis];
    double wall = np_through_wall(np_min(a[pair->axes], b[pair->axes]), np_max(a[0], b[0]), length);
    return np_min(np_min(open_max(boxes, axis), wall), np_half_way_round(length));
}

NP_INLINE double shifted_gap(const void *boxes, size_t axis) {
    const np_box_pair *pair = boxes;
    const double *a = pair->a + axis, *b = pair->b + axis, shift = pair->periods[axis];
    return np_positive_part(np_max((a[0] - b[pair->axes]) - shift, shift - (a[pair->axes] - b[0])));
}

NP_INLINE double shifted_max(const void *boxes, size_t axis) {
    const np_box_pair *pair = boxes;
    const double *a = pair->a + axis, *b = pair->b + axis, shift = pair->periods[axis];
    return np_max((a[pair->axes] - b[0]) - shift, shift - (a[0] - b[pair->axes]));
}

NP_INLINE double key_of(const np_space *space, np_component_fn component, np_box_pair pair) {
    if (space->key_norm == NP_L2 && pair.axes == 3)
        return np_accumulate(NP_L2, 3, component, &pair);
    if (space->key_norm == NP_L2)
        return np_accumulate(NP_L2, pair.axes, component, &pair);
    return np_length(space->norm, space->p, pair.axes, component, &pair);
}

/* The range of one fractional coordinate over the wrapped points of a box. */
NP_INLINE void fraction_range(const np_cell *cell, size_t axes, size_t row, const double *box,
                              double range[2]) {
    double low = 0, high = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        double from = box[axis] * cell->lattice.dual[row][axis],
               to = box[axes + axis] * cell->lattice.dual[row][axis];
        low += np_min(from, to);
        high += np_max(from, to);
    }
    range[0] = np_max(low, -0.5) - cell->lattice.slack[row];
    range[1] = np_min(high, 0.5) + cell->lattice.slack[row];
}

/* Lists the shifts that may bring two boxes within a key: an image is at least its fractional
 * offset, times the cell's height, away. Most boxes are far from the walls, and have only zero. */
NP_INLINE size_t list_shifts_in(const np_space *space, np_box_pair pair, double key,
                                const double **shifts) {
    const np_cell *cell = space->cell;
    double distance =
        (space->key_norm == NP_L2 ? sqrt(key) : key) + 0x1p-440 * (space->key_norm == NP_L2);
    int first[3] = {2, 2, 2}, last[3] = {2, 2, 2};
    for (size_t row = 0; row < pair.axes; row++) {
        double a[2], b[2], spare = np_min(distance / cell->heights[row], 4);
        fraction_range(cell, pair.axes, row, pair.a, a);
        fraction_range(cell, pair.axes, row, pair.b, b);
        first[row] = 4 - (int)np_min(2 - (a[0] - b[1] - spare), 4);
        last[row] = (int)np_min(2 + (a[1] - b[0] + spare), 4);
    }
    size_t count = 0;
    for (int x = first[0]; x <= last[0]; x++)
        for (int y = first[1]; y <= last[1]; y++)
            for (int z = first[2]; z <= last[2]; z++)
                if (cell->places[x][y][z] != NP_NO_SHIFT)
                    shifts[count++] = cell->shifts[cell->places[x][y][z]];
    return count;
}

static size_t list_shifts(const np_space *space, np_box_pair pair, double key,
                          const double **shifts) {
    if (pair.axes == 2)
        return list_shifts_in(space, (np_box_pair){pair.a, pair.b, 2, NULL}, key, shifts);
    return list_shifts_in(space, (np_box_pair){pair.a, pair.b, 3, NULL}, key, shifts);
}

/* `unshifted` is the bound for the zero shift. */
NP_INLINE double least_over_shifts(const np_space *space, np_component_fn component,
                                   np_box_pair pair, double unshifted, double limit) {
    const double *shifts[NP_MAX_SHIFTS];
    size_t count = list_shifts(space, pair, np_min(unshifted, limit), shifts);
    for (size_t shift = 0; shift < count; shift++) {
        pair.periods = shifts[shift];
        unshifted = np_min(unshifted, key_of(space, component, pair));
    }
    return unshifted;
}

/* Every image but the unshifted one is at least the shortest lattice vector, less the greatest
 * distance between the boxes, away.
 * So none can matter for keys up to `key`, if that is small enough. */
static bool only_unshifted(const np_space *space, double max_key, double key) {
    double shortest = space->cell->shortest;
    if (space->key_norm != NP_L2)
        return max_key + key < shortest;
    return 2 * (max_key + key) < shortest * shortest;
}

double np_general_gap(const np_space *space, const double *a, const double *b, double limit) {
    np_box_pair pair = {a, b, space->axes, space->lengths};
    if (space->geometry->walls == NP_UPRIGHT_WALLS)
        return key_of(space, box_gap, pair);
    double gap = key_of(space, np_open_gap, pair);
    if (space->geometry->walls != NP_SKEWED_WALLS || gap == 0 ||
        only_unshifted(space, key_of(space, open_max, pair), np_min(gap, limit)))
        return gap;
    return least_over_shifts(space, shifted_gap, pair, gap, np_max(limit, 0));
}

double np_max_key(const np_space *space, const double *a, const double *b) {
    np_box_pair pair = {a, b, space->axes, space->lengths};
    if (space->geometry->walls == NP_UPRIGHT_WALLS)
        return key_of(space, box_max, pair);
    double max_key = key_of(space, open_max, pair);
    if (space->geometry->walls != NP_SKEWED_WALLS || only_unshifted(space, max_key, max_key))
        return max_key;
    return least_over_shifts(space, shifted_max, pair, max_key, INFINITY);
}

NP_INLINE double any_box_gap(const void *boxes, size_t axis) {
    return ((const np_box_pair *)boxes)->periods ? box_gap(boxes, axis) : np_open_gap(boxes, axis);
}

double np_distance_gap(const np_space *space, const double *a, const double *b) {
    if (space->geometry->bound_distances)
        return space->geometry->bound_distances(space, a, b).least;
    if (!space->geometry->is_lp || space->cell)
        return NAN;
    np_box_pair pair = {a, b, space->axes, space->lengths};
    double gap = np_length(space->norm, space->p, pair.axes, any_box_gap, &pair);
    /* Lengths are monotonic, except in the last bits for a general p and where rescaling starts. */
    if (space->norm != NP_LP && fabs(gap * 0x1p450 - 1) > 1e-9 && fabs(gap * 0x1p-512 - 1) > 1e-9)
        return gap;
    double lowered =
        np_min(gap, DBL_MAX) * (1 - (double)(2 * pair.axes + 16) * DBL_EPSILON) - DBL_TRUE_MIN;
    return np_max(lowered, np_accumulate(NP_LINF, pair.axes, any_box_gap, &pair));
}

bool np_clear_of_walls(const np_space *space, const double *box, double limit) {
    const np_cell *cell = space->cell;
    double depth = INFINITY;
    for (size_t axis = 0, axes = space->axes; axis < axes; axis++) {
        if (cell) {
            double range[2];
            fraction_range(cell, axes, axis, box, range);
            depth = np_min(depth, (0.5 - cell->lattice.slack[axis] - np_max(-range[0], range[1])) *
                                      cell->heights[axis]);
        } else {
            depth = np_min(depth, space->lengths[axis] * (0.5 - 1e-9) -
                                      np_max(-box[axis], box[axes + axis]));
        }
    }
    return depth > DBL_MIN &&
           (space->key_norm == NP_L2 ? depth * depth : depth) > limit * (1 + 1e-6);
}

/* The shares are a little under a half, which leaves room for any rounding. */
static size_t list_box_images(const np_space *space, const double *box, double shifts[][3]) {
    size_t count = 1;
    for (size_t axis = 0, axes = space->axes; axis < axes; axis++) {
        double length = space->lengths[axis], low = box[axis], high = box[axes + axis];
        if (!(high - low < 0.49 * length))
            return 0;
        if (np_max(-low, high) < 0.499 * length)
            continue;
        for (size_t image = 0; image < count; image++) {
            memcpy(shifts[count + image], shifts[image], sizeof *shifts);
            shifts[count + image][axis] = high > -low ? length : -length;
        }
        count *= 2;
    }
    return count;
}

size_t np_list_images(const np_space *space, const double *box, double shifts[NP_MAX_SHIFTS][3]) {
    memset(shifts, 0, sizeof *shifts);
    if (space->geometry->walls == NP_UPRIGHT_WALLS)
        return list_box_images(space, box, shifts);
    if (space->geometry->walls != NP_SKEWED_WALLS || np_clear_of_walls(space, box, 0))
        return 1;
    const np_cell *cell = space->cell;
    if (!(2 * sqrt(key_of(space, open_max, (np_box_pair){box, box, space->axes, NULL})) <
          cell->shortest))
        return 0;
    memcpy(shifts, cell->shifts, cell->shift_count * sizeof *shifts);
    return cell->shift_count;
}

static bool box_wraps(const np_space *space, np_box_pair pair, double limit) {
    for (size_t axis = 0; axis < pair.axes; axis++) {
        double wall = wall_gap(&pair, axis);
        double key = space->key_norm == NP_L2 ? wall * wall : wall;
        if (key <= limit && wall < open_max(&pair, axis))
            return true;
    }
    return false;
}

bool np_find_wrapping(const np_space *space, const double *a, const double *b, double limit,
                      np_wrapping *wrapping) {
    np_box_pair pair = {a, b, space->axes, space->lengths};
    wrapping->lengths = NULL;
    wrapping->shift_count = 0;
    if (space->geometry->walls == NP_UPRIGHT_WALLS && box_wraps(space, pair, limit))
        wrapping->lengths = space->lengths;
    if (space->geometry->walls != NP_SKEWED_WALLS)
        return wrapping->lengths != NULL;

    double max_key = key_of(space, open_max, pair);
    if (only_unshifted(space, max_key, np_min(max_key, limit)))
        return false;
    const np_cell *cell = space->cell;
    size_t count = list_shifts(space, pair, np_max(np_min(max_key, limit), 0), wrapping->shifts);
    if (count == 1 && wrapping->shifts[0] == cell->shifts[0])
        return false;
    for (size_t shift = 0; shift < count; shift++) {
        pair.periods = wrapping->shifts[shift];
        if (key_of(space, shifted_gap, pair) <= limit) {
            wrapping->shifts[wrapping->shift_count++] = pair.periods;
            limit = np_min(limit, key_of(space, shifted_max, pair)); /* nothing is farther */
        }
    }
    if (wrapping->shift_count == 1 && wrapping->shifts[0] == cell->shifts[0])
        wrapping->shift_count = 0;
    return wrapping->shift_count > 0;
}
