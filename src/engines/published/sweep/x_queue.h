/* The chapter's initX, which in space must first choose two of the axes to be x and y. */
#ifndef NP_PUBLISHED_SWEEP_X_QUEUE_H
#define NP_PUBLISHED_SWEEP_X_QUEUE_H

#include "engines/published/point_set.h"

typedef struct np_x_queue {
    np_point_set points; /* numbered in order of x */
    size_t x_axis, y_axis;
    np_item closest; /* a pair to start from, no farther apart than the first two points */
} np_x_queue;

bool np_x_queue_init(np_problem *problem, np_x_queue *queue);

static inline double np_x_gap(const np_x_queue *queue, size_t left, size_t right) {
    return np_row(&queue->points, right)[queue->x_axis] -
           np_row(&queue->points, left)[queue->x_axis];
}

#endif
