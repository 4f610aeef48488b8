/* Sorts the points by x. In space, the sweep takes a step for each pair that is within delta in
 * both x and y, so this looks for the two axes that leave the fewest such pairs. No measure of one
 * axis alone can find them: the points of a mast are told apart only by the axis along which the
 * ground is flat. */
#include "engines/published/sweep/x_queue.h"

#include "base/memory.h"
#include "collect/best.h"

/* About what the sweep can take in the plane. Looking for better axes would cost more. */
enum { FEW_STEPS_PER_POINT = 8 };

static bool sort_by(np_x_queue *queue, size_t axis) {
    queue->x_axis = axis;
    return np_rearrange(&queue->points, np_order_along(&queue->points, axis));
}

/* Measures each of the first `pairs` points against the next, and keeps the closest. */
static bool measure_successive(np_x_queue *queue, size_t pairs) {
    const np_point_set *set = &queue->points;
    size_t point = 0;
    for (size_t tally = 0; point < pairs && np_pace(set->call, &tally, set->dimension); point++) {
        double distance = np_distance_in(set, point, point + 1);
        if (np_bits(distance) < queue->closest.key)
            queue->closest = np_pair_item(set, point, point + 1, distance);
    }
    np_count_distances(set->call, point);
    return np_ok(set->call);
}

/* For each axis as y, estimates the steps that the sweep would take if delta never fell. A random
 * point of each delta-slice stands for the whole slice. */
static void estimate_steps(const np_x_queue *queue, uint64_t *steps) {
    const np_point_set *set = &queue->points;
    double delta = np_from_bits(queue->closest.key);
    memset(steps, 0, set->dimension * sizeof *steps);
    for (size_t tail = 0, current = 1, tally = 0;
         current < set->count && np_pace(set->call, &tally, set->dimension);) {
        if (tail < current && np_x_gap(queue, tail, current) >= delta) {
            tail++;
            continue;
        }
        size_t slice = current - tail;
        const double *a = np_row(set, tail + np_draw(current, slice)), *b = np_row(set, current++);
        for (size_t axis = 0; axis < set->dimension; axis++)
            steps[axis] += fabs(a[axis] - b[axis]) < delta ? slice : 0;
    }
}

/* The axis other than x with the fewest steps, and the first in rank among equals. */
static size_t best_y(const np_x_queue *queue, const np_item *ranked, const uint64_t *steps) {
    size_t best = (size_t)ranked[ranked[0].tie == queue->x_axis].tie;
    for (size_t rank = 0; rank < queue->points.dimension; rank++)
        if (ranked[rank].tie != queue->x_axis && steps[ranked[rank].tie] < steps[best])
            best = (size_t)ranked[rank].tie;
    return best;
}

/* Finds the best y for an x. While that leaves many steps, y becomes x and gets its own best
 * partner, for as long as this halves them. In 3-D, two turns try every pair of axes. */
static bool choose_axes_in_space(np_x_queue *queue, const np_item *ranked) {
    const np_point_set *set = &queue->points;
    uint64_t *steps = np_allocate(set->call, set->dimension, sizeof *steps), before = UINT64_MAX;
    if (!steps)
        return false;
    for (size_t x_axis = (size_t)ranked[0].tie;; x_axis = queue->y_axis) {
        if (!sort_by(queue, x_axis) || !measure_successive(queue, set->count - 1))
            return false;
        estimate_steps(queue, steps);
        queue->y_axis = best_y(queue, ranked, steps);
        uint64_t fewest = steps[queue->y_axis];
        if (fewest <= (uint64_t)set->count * FEW_STEPS_PER_POINT || fewest > before / 2)
            return np_ok(set->call);
        before = fewest;
    }
}

bool np_x_queue_init(np_problem *problem, np_x_queue *queue) {
    *queue = (np_x_queue){.y_axis = 1, .closest = NP_NO_ITEM};
    if (!np_point_set_load(problem, &queue->points))
        return false;
    if (queue->points.dimension == 2)
        return sort_by(queue, 0) && measure_successive(queue, 1);
    const np_item *ranked = np_rank_axes(&queue->points);
    return ranked && choose_axes_in_space(queue, ranked);
}
