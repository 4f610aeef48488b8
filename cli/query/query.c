/* Prepares the call of the library, passes its answer to the writer, and words its refusals. */
#include "query/call.h"

#include "interrupt.h"
#include "messages.h"
#include "progress.h"

#include <inttypes.h>
#include <math.h>

static int on_progress(void *context, const char *phase, double fraction) {
    (void)context;
    progress_show(phase, fraction);
    return is_interrupted();
}

/* Signals act at once while writing, which may block on a pipe for ever. */
bool deliver(call *self, size_t rows) {
    self->table.rows = rows;
    defer_signals(false);
    bool ok = write_results(&self->work->results, &self->table);
    defer_signals(true);
    return ok;
}

void deliver_whole(call *self, size_t rows) {
    self->work->results.total = rows;
    deliver(self, rows);
}

/* The library knows a label only by its place in the list. */
static void restore_label(const name_list *labels, span message, buffer *worded) {
    span rest = message;
    uint64_t place;
    if (strip_one(&rest, "in the set labelled ") && read_count(take_until(&rest, ':'), &place) &&
        place < name_list_count(labels)) {
        buffer_print(worded, "in the set labelled \"%.*s\":", SHOWN(name_list_get(labels, place)));
        message = rest;
    }
    buffer_append(worded, message.start, message.size);
}

static bool report_refusal(const call *self, nearpair_status status, const char *message) {
    const job *work = self->work;
    const nearpair_error *error = &self->error;
    const point_set *set = error->in_other && work->other ? work->other : work->points;
    if (status == NEARPAIR_OVER_BUDGET)
        return fail(
            "%s (the budget is --memory-budget less %s for the points%s)", message,
            describe_size((double)(work->wish->reading.memory_budget - self->options.memory_budget))
                .text,
            work->wish->query == QUERY_WITHIN && !work->wish->wants_images
                ? "; nearpair count, and within without --sort, need little"
                : "");
    bool is_files_lattice = !work->wish->box && box_count(work->geometry) > 0;
    if (is_files_lattice && (status == NEARPAIR_INVALID_ARGUMENT || status == NEARPAIR_UNSUPPORTED))
        return fail_in(set->log, 0, "%s (the box is the file's; --box none ignores it)", message);
    if (status == NEARPAIR_INVALID_ARGUMENT || status == NEARPAIR_UNSUPPORTED)
        return fail_usage("%s", message);
    span rest = span_of(message);
    if (error->row >= 0 && strip_one(&rest, "row ")) { /* the library's count omits skipped rows */
        take_until(&rest, ' ');
        return fail_in(set->log, 0, "row %" PRIu64 " %s", point_set_row(set, (size_t)error->row),
                       rest.start);
    }
    bool is_of_one_file = status == NEARPAIR_INVALID_POINTS && (error->row >= 0 || !work->other);
    return fail_in(is_of_one_file ? set->log : &general_log, 0, "%s", message);
}

bool takes_every_image(const job *work) {
    const request *wish = work->wish;
    bool is_served = wish->query == QUERY_CLOSEST || wish->query == QUERY_WITHIN ||
                     wish->query == QUERY_COUNT || wish->query == QUERY_NEIGHBORS;
    return wish->wants_images ||
           (work->geometry->is_crystal && is_served && !wish->wants_nearest_image);
}

static void note_second_images(const call *self) {
    const job *work = self->work;
    const crystal box = {self->points, self->other, &self->options, NULL};
    for (size_t at = 0; box_count(work->geometry) > 0 && at < work->radii.size / sizeof(double);
         at++) {
        double radius = ((const double *)work->radii.data)[at];
        if (isfinite(radius) && reaches_second_image(&box, radius)) {
            note("the radius %.10g reaches a second image, but only the nearest counts; within "
                 "--images lists them all",
                 radius);
            return;
        }
    }
}

bool run_query(job *work) {
    static finder *const finders[QUERY_NONE] = {
        [QUERY_CLOSEST] = find_closest, [QUERY_WITHIN] = find_within,
        [QUERY_COUNT] = find_counts,    [QUERY_NEIGHBORS] = find_neighbors,
        [QUERY_THIN] = find_kept_rows,  [QUERY_SAMPLE] = find_sample,
        [QUERY_MATCH] = find_matches,   [QUERY_GROUPS] = find_groups,
        [QUERY_MST] = find_tree,        [QUERY_FARTHEST] = find_farthest,
        [QUERY_SELECT] = find_distance};
    const request *wish = work->wish;
    call self = {.work = work, .options = NEARPAIR_OPTIONS_INIT};
    self.table.keeps_all_vectors = work->results.format->job != NULL;
    size_t held = point_set_bytes(work->points), budget = wish->reading.memory_budget;
    self.views[0] = view_of(work->points);
    self.points = &self.views[0];
    self.options.by = work->points->labels;
    self.options.different = work->points->colors;
    self.options.radii = work->points->radii;
    if (work->other) {
        self.options.other_different = work->other->colors;
        self.options.other_radii = work->other->radii;
        self.options.other_by = work->other->labels;
        self.views[1] = view_of(work->other);
        self.other = &self.views[1];
        held += point_set_bytes(work->other);
    }
    apply_space(work->geometry, &self.options);
    self.options.algorithm = wish->algorithm;
    self.options.threads = wish->reading.threads;
    self.options.memory_budget = held < budget ? budget - held : 1;
    self.options.progress = on_progress;
    work->stats.size = sizeof work->stats;
    self.options.stats = wish->wants_stats ? &work->stats : NULL;
    if (takes_every_image(work))
        self.images = (crystal){self.points, self.other, &self.options, &self.error};
    else if (!wish->wants_nearest_image)
        note_second_images(&self);
    if ((wish->query == QUERY_SELECT || wish->query == QUERY_SAMPLE) && work->geometry->has_labels)
        return fail_usage("%s takes one frame of a trajectory: choose it with --frame",
                          wish->query == QUERY_SELECT ? "select" : "sample");

    defer_signals(true);
    nearpair_status status = (wish->wants_images ? find_images : finders[wish->query])(&self);
    defer_signals(false);
    results_free(&self.table);
    if (status != NEARPAIR_OK) {
        buffer message = {0};
        const char *own = self.error.message;
        restore_label(&work->geometry->labels, span_of(*own ? own : nearpair_status_text(status)),
                      &message);
        report_refusal(&self, status, buffer_string(&message));
        buffer_free(&message);
    }
    if (exit_status() == STATUS_DONE && !work->rows)
        finish_results(&work->results);
    return exit_status() == STATUS_DONE;
}
