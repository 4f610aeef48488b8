/* One call of the library, and the function that makes it for each query. */
#ifndef CLI_CALL_H
#define CLI_CALL_H

#include "query/query.h"
#include "tables/space/crystal.h"

typedef struct call {
    job *work;
    nearpair_points views[2];
    const nearpair_points *points, *other;
    nearpair_options options;
    nearpair_error error;
    crystal images; /* has no points unless every image counts */
    results table;
} call;

/* Each also writes its answer. */
typedef nearpair_status finder(call *self);
finder find_closest, find_farthest, find_within, find_neighbors, find_matches, find_tree;
finder find_images, find_groups, find_kept_rows, find_sample, find_counts, find_distance;

/* The counts are doubles if they are weighted, and otherwise uint64_t. */
nearpair_status count_within(call *self, const double *radii, size_t rows, bool is_weighted,
                             void *counts);

/* Each writes the table's rows: some of them, false if no more are wanted; or all. */
bool deliver(call *self, size_t rows);
void deliver_whole(call *self, size_t rows);

/* Adds i, j and distance to the table. */
void add_pair_columns(call *self);

/* Points the table's columns at these pairs. With no `i`, each point has `repeats` of them. */
void set_pairs(call *self, const nearpair_pairs *pairs, size_t repeats);

static inline bool needs_images(const call *self, double radius) {
    return self->images.points && reaches_second_image(&self->images, radius);
}

static inline double radius_of(const call *self) {
    return *(const double *)self->work->radii.data;
}

static inline const point_set *second_set(const job *work) {
    return work->other ? work->other : work->points;
}

static inline size_t min_points_of(const call *self) {
    uint64_t count = self->work->wish->min_points;
    return count == 0 ? 1 : count < SIZE_MAX ? (size_t)count : SIZE_MAX;
}

#endif
