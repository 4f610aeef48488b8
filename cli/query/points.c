/* The queries that list single points. */
#include "query/call.h"

#include "interrupt.h"
#include "messages.h"

#include <stdlib.h>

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
    if (work->rows) {
        defer_signals(false);
        rows_write(work->rows, labels, kept);
        return;
    }
    add_point_column(&self->table, 0, work->points);
    add_kept_columns(&self->table, work->points, NULL);
    set_points(&self->table, 0, labels, 1);
    deliver_whole(self, kept);
}

nearpair_status find_kept_rows(call *self) {
    int64_t *labels = allocate(self->points->count, sizeof *labels);
    nearpair_status status =
        nearpair_thin(self->points, radius_of(self), &self->options, labels, &self->error);
    if (status == NEARPAIR_OK)
        deliver_kept_rows(self, labels);
    free(labels);
    return status;
}
