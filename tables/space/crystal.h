/* The queries that take every image in a crystal, a point's own included. Each has the arguments of
 * the library's query, which takes only the nearest image. Any labels count from 0 with no gaps. */
#ifndef TABLES_CRYSTAL_H
#define TABLES_CRYSTAL_H

#include "nearpair.h"

#include <stdbool.h>

typedef struct crystal {
    const nearpair_points *points, *other; /* in 3-D, row by row; the second may be NULL */
    const nearpair_options *options;
    nearpair_error *error;
} crystal;

/* If it does not, the library's own query gives the same. */
bool reaches_second_image(const crystal *all, double radius);

nearpair_status stream_crystal_pairs(const crystal *all, double radius, nearpair_pairs_fn consume,
                                     void *context);

/* Release these two's results with free_crystal_pairs, whatever the outcome. */
nearpair_status list_crystal_pairs(const crystal *all, double radius, nearpair_sort sort,
                                   nearpair_pairs *result);
nearpair_status closest_crystal_pairs(const crystal *all, uint64_t k, nearpair_sort sort,
                                      nearpair_pairs *result);
void free_crystal_pairs(nearpair_pairs *pairs);

/* Either set's weights may be NULL. Whole sums are exact below 2^53. */
nearpair_status count_crystal_pairs(const crystal *all, const double *weights,
                                    const double *other_weights, const double *radii,
                                    size_t radius_count, double *sums);

nearpair_status count_crystal_partners(const crystal *all, double radius, int64_t *counts);

nearpair_status crystal_neighbors(const crystal *all, size_t k, double max_distance,
                                  nearpair_neighbors *result);

#endif
