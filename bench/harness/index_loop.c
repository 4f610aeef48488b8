/* Asks an index about one point at a time, as a C program would. */
#include <nearpair.h>

#include <math.h>

#define MOST_WITHIN 16384 /* far more than the benchmark's radius holds */

/* NULL on failure. */
nearpair_index *loop_create(const double *data, size_t count, size_t dimension) {
    const nearpair_points points = {.data = data, .count = count, .dimension = dimension};
    nearpair_index *index = NULL;
    return nearpair_index_create(&points, NULL, &index, NULL) == NEARPAIR_OK ? index : NULL;
}

nearpair_status loop_nearest(const nearpair_index *index, const double *queries, size_t count,
                             size_t dimension, size_t k, int64_t *found, double *distance) {
    for (size_t i = 0; i < count; i++) {
        const nearpair_status status = nearpair_index_nearest(
            index, queries + i * dimension, k, INFINITY, found + i * k, distance + i * k);
        if (status != NEARPAIR_OK)
            return status;
    }
    return NEARPAIR_OK;
}

/* For each query, sums its neighbours' indices, counted from 1. */
nearpair_status loop_within(const nearpair_index *index, const double *queries, size_t count,
                            size_t dimension, double radius, int64_t *sums) {
    static int64_t found[MOST_WITHIN];
    static double distance[MOST_WITHIN];
    for (size_t i = 0; i < count; i++) {
        size_t within = 0;
        const nearpair_status status = nearpair_index_within(index, queries + i * dimension, radius,
                                                             MOST_WITHIN, found, distance, &within);
        if (status != NEARPAIR_OK)
            return status;
        if (within > MOST_WITHIN)
            return NEARPAIR_OVER_BUDGET;
        int64_t sum = 0;
        for (size_t at = 0; at < within; at++)
            sum += found[at] + 1;
        sums[i] = sum;
    }
    return NEARPAIR_OK;
}
