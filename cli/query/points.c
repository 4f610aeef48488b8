/* The queries that list single points. */
#include "query/call.h"

#include "interrupt.h"
#include "messages.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void say_what_is_noise(const int64_t *labels, size_t count) {
    size_t groups = 0, noise = 0;
    for (size_t at = 0; at < count; at++) {
        groups += labels[at] == (int64_t)at;
        noise += labels[at] < 0;
    }
    note("found %zu group%s; %zu of %zu row%s %s noise", groups, plural(groups), noise, count,
         plural(count), noise == 1 ? "is" : "are");
}

static void deliver_groups(call *self, const int64_t *labels) {
    const job *work = self->work;
    if (work->wish->min_points > 0)
        say_what_is_noise(labels, work->points->count);
    if (work->picture)
        plot_add_labels(work->picture, labels, work->points->count);
    add_point_column(&self->table, 0, work->points);
    add_result_column(&self->table, "group", VALUE_INDEX, labels)->points = work->points;
    add_kept_columns(&self->table, work->points, NULL);
    deliver_whole(self, work->points->count);
}

nearpair_status find_groups(call *self) {
    int64_t *labels = allocate(self->points->count, sizeof *labels);
    nearpair_status status =
        nearpair_groups_with_min_points(self->points, radius_of(self), min_points_of(self), NULL,
                                        &self->options, labels, NULL, &self->error);
    if (status == NEARPAIR_OK)
        deliver_groups(self, labels);
    free(labels);
    return status;
}

static void deliver_points(call *self, const int64_t *points, size_t count) {
    const job *work = self->work;
    if (work->rows) {
        defer_signals(false);
        rows_write(work->rows, points, count);
        return;
    }
    add_point_column(&self->table, 0, work->points);
    add_kept_columns(&self->table, work->points, NULL);
    set_points(&self->table, 0, points, 1);
    deliver_whole(self, count);
}

/* The labels close up into the list of the points that are kept. */
static void deliver_kept_rows(call *self, int64_t *labels) {
    const job *work = self->work;
    size_t count = work->points->count, kept = 0;
    if (work->picture)
        plot_add_labels(work->picture, labels, count);
    for (size_t at = 0; at < count; at++)
        if (labels[at] == (int64_t)at)
            labels[kept++] = (int64_t)at;
    note("kept %zu of %zu row%s, and dropped %zu", kept, count, plural(count), count - kept);
    deliver_points(self, labels, kept);
}

nearpair_status find_kept_rows(call *self) {
    int64_t *labels = allocate(self->points->count, sizeof *labels);
    nearpair_status status = nearpair_thin_against(self->points, self->other, radius_of(self),
                                                   &self->options, labels, &self->error);
    if (status == NEARPAIR_OK)
        deliver_kept_rows(self, labels);
    free(labels);
    return status;
}

static void plot_sample(plot *picture, const int64_t *chosen, size_t count, size_t all) {
    int64_t *labels = memset(allocate(all, sizeof *labels), -1, all * sizeof *labels);
    for (size_t at = 0; at < count; at++)
        labels[chosen[at]] = chosen[at];
    plot_add_labels(picture, labels, all);
    free(labels);
}

nearpair_status find_sample(call *self) {
    const job *work = self->work;
    const point_set *points = work->points;
    size_t count = (size_t)work->wish->sample_size, start = 0;
    while (start < points->count && point_set_row(points, start) < work->wish->start)
        start++;
    if (work->wish->start > 0 &&
        (start == points->count || point_set_row(points, start) != work->wish->start)) {
        snprintf(self->error.message, sizeof self->error.message,
                 "--start names row %" PRIu64 ", which holds no point", work->wish->start);
        return NEARPAIR_INVALID_POINTS;
    }
    int64_t *chosen = allocate(count <= points->count ? count : 0, sizeof *chosen);
    nearpair_status status =
        nearpair_sample(self->points, count, start, &self->options, chosen, &self->error);
    if (status == NEARPAIR_OK && work->picture)
        plot_sample(work->picture, chosen, count, points->count);
    if (status == NEARPAIR_OK)
        deliver_points(self, chosen, count);
    free(chosen);
    return status;
}
