/* Halves the points again and again along their widest axis, at a whole number of panels. */
#include "engines/dense/order.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/sort.h"
#include "base/threads.h"

enum { SAMPLE = 32, POINTS_PER_WORKER = 1 << 12 };

typedef struct {
    np_call *call;
    const np_codes *codes;
    size_t count, panels_in_range;
    np_item *items; /* each `tie` is a point */
    np_order *order;
} ordering_job;

static float coordinate(const np_codes *codes, uint64_t point, size_t axis) {
    return codes->sizes[point].step * (float)np_codes_at(codes, point)[axis];
}

static size_t widest_axis(const np_codes *codes, const np_item *items, size_t count) {
    float spreads[NP_LEAST_PROJECTION] = {0};
    for (size_t at = 0; at < SAMPLE; at++) {
        uint64_t a = items[np_draw(2 * at, count)].tie, b = items[np_draw(2 * at + 1, count)].tie;
        for (size_t axis = 0; axis < NP_LEAST_PROJECTION; axis++)
            spreads[axis] += fabsf(coordinate(codes, a, axis) - coordinate(codes, b, axis));
    }
    size_t widest = 0;
    for (size_t axis = 1; axis < NP_LEAST_PROJECTION; axis++)
        widest = spreads[axis] > spreads[widest] ? axis : widest;
    return widest;
}

static void halve_range(void *context, size_t range, size_t worker) {
    (void)worker;
    const ordering_job *job = context;
    size_t size = job->panels_in_range * NP_PANEL,
           count = np_min_size(size, job->count - range * size);
    np_item *items = job->items + range * size;
    if (count <= size / 2)
        return;
    size_t axis = widest_axis(job->codes, items, count);
    for (NP_EACH(at, count, job->call))
        items[at].key = np_signed_key(coordinate(job->codes, items[at].tie, axis));
    np_select(job->call, items, count, size / 2);
}

static void finish_panel(void *context, size_t panel, size_t worker) {
    (void)worker;
    const ordering_job *job = context;
    size_t first = panel * NP_PANEL, end = np_min_size(first + NP_PANEL, job->count);
    for (size_t position = first; position < end; position++) {
        uint32_t point = job->order->points[position] = (uint32_t)job->items[position].tie;
        float unknown = job->codes->sizes[point].step == 0 ? 0x1p60f : 0;
        np_panel_box own;
        for (size_t axis = 0; axis < NP_LEAST_PROJECTION; axis++) {
            own.low[axis] = coordinate(job->codes, point, axis) - unknown;
            own.high[axis] = coordinate(job->codes, point, axis) + unknown;
        }
        if (position == first)
            job->order->boxes[panel] = own;
        np_widen_box(&job->order->boxes[panel], &own);
    }
}

bool np_order_points(np_call *call, const np_codes *projected, size_t count, np_order *order) {
    NP_ASSERT(projected->axes == NP_LEAST_PROJECTION);
    size_t panels = np_divide_up(count, NP_PANEL);
    size_t workers = np_workers(call, (double)count, POINTS_PER_WORKER);
    *order = (np_order){np_allocate(call, count, sizeof *order->points),
                        np_allocate(call, panels, sizeof *order->boxes), projected->error};
    ordering_job job = {call, projected, count, 1, np_allocate(call, count, sizeof *job.items),
                        order};
    if (!job.items)
        return false;
    for (NP_EACH(point, count, call))
        job.items[point].tie = point;
    while (job.panels_in_range < panels)
        job.panels_in_range *= 2;
    for (; job.panels_in_range > 1; job.panels_in_range /= 2)
        np_parallel(call, workers, np_divide_up(panels, job.panels_in_range), halve_range, &job);
    np_parallel(call, workers, panels, finish_panel, &job);
    np_free(call, job.items);
    return np_ok(call);
}
