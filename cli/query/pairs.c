/* The queries that list pairs. */
#include "query/call.h"

#include "interrupt.h"
#include "messages.h"

#include <math.h>
#include <stdlib.h>

enum { DISTANCE_COLUMN = 2 };

void add_pair_columns(call *self) {
    add_point_column(&self->table, 0, self->work->points);
    add_point_column(&self->table, 1, second_set(self->work));
    add_result_column(&self->table, "distance", VALUE_REAL, NULL);
}

void set_pairs(call *self, const nearpair_pairs *pairs, size_t repeats) {
    self->table.rows = pairs->count;
    set_points(&self->table, 0, pairs->i, repeats);
    set_points(&self->table, 1, pairs->j, 1);
    self->table.columns[DISTANCE_COLUMN].values = pairs->distance;
}

static void lay_out_pairs(call *self, const nearpair_pairs *pairs, size_t repeats) {
    job *work = self->work;
    if (self->table.column_count == 0) {
        add_pair_columns(self);
        add_kept_columns(&self->table, work->points, second_set(work));
    }
    set_pairs(self, pairs, repeats);
    if (work->picture)
        plot_add_pairs(work->picture, &self->table, NULL);
}

static void deliver_pairs(call *self, const nearpair_pairs *pairs, size_t repeats) {
    defer_signals(false);
    lay_out_pairs(self, pairs, repeats);
    deliver_whole(self, pairs->count);
}

static nearpair_status finish_pairs(call *self, nearpair_status status, nearpair_pairs *pairs) {
    if (status == NEARPAIR_OK)
        deliver_pairs(self, pairs, 1);
    nearpair_pairs_free(pairs);
    return status;
}

static nearpair_status finish_images(call *self, nearpair_status status, nearpair_pairs *pairs) {
    if (status == NEARPAIR_OK)
        deliver_pairs(self, pairs, 1);
    free_crystal_pairs(pairs);
    return status;
}

static uint64_t k_or_one(const call *self) {
    return self->work->wish->k > 0 ? self->work->wish->k : 1;
}

nearpair_status find_closest(call *self) {
    const request *wish = self->work->wish;
    /* Most of the published methods find one pair, which is all that -k 1 asks. */
    bool is_general = wish->algorithm == NEARPAIR_AUTO || wish->algorithm == NEARPAIR_BRUTE ||
                      wish->algorithm == NEARPAIR_LENHOF_SMID;
    nearpair_pairs pairs;
    nearpair_sort sort = wish->has_sort ? wish->sort : NEARPAIR_BY_DISTANCE;
    if (self->images.points && self->points->count > 0 && second_set(self->work)->count > 0)
        return finish_images(
            self, closest_crystal_pairs(&self->images, k_or_one(self), sort, &pairs), &pairs);
    if (wish->k > 1 || (wish->k == 1 && is_general) || self->work->geometry->has_labels) {
        return finish_pairs(self,
                            nearpair_closest_pairs_with_sort(self->points, self->other,
                                                             k_or_one(self), sort, &self->options,
                                                             &pairs, &self->error),
                            &pairs);
    }
    nearpair_pair pair;
    nearpair_status status =
        nearpair_closest_pair(self->points, self->other, &self->options, &pair, &self->error);
    if (status == NEARPAIR_OK)
        deliver_pairs(self, &(nearpair_pairs){1, &pair.i, &pair.j, &pair.distance}, 1);
    return status;
}

nearpair_status find_farthest(call *self) {
    nearpair_pairs pairs;
    return finish_pairs(self,
                        nearpair_farthest_pairs(self->points, self->other, k_or_one(self),
                                                &self->options, &pairs, &self->error),
                        &pairs);
}

nearpair_status find_tree(call *self) {
    nearpair_pairs pairs;
    return finish_pairs(
        self,
        nearpair_minimum_spanning_tree_with_min_points(self->points, min_points_of(self),
                                                       &self->options, &pairs, &self->error),
        &pairs);
}

static int on_pairs(void *context, const nearpair_pairs *chunk) {
    call *self = context;
    lay_out_pairs(self, chunk, 1);
    bool wants_more = deliver(self, chunk->count);
    /* A plot needs every pair, even when nobody reads the rows any longer. */
    return !wants_more && !(self->work->picture && exit_status() == STATUS_DONE);
}

static nearpair_status stream_within(call *self) {
    job *work = self->work;
    double radius = radius_of(self);
    nearpair_status status = NEARPAIR_OK;
    if (work->results.format->needs_total)
        status = count_within(self, &radius, 1, false, &work->results.total);
    if (status == NEARPAIR_OK)
        status = needs_images(self, radius)
                     ? stream_crystal_pairs(&self->images, radius, on_pairs, self)
                     : nearpair_stream_pairs_within(self->points, self->other, radius,
                                                    &self->options, on_pairs, self, &self->error);
    if (status == NEARPAIR_OK && !work->results.has_begun)
        deliver_pairs(self, &(nearpair_pairs){0}, 1);
    return status;
}

nearpair_status find_within(call *self) {
    const request *wish = self->work->wish;
    bool can_stream = wish->algorithm == NEARPAIR_AUTO || wish->algorithm == NEARPAIR_BRUTE;
    if (can_stream && wish->sort == NEARPAIR_UNSORTED)
        return stream_within(self);
    nearpair_pairs pairs;
    if (needs_images(self, radius_of(self)))
        return finish_images(
            self, list_crystal_pairs(&self->images, radius_of(self), wish->sort, &pairs), &pairs);
    return finish_pairs(self,
                        nearpair_pairs_within(self->points, self->other, radius_of(self),
                                              wish->sort, &self->options, &pairs, &self->error),
                        &pairs);
}

/* The places that hold no neighbour are left out, so k need not pass the number of points. */
static nearpair_status find_near_neighbors(call *self, size_t k, double radius) {
    size_t most = (self->other ? self->other : self->points)->count;
    bool has_images = needs_images(self, radius);
    k = k <= most || has_images ? k : most + 1;
    nearpair_neighbors found;
    nearpair_status status =
        has_images ? crystal_neighbors(&self->images, k, radius, &found)
                   : nearpair_nearest_neighbors_within(self->points, self->other, k, radius,
                                                       &self->options, &found, &self->error);
    if (status != NEARPAIR_OK) {
        nearpair_neighbors_free(&found);
        return status;
    }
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
    deliver_pairs(self, &pairs, 1);
    free(pairs.i);
    nearpair_neighbors_free(&found);
    return status;
}

nearpair_status find_neighbors(call *self) {

    size_t k = k_or_one(self) < SIZE_MAX ? (size_t)k_or_one(self) : SIZE_MAX;
    if (self->work->wish->radii || (self->images.points && second_set(self->work)->count > 0))
        return find_near_neighbors(self, k, self->work->wish->radii ? radius_of(self) : INFINITY);
    nearpair_neighbors found;
    nearpair_status status = nearpair_nearest_neighbors(self->points, self->other, k,
                                                        &self->options, &found, &self->error);
    if (status == NEARPAIR_OK)
        deliver_pairs(self, &(nearpair_pairs){found.count * k, NULL, found.index, found.distance},
                      k);
    nearpair_neighbors_free(&found);
    return status;
}

static void say_what_is_unmatched(const job *work, size_t matched) {
    size_t first = work->points->count - matched, second = work->other->count - matched;
    note("matched %zu pair%s; left unmatched: %zu row%s of %s and %zu row%s of %s", matched,
         plural(matched), first, plural(first), work->points->log->name, second, plural(second),
         work->other->log->name);
}

nearpair_status find_matches(call *self) {
    nearpair_pairs pairs;
    nearpair_status status = nearpair_match(self->points, self->other, radius_of(self),
                                            &self->options, &pairs, &self->error);
    if (status == NEARPAIR_OK)
        say_what_is_unmatched(self->work, pairs.count);
    if (self->work->picture) /* the points in none of them are marked */
        self->work->picture->keeps_all_pairs = true;
    return finish_pairs(self, status, &pairs);
}
