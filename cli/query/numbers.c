/* The queries whose answers are counts or one distance. */
#include "query/call.h"

#include <math.h>
#include <stdlib.h>

nearpair_status count_within(call *self, const double *radii, size_t rows, bool is_weighted,
                             void *counts) {
    const job *work = self->work;
    const double *weights = work->points->weights,
                 *other_weights = work->other ? work->other->weights : NULL;
    double largest = 0;
    for (size_t at = 0; at < rows; at++)
        largest = fmax(largest, radii[at]);
    if (!needs_images(self, largest))
        return is_weighted ? nearpair_count_weighted_pairs(self->points, self->other, weights,
                                                           other_weights, radii, rows,
                                                           &self->options, counts, &self->error)
                           : nearpair_count_pairs(self->points, self->other, radii, rows,
                                                  &self->options, counts, &self->error);
    double *sums = is_weighted ? counts : allocate(rows, sizeof *sums);
    nearpair_status status =
        count_crystal_pairs(&self->images, weights, other_weights, radii, rows, sums);
    for (size_t at = 0; !is_weighted && at < rows; at++)
        ((uint64_t *)counts)[at] = (uint64_t)sums[at];
    if (!is_weighted)
        free(sums);
    return status;
}

static nearpair_status count_each(call *self) {
    const point_set *points = self->work->points;
    int64_t *counts = allocate(points->count, sizeof *counts);
    nearpair_status status =
        needs_images(self, radius_of(self))
            ? count_crystal_partners(&self->images, radius_of(self), counts)
            : nearpair_neighbor_counts(self->points, self->other, radius_of(self), &self->options,
                                       counts, &self->error);
    add_point_column(&self->table, 0, points);
    add_result_column(&self->table, "count", VALUE_COUNT, counts);
    add_kept_columns(&self->table, points, NULL);
    if (status == NEARPAIR_OK)
        deliver_whole(self, points->count);
    free(counts);
    return status;
}

nearpair_status find_counts(call *self) {
    const job *work = self->work;
    if (work->wish->wants_each)
        return count_each(self);
    const double *radii = (const double *)work->radii.data;
    size_t rows = work->radii.size / sizeof *radii;
    bool is_weighted = work->wish->reading.weights || work->wish->other_weights;
    void *counts = allocate(rows, is_weighted ? sizeof(double) : sizeof(uint64_t));
    nearpair_status status = count_within(self, radii, rows, is_weighted, counts);
    add_result_column(&self->table, "radius", VALUE_REAL, radii);
    add_result_column(&self->table, "count", is_weighted ? VALUE_REAL : VALUE_COUNT, counts);
    if (status == NEARPAIR_OK)
        deliver_whole(self, rows);
    free(counts);
    return status;
}

nearpair_status find_distance(call *self) {
    const request *wish = self->work->wish;
    double distance;
    nearpair_status status =
        wish->rank > 0 ? nearpair_kth_distance(self->points, self->other, wish->rank,
                                               &self->options, &distance, &self->error)
                       : nearpair_distance_quantile(self->points, self->other, wish->quantile,
                                                    &self->options, &distance, &self->error);
    add_result_column(&self->table, "distance", VALUE_REAL, &distance);
    if (status == NEARPAIR_OK)
        deliver_whole(self, 1);
    return status;
}
