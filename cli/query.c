/* Calls the library for each query, and lays its result out as columns. */
#include "query.h"

#include "base/interrupt.h"
#include "base/progress.h"
#include "base/report.h"

#include <inttypes.h>
#include <stdlib.h>

/* What every call of the library takes. */
typedef struct call {
    job *work;
    nearpair_points views[2];
    const nearpair_points *points, *other;
    nearpair_options options;
    nearpair_error error;
} call;

static int on_progress(void *context, const char *phase, double fraction) {
    (void)context;
    progress_show(phase, fraction);
    return is_interrupted();
}

static void add_column(results *table, result_column added) {
    table->columns[table->column_count++] = added;
}

static void add_names(results *table, size_t of_column, const char *title) {
    result_column names = table->columns[of_column];
    names.title = title;
    names.kind = VALUE_NAME;
    if (names.points->has_names)
        add_column(table, names);
}

/* Signals act at once while writing, which may block on a pipe for ever. */
static bool deliver(job *work, const results *table) {
    defer_signals(false);
    bool ok = write_results(&work->results, table);
    defer_signals(true);
    return ok;
}

static void deliver_whole(job *work, const results *table) {
    work->results.total = table->rows;
    deliver(work, table);
}

static results pair_table(const job *work, const nearpair_pairs *pairs, size_t repeats) {
    const point_set *second = work->other ? work->other : work->points;
    results table = {.rows = pairs->count};
    add_column(&table, (result_column){"i", VALUE_INDEX, pairs->i, work->points, repeats});
    add_column(&table, (result_column){"j", VALUE_INDEX, pairs->j, second, 1});
    add_column(&table, (result_column){"distance", VALUE_REAL, pairs->distance, NULL, 1});
    add_names(&table, 0, "name_i");
    add_names(&table, 1, "name_j");
    if (work->picture)
        plot_add_pairs(work->picture, &table);
    return table;
}

static void deliver_pairs(job *work, const nearpair_pairs *pairs, size_t repeats) {
    defer_signals(false);
    results table = pair_table(work, pairs, repeats);
    deliver_whole(work, &table);
}

static nearpair_status finish_pairs(call *self, nearpair_status status, nearpair_pairs *pairs) {
    if (status == NEARPAIR_OK)
        deliver_pairs(self->work, pairs, 1);
    nearpair_pairs_free(pairs);
    return status;
}

static uint64_t k_or_one(const call *self) {
    return self->work->wish->k > 0 ? self->work->wish->k : 1;
}

static double radius_of(const call *self) {
    return *(const double *)self->work->radii.data;
}

static nearpair_status find_closest(call *self) {
    const request *wish = self->work->wish;
    /* Most of the published methods find one pair, which is all that -k 1 asks. */
    bool is_general = wish->algorithm == NEARPAIR_AUTO || wish->algorithm == NEARPAIR_BRUTE ||
                      wish->algorithm == NEARPAIR_LENHOF_SMID;
    if (wish->k > 1 || (wish->k == 1 && is_general)) {
        nearpair_pairs pairs;
        nearpair_sort sort = wish->has_sort ? wish->sort : NEARPAIR_BY_DISTANCE;
        return finish_pairs(self,
                            nearpair_closest_pairs_with_sort(self->points, self->other, wish->k,
                                                             sort, &self->options, &pairs,
                                                             &self->error),
                            &pairs);
    }
    nearpair_pair pair;
    nearpair_status status =
        nearpair_closest_pair(self->points, self->other, &self->options, &pair, &self->error);
    if (status == NEARPAIR_OK)
        deliver_pairs(self->work, &(nearpair_pairs){1, &pair.i, &pair.j, &pair.distance}, 1);
    return status;
}

static nearpair_status find_farthest(call *self) {
    nearpair_pairs pairs;
    return finish_pairs(self,
                        nearpair_farthest_pairs(self->points, self->other, k_or_one(self),
                                                &self->options, &pairs, &self->error),
                        &pairs);
}

static nearpair_status find_tree(call *self) {
    nearpair_pairs pairs;
    return finish_pairs(
        self, nearpair_minimum_spanning_tree(self->points, &self->options, &pairs, &self->error),
        &pairs);
}

static int on_pairs(void *context, const nearpair_pairs *chunk) {
    job *work = context;
    results table = pair_table(work, chunk, 1);
    bool wants_more = deliver(work, &table);
    /* A plot needs every pair, even when nobody reads the rows any longer. */
    return !wants_more && !(work->picture && exit_status() == STATUS_DONE);
}

static nearpair_status stream_within(call *self) {
    job *work = self->work;
    double radius = radius_of(self);
    nearpair_status status = NEARPAIR_OK;
    if (work->results.format->needs_total)
        status = nearpair_count_pairs(self->points, self->other, &radius, 1, &self->options,
                                      &work->results.total, &self->error);
    if (status == NEARPAIR_OK)
        status = nearpair_stream_pairs_within(self->points, self->other, radius, &self->options,
                                              on_pairs, work, &self->error);
    if (status == NEARPAIR_OK && !work->results.has_begun)
        deliver_pairs(work, &(nearpair_pairs){0}, 1);
    return status;
}

static nearpair_status find_within(call *self) {
    const request *wish = self->work->wish;
    bool can_stream = wish->algorithm == NEARPAIR_AUTO || wish->algorithm == NEARPAIR_BRUTE;
    if (can_stream && wish->sort == NEARPAIR_UNSORTED)
        return stream_within(self);
    nearpair_pairs pairs;
    return finish_pairs(self,
                        nearpair_pairs_within(self->points, self->other, radius_of(self),
                                              wish->sort, &self->options, &pairs, &self->error),
                        &pairs);
}

static nearpair_status find_weighted_counts(call *self) {
    job *work = self->work;
    const double *radii = (const double *)work->radii.data;
    results table = {.rows = work->radii.size / sizeof *radii};
    double *sums = allocate(table.rows, sizeof *sums);
    nearpair_status status = nearpair_count_weighted_pairs(
        self->points, self->other, work->points->weights, work->other ? work->other->weights : NULL,
        radii, table.rows, &self->options, sums, &self->error);
    add_column(&table, (result_column){"radius", VALUE_REAL, radii, NULL, 1});
    add_column(&table, (result_column){"count", VALUE_REAL, sums, NULL, 1});
    if (status == NEARPAIR_OK)
        deliver_whole(work, &table);
    free(sums);
    return status;
}

static nearpair_status find_counts(call *self) {
    if (self->work->wish->reading.weights || self->work->wish->other_weights)
        return find_weighted_counts(self);
    const double *radii = (const double *)self->work->radii.data;
    results table = {.rows = self->work->radii.size / sizeof *radii};
    uint64_t *counts = allocate(table.rows, sizeof *counts);
    nearpair_status status = nearpair_count_pairs(self->points, self->other, radii, table.rows,
                                                  &self->options, counts, &self->error);
    add_column(&table, (result_column){"radius", VALUE_REAL, radii, NULL, 1});
    add_column(&table, (result_column){"count", VALUE_COUNT, counts, NULL, 1});
    if (status == NEARPAIR_OK)
        deliver_whole(self->work, &table);
    free(counts);
    return status;
}

/* The places that hold no neighbour are left out, so k need not pass the number of points. */
static nearpair_status find_near_neighbors(call *self) {
    size_t most = (self->other ? self->other : self->points)->count;
    size_t k = k_or_one(self) <= most ? (size_t)k_or_one(self) : most + 1;
    nearpair_neighbors found;
    nearpair_status status = nearpair_nearest_neighbors_within(
        self->points, self->other, k, radius_of(self), &self->options, &found, &self->error);
    if (status != NEARPAIR_OK)
        return status;
    nearpair_pairs pairs = {0, NULL, found.index, found.distance};
    for (size_t place = 0; place < found.count * k; place++)
        pairs.count += found.index[place] >= 0;
    pairs.i = allocate(pairs.count, sizeof *pairs.i);
    for (size_t place = 0, row = 0; row < pairs.count; place++)
        if (found.index[place] >= 0) {
            pairs.i[row] = (int64_t)(place / k);
            pairs.j[row] = found.index[place];
            pairs.distance[row++] = found.distance[place];
        }
    deliver_pairs(self->work, &pairs, 1);
    free(pairs.i);
    nearpair_neighbors_free(&found);
    return status;
}

static nearpair_status find_neighbors(call *self) {
    if (self->work->wish->radii)
        return find_near_neighbors(self);
    size_t k = k_or_one(self) < SIZE_MAX ? (size_t)k_or_one(self) : SIZE_MAX;
    nearpair_neighbors found;
    nearpair_status status = nearpair_nearest_neighbors(self->points, self->other, k,
                                                        &self->options, &found, &self->error);
    if (status == NEARPAIR_OK)
        deliver_pairs(self->work,
                      &(nearpair_pairs){found.count * k, NULL, found.index, found.distance}, k);
    nearpair_neighbors_free(&found);
    return status;
}

static nearpair_status find_groups(call *self) {
    job *work = self->work;
    results table = {.rows = work->points->count};
    int64_t *labels = allocate(table.rows, sizeof *labels);
    nearpair_status status =
        nearpair_groups(self->points, radius_of(self), &self->options, labels, &self->error);
    add_column(&table, (result_column){"i", VALUE_INDEX, NULL, work->points, 1});
    add_column(&table, (result_column){"group", VALUE_INDEX, labels, work->points, 1});
    add_names(&table, 0, "name");
    if (status == NEARPAIR_OK && work->picture)
        plot_add_groups(work->picture, labels);
    if (status == NEARPAIR_OK)
        deliver_whole(work, &table);
    free(labels);
    return status;
}

static nearpair_status find_distance(call *self) {
    const request *wish = self->work->wish;
    double distance;
    nearpair_status status =
        wish->rank > 0 ? nearpair_kth_distance(self->points, self->other, wish->rank,
                                               &self->options, &distance, &self->error)
                       : nearpair_distance_quantile(self->points, self->other, wish->quantile,
                                                    &self->options, &distance, &self->error);
    if (status == NEARPAIR_OK)
        deliver_whole(self->work, &(results){1, 1, {{"distance", VALUE_REAL, &distance, NULL, 1}}});
    return status;
}

static bool report_refusal(const call *self, nearpair_status status) {
    const job *work = self->work;
    const nearpair_error *error = &self->error;
    const point_set *set = error->in_other && work->other ? work->other : work->points;
    const char *message = error->message[0] ? error->message : nearpair_status_text(status);
    if (status == NEARPAIR_OVER_BUDGET)
        return fail(
            "%s (the budget is --memory-budget less %s for the points%s)", message,
            describe_size((double)(work->wish->reading.memory_budget - self->options.memory_budget))
                .text,
            work->wish->query == QUERY_WITHIN
                ? "; nearpair count, and within without --sort, need little"
                : "");
    bool is_files_lattice = !work->wish->box && box_count(work->geometry) > 0;
    if (is_files_lattice && (status == NEARPAIR_INVALID_ARGUMENT || status == NEARPAIR_UNSUPPORTED))
        return fail_in(set->file, 0, "%s (the box is the file's; --box none ignores it)", message);
    if (status == NEARPAIR_INVALID_ARGUMENT || status == NEARPAIR_UNSUPPORTED)
        return fail_usage("%s", message);
    if (error->row >= 0 && point_set_skipped(set) > 0)
        return fail_in(set->file, 0, "%s (row %" PRIu64 " with the skipped ones counted)", message,
                       point_set_row(set, (size_t)error->row));
    bool is_of_one_file = status == NEARPAIR_INVALID_POINTS && (error->row >= 0 || !work->other);
    return fail_in(is_of_one_file ? set->file : NULL, 0, "%s", message);
}

static nearpair_points view_of(const point_set *set) {
    return (nearpair_points){
        .data = set->coordinates, .count = set->count, .dimension = set->dimension};
}

bool run_query(job *work) {
    static nearpair_status (*const finders[QUERY_NONE])(call *) = {
        [QUERY_CLOSEST] = find_closest,   [QUERY_WITHIN] = find_within,
        [QUERY_COUNT] = find_counts,      [QUERY_NEIGHBORS] = find_neighbors,
        [QUERY_GROUPS] = find_groups,     [QUERY_MST] = find_tree,
        [QUERY_FARTHEST] = find_farthest, [QUERY_SELECT] = find_distance};
    const request *wish = work->wish;
    call self = {.work = work, .options = NEARPAIR_OPTIONS_INIT};
    size_t held = point_set_bytes(work->points), budget = wish->reading.memory_budget;
    self.views[0] = view_of(work->points);
    self.points = &self.views[0];
    if (work->other) {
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

    defer_signals(true);
    nearpair_status status = finders[wish->query](&self);
    defer_signals(false);
    if (status != NEARPAIR_OK)
        return report_refusal(&self, status);
    if (exit_status() == STATUS_DONE)
        finish_results(&work->results);
    return exit_status() == STATUS_DONE;
}
