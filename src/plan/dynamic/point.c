/* Passes the point to the tier's index, or scans the newest points. */
#include "plan/dynamic/point.h"

#include "kernels/point.h"
#include "space/space.h"

#include <stdlib.h>
#include <string.h>

/* The point against the newest, a block at a time. */
typedef struct {
    const nearpair_dynamic *dynamic;
    np_space space; /* whose keys serve any coordinates */
    np_measuring how;
    const np_point_kernels *kernels;
    double *point, *allocated;
    double room[3 * NP_MOST_STACK_AXES]; /* for the point, and then its normal form or its box */
} newest_scan;

static nearpair_status start_scan(newest_scan *scan, const nearpair_dynamic *dynamic,
                                  const double *point, double distance) {
    const np_space *space = &scan->space;
    scan->dynamic = dynamic;
    scan->space = dynamic->empty->space;
    scan->allocated = NULL;
    scan->point = space->axes <= NP_MOST_STACK_AXES
                      ? scan->room
                      : (scan->allocated = malloc(3 * space->axes * sizeof(double)));
    if (!scan->point)
        return NEARPAIR_OUT_OF_MEMORY;
    double *spare = scan->point + space->columns;
    if (!np_embed_one(space, point, spare, scan->point, 1))
        return NEARPAIR_INVALID_POINTS;

    np_choose_keys(&scan->space, NP_FEW_EXTREME);
    scan->how.space = space;
    scan->how.limit = np_limit_at(space, distance).outside;
    scan->how.wrapping.lengths = NULL;
    scan->how.wrapping.shift_count = 0;
    bool wraps = np_is_periodic(space) && np_last_tier(dynamic)->live > 0;
    for (size_t axis = 0; wraps && axis < space->axes; axis++)
        spare[axis] = spare[space->axes + axis] = scan->point[axis];
    wraps = wraps && np_find_wrapping(space, spare, dynamic->newest.box, scan->how.limit,
                                      &scan->how.wrapping);
    scan->kernels = &dynamic->empty->kernels->point[np_shape_of(space, wraps)];
    return NEARPAIR_OK;
}

/* The live points of the block from this member on that may be within the limit. */
static uint64_t scan_block(const newest_scan *scan, size_t first) {
    const np_newest *newest = &scan->dynamic->newest;
    const np_tier *last = np_last_tier(scan->dynamic);
    uint64_t rows = ~(last->removed[first / 64] >> first % 64) &
                    np_first_rows(np_min_size(newest->stride, last->count - first));
    double keys[NP_LEAF_ROOM];
    if (!rows || scan->space.geometry->counts_bits)
        return rows;
    return rows & scan->kernels->scan(&scan->how, scan->point,
                                      newest->columns + first * scan->space.columns, newest->stride,
                                      keys);
}

static double distance_to(const newest_scan *scan, size_t first, size_t row) {
    const np_newest *newest = &scan->dynamic->newest;
    return np_distance_between(&(np_point_pair){scan->point,
                                                newest->columns + first * scan->space.columns + row,
                                                1, newest->stride, &scan->space});
}

/* These two are out of line, so that an index's search does not run on top of their large frames.
 */
static __attribute__((noinline)) nearpair_status nearest_in_newest(const nearpair_dynamic *dynamic,
                                                                   const double *point,
                                                                   np_nearest_so_far *so_far,
                                                                   int64_t base) {
    newest_scan scan;
    nearpair_status status = start_scan(&scan, dynamic, point, so_far->kth.distance);
    for (size_t first = 0; status == NEARPAIR_OK && first < np_last_tier(dynamic)->count;
         first += dynamic->newest.stride) {
        uint64_t hits = scan_block(&scan, first);
        for (uint64_t rows = hits; rows;) {
            size_t row = np_take_row(&rows);
            np_offer_neighbor(
                &so_far->list,
                (np_neighbor){distance_to(&scan, first, row), base + (int64_t)(first + row)},
                &so_far->kth);
        }
        if (hits)
            scan.how.limit = np_limit_at(&scan.space, so_far->kth.distance).outside;
    }
    free(scan.allocated);
    return status;
}

static __attribute__((noinline)) nearpair_status within_newest(const nearpair_dynamic *dynamic,
                                                               const double *point, double radius,
                                                               np_nearest_list *list) {
    newest_scan scan;
    nearpair_status status = start_scan(&scan, dynamic, point, radius);
    for (size_t first = 0; status == NEARPAIR_OK && first < np_last_tier(dynamic)->count;
         first += dynamic->newest.stride)
        for (uint64_t rows = scan_block(&scan, first); rows;) {
            size_t row = np_take_row(&rows);
            np_neighbor found = {distance_to(&scan, first, row), (int64_t)(first + row)};
            if (found.distance <= radius && list->size++ < list->k)
                np_put_entry(list, list->size - 1, found);
        }
    free(scan.allocated);
    return status;
}

static np_index_part part_of(const np_tier *tier) {
    return tier->live < tier->count ? (np_index_part){tier->index, &tier->remaining, tier->removed}
                                    : (np_index_part){.index = tier->index};
}

nearpair_status np_nearest_in_tier(const nearpair_dynamic *dynamic, const np_tier *tier,
                                   const double *point, np_nearest_so_far *so_far, int64_t base) {
    return tier->index ? np_nearest_in(part_of(tier), point, so_far, base)
                       : nearest_in_newest(dynamic, point, so_far, base);
}

nearpair_status np_within_in_tier(const nearpair_dynamic *dynamic, const np_tier *tier,
                                  const double *point, double radius, size_t capacity,
                                  int64_t *found, double *distance, size_t *count) {
    if (tier->index)
        return np_within_in(part_of(tier), point, radius, capacity, found, distance, count);
    np_nearest_list list = {capacity, 0, found, distance};
    nearpair_status status = within_newest(dynamic, point, radius, &list);
    *count = list.size;
    return status;
}
