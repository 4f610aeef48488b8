/* The cosine distance. A point's normal form is its row scaled to length 1, and the distance is
 * half the squared distance between two of those: 1 - cos, without its cancellation. */
#ifndef NP_SPACE_COSINE_H
#define NP_SPACE_COSINE_H

#include "space/geometry.h"

NP_INLINE double np_sum_of_squares(const double *row, size_t dimension) {
    double sum = 0;
    for (size_t axis = 0; axis < dimension; axis++)
        sum += row[axis] * row[axis];
    return sum;
}

NP_INLINE void np_scale_row(double *row, size_t dimension, double sum) {
    if (!np_sum_is_safe(sum)) { /* a power of two changes no direction */
        double scale = sum < 1 ? 0x1p600 : 0x1p-600;
        for (size_t axis = 0; axis < dimension; axis++)
            row[axis] *= scale;
        sum = np_sum_of_squares(row, dimension);
    }
    double length = sqrt(sum);
    for (size_t axis = 0; axis < dimension; axis++)
        row[axis] /= length;
}

/* A row of zeros becomes NaN. Doing this twice can change the last bits. */
NP_INLINE void np_cosine_normalize(const np_space *space, double *rows, size_t count) {
    enum { ROWS_AT_ONCE = 4 }; /* each sum waits for its last addition, so several run together */
    size_t dimension = space->dimension;
    for (; count >= ROWS_AT_ONCE; count -= ROWS_AT_ONCE, rows += ROWS_AT_ONCE * dimension) {
        double sums[ROWS_AT_ONCE] = {0};
        for (size_t axis = 0; axis < dimension; axis++)
            for (size_t row = 0; row < ROWS_AT_ONCE; row++)
                sums[row] += rows[row * dimension + axis] * rows[row * dimension + axis];
        for (size_t row = 0; row < ROWS_AT_ONCE; row++)
            np_scale_row(rows + row * dimension, dimension, sums[row]);
    }
    for (; count > 0; count--, rows += dimension)
        np_scale_row(rows, dimension, np_sum_of_squares(rows, dimension));
}

/* The distance of a key, which is a sum of squares. */
static inline double np_cosine_of_key(double key) {
    return np_min(key / 2, 2);
}

/* The largest key whose distance is at most this. */
static inline double np_key_of_cosine(double distance) {
    double key = 2 * distance, next = np_from_bits(np_bits(fabs(key)) + 1);
    return distance >= 2 ? INFINITY : next / 2 <= distance ? next : key; /* subnormals round */
}

#endif
