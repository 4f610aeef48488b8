/* Scales rows to length 1. */
#include "space/cosine.h"

enum { ROWS_AT_ONCE = 4 }; /* each sum waits for its last addition, so several run side by side */

static double sum_of_squares(const double *row, size_t dimension) {
    double sum = 0;
    for (size_t axis = 0; axis < dimension; axis++)
        sum += row[axis] * row[axis];
    return sum;
}

static void scale_row(double *row, size_t dimension, double sum) {
    if (!np_sum_is_safe(sum)) { /* a power of two changes no direction */
        double scale = sum < 1 ? 0x1p600 : 0x1p-600;
        for (size_t axis = 0; axis < dimension; axis++)
            row[axis] *= scale;
        sum = sum_of_squares(row, dimension);
    }
    double length = sqrt(sum);
    for (size_t axis = 0; axis < dimension; axis++)
        row[axis] /= length;
}

void np_cosine_normalize(const np_space *space, double *rows, size_t count) {
    size_t dimension = space->dimension;
    for (; count >= ROWS_AT_ONCE; count -= ROWS_AT_ONCE, rows += ROWS_AT_ONCE * dimension) {
        double sums[ROWS_AT_ONCE] = {0};
        for (size_t axis = 0; axis < dimension; axis++)
            for (size_t row = 0; row < ROWS_AT_ONCE; row++)
                sums[row] += rows[row * dimension + axis] * rows[row * dimension + axis];
        for (size_t row = 0; row < ROWS_AT_ONCE; row++)
            scale_row(rows + row * dimension, dimension, sums[row]);
    }
    for (; count > 0; count--, rows += dimension)
        scale_row(rows, dimension, sum_of_squares(rows, dimension));
}
