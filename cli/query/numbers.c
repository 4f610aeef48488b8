/* The queries whose answers are counts or one distance. */
#include "query/call.h"

#include <stdlib.h>

nearpair_status find_counts(call *self) {
    const job *work = self->work;
    const double *radii = (const double *)work->radii.data;
    size_t rows = work->radii.size / sizeof *radii;
    bool is_weighted = work->wish->reading.weights || work->wish->other_weights;
    void *counts = allocate(rows, is_weighted ? sizeof(double) : sizeof(uint64_t));
    nearpair_status status =
        is_weighted
            ? nearpair_count_weighted_pairs(self->points, self->other, work->points->weights,
                                            work->other ? work->other->weights : NULL, radii, rows,
                                            &self->options, counts, &self->error)
            : nearpair_count_pairs(self->points, self->other, radii, rows, &self->options, counts,
                                   &self->error);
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
