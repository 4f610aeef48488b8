/* Stores points within the memory budget. */
#include "tables/points/point_set.h"

#include "base/system.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t other_bytes(const point_set *points) {
    size_t numbers = points->count * sizeof(double) *
                     ((size_t) !!points->weights + !!points->radii + points->different.is_given);
    size_t labels =
        points->by.is_given || points->is_trajectory ? points->count * sizeof *points->labels : 0;
    return points->texts.text.size + points->texts.ends.size + points->skips.size + numbers +
           labels + points->frames.size + points->lines.size +
           points->as_read.count * points->as_read.dimension * size_of_type(points->as_read.type);
}

static size_t points_in_budget(const point_set *points) {
    size_t spent = other_bytes(points);
    return spent < points->memory_budget ? (points->memory_budget - spent) / point_bytes(points)
                                         : 0;
}

bool point_set_admits(const point_set *points, uint64_t total) {
    if (total > NEARPAIR_MAX_POINTS)
        return fail_in(points->log, 0, "it has more points than the limit of %u",
                       NEARPAIR_MAX_POINTS);
    if (total > points_in_budget(points))
        return fail_in(
            points->log, 0,
            "its points need at least %s, more than the memory budget of %s (`memory-budget`)",
            describe_size((double)total * (double)point_bytes(points) + (double)other_bytes(points))
                .text,
            describe_size((double)points->memory_budget).text);
    return true;
}

static bool resize(point_set *points, size_t capacity) {
    char *coordinates = realloc(points->coordinates, capacity * point_bytes(points) + 1);
    if (!coordinates)
        return false;
    /* Page faults would be the largest serial cost of reading. The advice covers whole pages at
     * both ends, so that the mapping stays in one piece that realloc can move without a copy. */
    size_t before = (uintptr_t)coordinates % NP_SMALL_PAGE;
    if (capacity * point_bytes(points) >= NP_HUGE_PAGE)
        np_prefer_huge_pages(coordinates - before, before + capacity * point_bytes(points) + 1);
    points->coordinates = coordinates;
    points->capacity = capacity;
    return true;
}

bool point_set_reserve(point_set *points, uint64_t total) {
    if (!point_set_admits(points, total))
        return false;
    if (points->coordinates && total <= points->capacity)
        return true;
    size_t ample = 2 * points->capacity, most = points_in_budget(points);
    ample = ample < most ? ample : most;
    if ((ample > total && resize(points, ample)) || resize(points, (size_t)total))
        return true;
    return fail_in(points->log, 0, "out of memory for %" PRIu64 " points; the limit is about %s",
                   total, describe_size((double)nearpair_default_memory_budget()).text);
}

void point_set_expect(point_set *points, uint64_t total) {
    uint64_t ample = total + total / 8;
    if (total > points->capacity && ample <= points_in_budget(points))
        resize(points, (size_t)ample);
}

void *point_set_room(point_set *points, size_t more) {
    if (!point_set_reserve(points, (uint64_t)points->count + more))
        return NULL;
    return (char *)points->coordinates + points->count * point_bytes(points);
}

void point_set_skip(point_set *points, size_t before) {
    buffer_append(&points->skips, &before, sizeof before);
}

size_t point_set_skipped(const point_set *points) {
    return points->skips.size / sizeof(size_t);
}

uint64_t point_set_rows(const point_set *points) {
    return (uint64_t)points->count + point_set_skipped(points);
}

uint64_t point_set_row(const point_set *points, size_t point) {
    const size_t *skips = (const size_t *)points->skips.data;
    size_t low = 0, high = point_set_skipped(points);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (skips[middle] <= point)
            low = middle + 1;
        else
            high = middle;
    }
    return (uint64_t)point + low;
}

double *point_set_take_last_axis(point_set *points) {
    char *rows = points->coordinates;
    size_t stride = point_bytes(points);
    points->dimension--;
    double *values = allocate(points->count, sizeof *values);
    for (size_t at = 0; at < points->count; at++) {
        values[at] = float_at(rows + at * stride, points->type, points->dimension);
        memmove(rows + at * point_bytes(points), rows + at * stride, point_bytes(points));
    }
    return values;
}

void point_set_borrow(point_set *points, nearpair_points view) {
    points->lent = view;
    points->count = view.count;
    points->dimension = view.dimension;
    points->type = view.type;
}

void point_set_store(const point_set *points, void *room, const double *values, size_t count) {
    for (size_t at = 0; points->type == NEARPAIR_UINT8 && at < count; at++)
        ((uint8_t *)room)[at] = (uint8_t)values[at];
    if (points->type != NEARPAIR_UINT8)
        memcpy(room, values, count * sizeof *values);
}

double *point_set_edit(point_set *points) {
    bool is_carried = false;
    for (size_t at = 0; at < carried_count(points) && !points->as_read.data; at++)
        is_carried |= carried_column(points, at)->kind == KEPT_COORDINATE;
    if (points->coordinates && points->type == NEARPAIR_DOUBLE && !is_carried)
        return points->coordinates;
    nearpair_points old = view_of(points);
    void *owned = points->coordinates;
    points->lent.data = points->coordinates = NULL;
    points->type = NEARPAIR_DOUBLE;
    points->capacity = 0;
    double *values = point_set_reserve(points, points->count) ? points->coordinates : NULL;
    for (size_t at = 0; values && old.data && at < old.count; at++)
        for (size_t axis = 0; axis < old.dimension; axis++)
            values[at * old.dimension + axis] = coordinate_in(old, at, axis);
    if (is_carried)
        points->as_read = old;
    else
        free(owned);
    return values;
}

bool point_set_convert(point_set *points, conversion step) {
    double *values = point_set_edit(points);
    for (size_t at = 0; values && at < points->count; at++) {
        double *value = values + at * points->dimension + step.axis;
        if (!isfinite(*value * step.times / step.per))
            return fail_in(points->log, 0, "the coordinate %g is too large to convert", *value);
        *value = *value * step.times / step.per;
    }
    return values != NULL;
}

void point_set_begin_frame(point_set *points, const lattice *cell, bool is_alone) {
    if (is_alone)
        points->count = points->skips.size = points->frames.size = points->texts.text.size =
            points->texts.ends.size = 0;
    buffer_append(&points->frames, &(frame_start){point_set_rows(points), *cell},
                  sizeof(frame_start));
}

size_t point_set_frame(const point_set *points, size_t point) {
    uint64_t row = point_set_row(points, point);
    size_t low = 0, high = frame_count(points);
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(frame_at(points, middle)->first_row <= row ? &low : &high) = middle;
    }
    return low;
}

void point_set_trim(point_set *points) {
    if (!points->lent.data)
        resize(points, points->count);
}

size_t point_set_bytes(const point_set *points) {
    return points->count * point_bytes(points) + other_bytes(points);
}

void point_set_free(point_set *points) {
    free(points->coordinates);
    free(points->weights);
    buffer_free(&points->weights_name);
    buffer_free(&points->skips);
    buffer_free(&points->lines);
    name_list_free(&points->texts);
    buffer_free(&points->by.name);
    free(points->labels);
    free(points->colors);
    free(points->radii);
    buffer_free(&points->different.name);
    buffer_free(&points->radii_name);
    buffer_free(&points->radii_unit);
    buffer_free(&points->carried);
    name_list_free(&points->carried_names);
    name_list_free(&points->carried_vectors);
    name_list_free(&points->absent_names);
    buffer_free(&points->frames);
    buffer_free(&points->system);
    buffer_free(&points->conversions);
    free((void *)points->as_read.data);
    name_list_free(&points->coordinate_names);
    buffer_free(&points->columns);
    buffer_free(&points->unit);
    buffer_free(&points->axis_names[0]);
    buffer_free(&points->axis_names[1]);
}
