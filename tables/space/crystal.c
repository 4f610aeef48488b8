/* A second image is at least half the shortest period away, so the library's answer stands up to
 * there. Past it, each set's images are listed, a share of its points at a time. */
#include "tables/space/crystal.h"

#include "tables/base/buffer.h"
#include "tables/points/floats.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Listing a share may take so much memory. Each builds a tree, so they must grow with the set. */
enum { SHARE_BYTES = 64 << 20, SHARE_BYTES_PER_POINT = 4096 };
static const double GROWTH = 1.26; /* of a radius, which doubles its ball */

/* Some points, with their rows among all, and any colours and radii. */
typedef struct gathering {
    buffer places, rows, colors, radii;
} gathering;

typedef struct search search;
struct search {
    const crystal *all;
    nearpair_options options; /* of the set in hand */
    double half_period;
    double reach; /* the most by which a gap is less than its distance */
    gathering sides[2];
    int64_t label;

    nearpair_status (*solve)(search *self);
    nearpair_status (*take)(search *self, const nearpair_pairs *share);
    bool is_full; /* a pair comes in both directions */
    bool is_over;
    double radius;
    uint64_t k;
    nearpair_sort sort;
    buffer found; /* a nearpair_pair for each */
    void *job;
};

static size_t budget_of(const nearpair_options *options) {
    return options->memory_budget ? options->memory_budget : nearpair_default_memory_budget();
}

static size_t count_of(const gathering *some) {
    return some->rows.size / sizeof(int64_t);
}

static void empty(gathering *some) {
    some->places.size = some->rows.size = some->colors.size = some->radii.size = 0;
}

static const double *radii_of(const crystal *all, size_t side) {
    return side && all->other ? all->options->other_radii : all->options->radii;
}

static double reach_of(const crystal *all) {
    double greatest[2] = {0, 0};
    for (size_t side = 0; side < 2; side++)
        for (size_t row = 0;
             radii_of(all, side) && row < (side && all->other ? all->other : all->points)->count;
             row++)
            greatest[side] = fmax(greatest[side], radii_of(all, side)[row]);
    return greatest[0] + greatest[1];
}

static void gather(search *self, size_t side, int64_t row) {
    const crystal *all = self->all;
    gathering *some = &self->sides[side];
    const nearpair_points *from = side && all->other ? all->other : all->points;
    const int64_t *colors =
        side && all->other ? all->options->other_different : all->options->different;
    if (colors)
        buffer_append(&some->colors, colors + row, sizeof *colors);
    if (radii_of(all, side))
        buffer_append(&some->radii, radii_of(all, side) + row, sizeof(double));
    buffer_append(&some->rows, &row, sizeof row);
    for (size_t axis = 0; axis < 3; axis++)
        buffer_append(&some->places,
                      &(double){float_at(from->data, from->type, 3 * (size_t)row + axis)},
                      sizeof(double));
}

static nearpair_status refuse(const search *self, nearpair_status status, const char *message) {
    *self->all->error = (nearpair_error){.row = -1};
    snprintf(self->all->error->message, sizeof self->all->error->message, "%s", message);
    return status;
}

/* Within one set, drops each point itself, and unless both are wanted, one direction of each pair.
 */
static size_t keep_pairs(const search *self, const int64_t *rows, nearpair_contacts *found) {
    size_t kept = 0;
    for (size_t at = 0; at < found->count; at++) {
        int64_t i = rows[found->i[at]],
                j = ((const int64_t *)self->sides[1].rows.data)[found->j[at]];
        const int64_t *shift = found->shift + 3 * at;
        int64_t way = i != j ? j - i : shift[0] ? shift[0] : shift[1] ? shift[1] : shift[2];
        if (self->all->other || (self->is_full ? way != 0 : way > 0)) {
            found->i[kept] = i;
            found->j[kept] = j;
            found->distance[kept++] = found->distance[at];
        }
    }
    return kept;
}

/* Hands on the images within the radius of the first side's points, with all of one point's
 * together. */
static nearpair_status visit_images(search *self, double radius) {
    size_t count = count_of(&self->sides[0]), step = count, others = count_of(&self->sides[1]);
    nearpair_points other = {self->sides[1].places.data, others, 3, 0, 0, NEARPAIR_DOUBLE};
    nearpair_options options = self->options;
    size_t budget = budget_of(&options), modest = SHARE_BYTES + SHARE_BYTES_PER_POINT * others;
    nearpair_status status = NEARPAIR_OK;
    for (size_t done = 0; done < count && status == NEARPAIR_OK && !self->is_over;) {
        step = step < count - done ? step : count - done;
        nearpair_points share = {
            (double *)self->sides[0].places.data + 3 * done, step, 3, 0, 0, NEARPAIR_DOUBLE};
        options.memory_budget = step > 1 && modest < budget ? modest : budget;
        const gathering *sides = self->sides;
        options.different = options.different ? (const int64_t *)sides[0].colors.data + done : NULL;
        options.radii = options.radii ? (const double *)sides[0].radii.data + done : NULL;
        options.other_different = (const int64_t *)sides[1].colors.data;
        options.other_radii = (const double *)sides[1].radii.data;
        nearpair_contacts found;
        status =
            nearpair_periodic_pairs(&share, &other, radius, 0, &options, &found, self->all->error);
        if (status == NEARPAIR_OVER_BUDGET && step > 1) {
            step = (step + 3) / 4;
            status = NEARPAIR_OK;
        } else if (status == NEARPAIR_OK) {
            size_t kept = keep_pairs(self, (int64_t *)self->sides[0].rows.data + done, &found);
            status =
                kept > 0
                    ? self->take(self, &(nearpair_pairs){kept, found.i, found.j, found.distance})
                    : status;
            done += step;
        }
        nearpair_contacts_free(&found);
    }
    return status;
}

/* Links each row to the next with its label, after a head for each label. */
static int64_t *chain_rows(const int64_t *labels, size_t count, size_t label_count) {
    int64_t *heads = allocate(label_count + count, sizeof *heads);
    memset(heads, -1, label_count * sizeof *heads);
    for (size_t row = count; row-- > 0;) {
        int64_t *head = &heads[labels ? labels[row] : 0];
        heads[label_count + row] = *head;
        *head = (int64_t)row;
    }
    return heads;
}

/* The library would name a row by its place in a share. */
static nearpair_status check_input(const crystal *all) {
    return nearpair_count_pairs(all->points, all->other, NULL, 0, all->options, NULL, all->error);
}

static nearpair_status solve_each_set(search *self) {
    const crystal *all = self->all;
    const nearpair_points *sides[] = {all->points, all->other ? all->other : all->points};
    const int64_t *labels[] = {all->options->by,
                               all->other ? all->options->other_by : all->options->by};
    size_t label_count = 1;
    self->reach = reach_of(all);
    for (size_t side = 0; side < 2; side++)
        for (size_t row = 0; labels[side] && row < sides[side]->count; row++)
            label_count = (size_t)labels[side][row] < label_count ? label_count
                                                                  : (size_t)labels[side][row] + 1;
    int64_t *chains[] = {chain_rows(labels[0], sides[0]->count, label_count),
                         chain_rows(labels[1], sides[1]->count, label_count)};
    nearpair_status status = radii_of(all, 0) || radii_of(all, 1) ? check_input(all) : NEARPAIR_OK;
    for (size_t label = 0; label < label_count && status == NEARPAIR_OK && !self->is_over;
         label++) {
        for (size_t side = 0; side < 2; side++) {
            empty(&self->sides[side]);
            for (int64_t row = chains[side][label]; row >= 0;
                 row = chains[side][label_count + (size_t)row])
                gather(self, side, row);
        }
        self->label = (int64_t)label;
        self->options = *all->options;
        self->options.by = self->options.other_by = NULL;
        self->options.cell =
            all->options->cell_count > 1 ? all->options->cell + 9 * label : all->options->cell;
        self->options.cell_count = 0;
        self->half_period = nearpair_shortest_period(&self->options, 3) / 2;
        if (isinf(self->radius) && self->k == 0 && isfinite(self->half_period))
            status = refuse(self, NEARPAIR_INVALID_POINTS,
                            "a crystal has no end of pairs within an infinite radius: "
                            "`nearest-image` takes each once");
        else if (count_of(&self->sides[0]) > 0 && count_of(&self->sides[1]) > 0)
            status = self->solve(self);
    }
    for (size_t side = 0; side < 2; side++) {
        free(chains[side]);
        buffer_free(&self->sides[side].places);
        buffer_free(&self->sides[side].rows);
        buffer_free(&self->sides[side].colors);
        buffer_free(&self->sides[side].radii);
    }
    return status;
}

/* The two may be rounded differently. */
static bool is_before_second_image(double distance, double half_period) {
    return isinf(half_period) || distance < half_period * (1 - 1e-9);
}

bool reaches_second_image(const crystal *all, double radius) {
    double period = nearpair_shortest_period(all->options, all->points->dimension);
    return !isnan(period) && !is_before_second_image(radius + reach_of(all), period / 2);
}

/* ---- Streams and counts ---------------------------------------------------------------------- */

static nearpair_status visit_all(search *self) {
    return visit_images(self, self->radius);
}

typedef struct consumer {
    nearpair_pairs_fn consume;
    void *context;
} consumer;

static nearpair_status pass_on(search *self, const nearpair_pairs *share) {
    const consumer *job = self->job;
    self->is_over = job->consume(job->context, share) != 0;
    return NEARPAIR_OK;
}

nearpair_status stream_crystal_pairs(const crystal *all, double radius, nearpair_pairs_fn consume,
                                     void *context) {
    return solve_each_set(&(search){all, .solve = visit_all, .take = pass_on, .radius = radius,
                                    .job = &(consumer){consume, context}});
}

typedef struct tally {
    const double *weights[2], *radii; /* the last in ascending order */
    size_t radius_count;
    double *shells;
} tally;

static int compare_reals(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static size_t shell_of(const tally *job, double distance) {
    size_t low = 0, high = job->radius_count - 1;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (job->radii[middle] < distance)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int add_to_shells(void *context, const nearpair_pairs *share) {
    const tally *job = context;
    for (size_t at = 0; at < share->count; at++)
        job->shells[shell_of(job, share->distance[at])] +=
            (job->weights[0] ? job->weights[0][share->i[at]] : 1) *
            (job->weights[1] ? job->weights[1][share->j[at]] : 1);
    return 0;
}

nearpair_status count_crystal_pairs(const crystal *all, const double *weights,
                                    const double *other_weights, const double *radii,
                                    size_t radius_count, double *sums) {
    double *sorted =
        memcpy(allocate(2 * radius_count, sizeof *sorted), radii, radius_count * sizeof *radii);
    qsort(sorted, radius_count, sizeof *sorted, compare_reals);
    tally job = {{weights, all->other ? other_weights : weights},
                 sorted,
                 radius_count,
                 sorted + radius_count};
    nearpair_status status =
        stream_crystal_pairs(all, sorted[radius_count - 1], add_to_shells, &job);
    for (size_t at = 1; at < radius_count; at++)
        job.shells[at] += job.shells[at - 1];
    for (size_t at = 0; at < radius_count; at++)
        sums[at] = job.shells[shell_of(&job, radii[at])];
    free(sorted);
    return status;
}

static int add_partners(void *counts, const nearpair_pairs *share) {
    for (size_t at = 0; at < share->count; at++)
        ((int64_t *)counts)[share->i[at]]++;
    return 0;
}

nearpair_status count_crystal_partners(const crystal *all, double radius, int64_t *counts) {
    for (size_t row = 0; row < all->points->count; row++)
        counts[row] = 0;
    return solve_each_set(&(search){all, .solve = visit_all, .take = pass_on, .is_full = true,
                                    .radius = radius, .job = &(consumer){add_partners, counts}});
}

/* ---- Lists ----------------------------------------------------------------------------------- */

static size_t found_count(const search *self) {
    return self->found.size / sizeof(nearpair_pair);
}

static int compare_by_index(const void *first, const void *second) {
    const nearpair_pair *a = first, *b = second;
    if (a->i != b->i || a->j != b->j)
        return (a->i != b->i ? a->i < b->i : a->j < b->j) ? -1 : 1;
    return compare_reals(&a->distance, &b->distance);
}

static int compare_by_distance(const void *first, const void *second) {
    int order = compare_reals(&((const nearpair_pair *)first)->distance,
                              &((const nearpair_pair *)second)->distance);
    return order != 0 ? order : compare_by_index(first, second);
}

static void sort_from(search *self, size_t first, nearpair_sort sort) {
    if (first < found_count(self))
        qsort((nearpair_pair *)self->found.data + first, found_count(self) - first,
              sizeof(nearpair_pair),
              sort == NEARPAIR_BY_INDEX ? compare_by_index : compare_by_distance);
}

/* The list grows by half at a time, and is copied once. */
static nearpair_status check_room(const search *self, uint64_t more) {
    size_t most = budget_of(&self->options) / (3 * sizeof(nearpair_pair));
    return more <= most && found_count(self) + more <= most
               ? NEARPAIR_OK
               : refuse(self, NEARPAIR_OVER_BUDGET,
                        "the crystal's pairs would pass the memory budget");
}

static nearpair_status append(search *self, const nearpair_pairs *share) {
    nearpair_status status = check_room(self, share->count);
    for (size_t at = 0; status == NEARPAIR_OK && at < share->count; at++)
        buffer_append(&self->found,
                      &(nearpair_pair){share->i[at], share->j[at], share->distance[at]},
                      sizeof(nearpair_pair));
    return status;
}

static nearpair_status finish_list(search *self, nearpair_pairs *result) {
    nearpair_status status = solve_each_set(self);
    size_t count = status == NEARPAIR_OK ? found_count(self) : 0;
    *result = (nearpair_pairs){count, allocate(count, sizeof(int64_t)),
                               allocate(count, sizeof(int64_t)), allocate(count, sizeof(double))};
    for (size_t at = 0; at < count; at++) {
        nearpair_pair pair = ((const nearpair_pair *)self->found.data)[at];
        result->i[at] = pair.i;
        result->j[at] = pair.j;
        result->distance[at] = pair.distance;
    }
    buffer_free(&self->found);
    return status;
}

void free_crystal_pairs(nearpair_pairs *pairs) {
    free(pairs->i);
    free(pairs->j);
    free(pairs->distance);
}

static nearpair_status list_set(search *self) {
    size_t first = found_count(self);
    nearpair_status status = visit_all(self);
    sort_from(self, self->sort == NEARPAIR_UNSORTED ? SIZE_MAX : first, self->sort);
    return status;
}

nearpair_status list_crystal_pairs(const crystal *all, double radius, nearpair_sort sort,
                                   nearpair_pairs *result) {
    return finish_list(
        &(search){all, .solve = list_set, .take = append, .radius = radius, .sort = sort}, result);
}

/* The job is what remains of the closest pairs at their nearest images. */
static nearpair_status rank_set(search *self) {
    nearpair_pairs *rest = self->job, own = *rest;
    const int64_t *labels = self->all->options->by;
    for (own.count = 0;
         own.count < rest->count && (!labels || labels[own.i[own.count]] == self->label);)
        own.count++;
    if (own.count > 0)
        *rest = (nearpair_pairs){rest->count - own.count, own.i + own.count, own.j + own.count,
                                 own.distance + own.count};
    double bound = own.count == self->k ? own.distance[own.count - 1] : INFINITY;
    size_t first = found_count(self);
    bool is_known = is_before_second_image(bound + self->reach, self->half_period) ||
                    (own.count == 0 && self->options.different);
    nearpair_status status = is_known ? append(self, &own) : check_room(self, self->k);
    for (double radius = self->half_period;
         status == NEARPAIR_OK && !is_known && found_count(self) - first < self->k;) {
        self->found.size = first * sizeof(nearpair_pair);
        radius *= GROWTH;
        status = visit_images(self, fmax(fmin(radius - self->reach, bound), 0));
    }
    sort_from(self, is_known ? SIZE_MAX : first, NEARPAIR_BY_DISTANCE);
    if (found_count(self) - first > self->k)
        self->found.size = (first + (size_t)self->k) * sizeof(nearpair_pair);
    sort_from(self, self->sort == NEARPAIR_BY_INDEX ? first : SIZE_MAX, self->sort);
    return status;
}

nearpair_status closest_crystal_pairs(const crystal *all, uint64_t k, nearpair_sort sort,
                                      nearpair_pairs *result) {
    nearpair_pairs nearest;
    *result = (nearpair_pairs){0};
    nearpair_status status =
        nearpair_closest_pairs(all->points, all->other, k, all->options, &nearest, all->error);
    nearpair_pairs rest = nearest;
    if (status == NEARPAIR_OK)
        status = finish_list(
            &(search){all, .solve = rank_set, .take = append, .k = k, .sort = sort, .job = &rest},
            result);
    nearpair_pairs_free(&nearest);
    return status;
}

/* ---- Neighbours ------------------------------------------------------------------------------ */

static nearpair_status rank_rows(search *self, const nearpair_pairs *share) {
    nearpair_neighbors *result = self->job;
    nearpair_status status = NEARPAIR_OK;
    for (size_t first = 0, end = 0; status == NEARPAIR_OK && first < share->count; first = end) {
        while (end < share->count && share->i[end] == share->i[first])
            end++;
        self->found.size = 0;
        status = append(self, &(nearpair_pairs){end - first, share->i + first, share->j + first,
                                                share->distance + first});
        sort_from(self, 0, NEARPAIR_BY_DISTANCE);
        const nearpair_pair *ranked = (const nearpair_pair *)self->found.data;
        for (size_t at = 0; at < result->k && at < found_count(self); at++) {
            result->index[(size_t)ranked->i * result->k + at] = ranked[at].j;
            result->distance[(size_t)ranked->i * result->k + at] = ranked[at].distance;
        }
    }
    return status;
}

/* Keeps on the first side only the points whose last neighbour is not known to be within `reach`.
 */
static void keep_unfinished(search *self, double reach) {
    const nearpair_neighbors *result = self->job;
    gathering *side = &self->sides[0];
    size_t count = count_of(side);
    empty(side);
    for (size_t at = 0; at < count; at++) {
        int64_t row = ((const int64_t *)side->rows.data)[at];
        bool meets_no_other_color = self->options.different && isinf(self->radius) &&
                                    result->index[(size_t)row * result->k] < 0;
        if (result->distance[((size_t)row + 1) * result->k - 1] > reach && !meets_no_other_color)
            gather(self, 0, row);
    }
}

static nearpair_status complete_rows(search *self) {
    nearpair_status status = NEARPAIR_OK;
    for (double reach = self->half_period * (1 - 1e-9);
         status == NEARPAIR_OK && reach < self->radius;) {
        keep_unfinished(self, reach);
        if (count_of(&self->sides[0]) == 0)
            break;
        reach = fmin(reach * GROWTH, self->radius);
        status = visit_images(self, reach);
    }
    return status;
}

nearpair_status crystal_neighbors(const crystal *all, size_t k, double max_distance,
                                  nearpair_neighbors *result) {
    nearpair_status status = nearpair_nearest_neighbors_within(
        all->points, all->other, k, max_distance, all->options, result, all->error);
    search self = {
        all,    .solve = complete_rows, .take = rank_rows, .is_full = true, .radius = max_distance,
        .k = k, .job = result};
    if (status == NEARPAIR_OK)
        status = solve_each_set(&self);
    buffer_free(&self.found);
    return status;
}
