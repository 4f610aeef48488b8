/* Halves the grid again and again, and drops each centre that another beats all over a half.
 *
 * The difference of two squared distances is linear in the point, so it is least at a corner. A
 * centre is dropped only if that is far more than the rounding of any key in the box. */
#include "engines/tree/neighbors/centre_grid.h"

#include "base/memory.h"
#include "space/norm.h"

#define KEY_ROUNDING 0x1p-44
#define PLACE_ROUNDING 0x1p-48 /* of a point's square, and of the square's sides */

enum { DEEPEST = 32 };

typedef struct {
    size_t from[3], to[3];
} region;

typedef struct {
    double low[3], high[3], middle[3];
} region_box;

static double square_between(size_t axes, const double *a, const double *b) {
    double sum = 0;
    for (size_t axis = 0; axis < axes; axis++)
        sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
    return sum;
}

static region_box box_of(const np_centre_grid *grid, region squares) {
    region_box box = {0};
    for (size_t axis = 0; axis < grid->axes; axis++) {
        double origin = grid->origin[axis], width = 1 / grid->scale[axis];
        double error = (fabs(origin) + (double)grid->side * width) * PLACE_ROUNDING;
        box.low[axis] = origin + (double)squares.from[axis] * width - error;
        box.high[axis] = origin + (double)squares.to[axis] * width + error;
        box.middle[axis] = (box.low[axis] + box.high[axis]) / 2;
    }
    return box;
}

/* Returns how many centres are kept. Each is compared with the one nearest to the box's middle. */
NP_INLINE size_t keep_possible(const double *centres, size_t axes, region_box box,
                               const uint16_t *listed, size_t count, uint16_t *kept) {
    const double *best = centres + listed[0] * axes;
    double least = INFINITY, diagonal = square_between(axes, box.low, box.high);
    for (size_t at = 0; at < count; at++) {
        double key = square_between(axes, centres + listed[at] * axes, box.middle);
        best = key < least ? centres + listed[at] * axes : best;
        least = np_min(key, least);
    }
    size_t kept_count = 0;
    for (size_t at = 0; at < count; at++) {
        const double *centre = centres + listed[at] * axes, *sides[2] = {box.low, box.high};
        double corner[3];
        for (size_t axis = 0; axis < axes; axis++)
            corner[axis] = sides[centre[axis] > best[axis]][axis];
        double own = square_between(axes, corner, centre);
        double lead = own - square_between(axes, corner, best);
        kept[kept_count] = listed[at];
        kept_count += !(lead > (own + diagonal) * KEY_ROUNDING && np_sum_is_safe(lead));
    }
    return kept_count;
}

static bool add_list(np_call *call, np_centre_grid *grid, const uint16_t *listed, size_t count,
                     np_centre_list *list) {
    size_t first = grid->member_count;
    grid->member_count += np_divide_up(count, NP_CENTRES_AT_ONCE) * NP_CENTRES_AT_ONCE;
    grid->members = np_grow(call, grid->members, &grid->member_capacity, grid->member_count,
                            sizeof *grid->members);
    for (size_t at = 0; grid->members && first + at < grid->member_count; at++)
        grid->members[first + at] = at < count ? listed[at] : (uint16_t)grid->centre_count;
    *list = (np_centre_list){(uint32_t)first, (uint32_t)grid->member_count};
    return grid->members != NULL;
}

/* `listed` has room after it for the lists of the levels below. `work` is the number of centres
 * that may still be compared: a region that has had its share is not halved again. */
static bool fill_region(np_call *call, np_centre_grid *grid, region squares, uint16_t *listed,
                        size_t count, size_t work) {
    uint16_t *kept = listed + count;
    region_box box = box_of(grid, squares);
    work -= np_min_size(work, count);
    count = grid->axes == 3 ? keep_possible(grid->centres, 3, box, listed, count, kept)
                            : keep_possible(grid->centres, grid->axes, box, listed, count, kept);
    size_t widest = 0;
    double most = 0;
    for (size_t axis = 0; axis < grid->axes; axis++)
        if (squares.to[axis] - squares.from[axis] > 1 && box.high[axis] - box.low[axis] > most) {
            most = box.high[axis] - box.low[axis];
            widest = axis;
        }
    if (count > NP_CENTRES_AT_ONCE && most > 0 && work > count) {
        region front = squares, back = squares;
        front.to[widest] = back.from[widest] = (squares.from[widest] + squares.to[widest]) / 2;
        return fill_region(call, grid, front, kept, count, work / 2) &&
               fill_region(call, grid, back, kept, count, work / 2);
    }
    np_centre_list list;
    if (!add_list(call, grid, kept, count, &list))
        return false;
    for (size_t z = squares.from[2]; z < squares.to[2]; z++)
        for (size_t y = squares.from[1]; y < squares.to[1]; y++)
            for (size_t x = squares.from[0]; x < squares.to[0]; x++)
                grid->lists[x + grid->side * (y + grid->side * z)] = list;
    return true;
}

bool np_make_centre_grid(np_call *call, const double *box, size_t squares, np_centre_grid *grid) {
    enum { WORK_PER_SQUARE = 64 };
    size_t axes = grid->axes, count = grid->centre_count;
    region all = {{0, 0, 0}, {1, 1, 1}};
    grid->side = (size_t)pow((double)squares, 1 / (double)axes);
    grid->square_count = 1;
    for (size_t axis = 0; axis < axes; axis++) {
        grid->origin[axis] = box[axis];
        grid->scale[axis] = (double)grid->side / (box[axes + axis] - box[axis]);
        grid->square_count *= all.to[axis] = grid->side;
    }
    grid->lists = np_allocate(call, grid->square_count + 1, sizeof *grid->lists);
    uint16_t *listed = np_allocate(call, DEEPEST * count, sizeof *listed);
    if (!grid->lists || !listed)
        return false;
    for (size_t centre = 0; centre < count; centre++)
        listed[centre] = (uint16_t)centre;
    return add_list(call, grid, listed, count, &grid->lists[grid->square_count]) &&
           fill_region(call, grid, all, listed, count, WORK_PER_SQUARE * squares);
}
