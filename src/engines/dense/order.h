/* An order of one set in which each panel of points lies close together, with the panels' boxes in
 * the least projection. Close pairs are then met early, and far panels are passed over. */
#ifndef NP_DENSE_ORDER_H
#define NP_DENSE_ORDER_H

#include "engines/dense/axes.h"

typedef struct np_panel_box {
    float low[NP_LEAST_PROJECTION], high[NP_LEAST_PROJECTION];
} np_panel_box;

typedef struct np_order {
    uint32_t *points; /* NULL for the caller's order */
    np_panel_box *boxes;
    double error; /* in steps, of the projection that the boxes hold */
} np_order;

bool np_order_points(np_call *call, const np_codes *projected, size_t count, np_order *order);

static inline void np_widen_box(np_panel_box *box, const np_panel_box *other) {
    for (size_t axis = 0; axis < NP_LEAST_PROJECTION; axis++) {
        box->low[axis] = other->low[axis] < box->low[axis] ? other->low[axis] : box->low[axis];
        box->high[axis] = other->high[axis] > box->high[axis] ? other->high[axis] : box->high[axis];
    }
}

/* No pair between two boxes passes with a smaller allowance than this. */
static inline float np_least_allowance(const np_panel_box *a, const np_panel_box *b) {
    float sums[4] = {0};
    for (size_t axis = 0; axis < NP_LEAST_PROJECTION; axis++) {
        float above = a->low[axis] - b->high[axis], below = b->low[axis] - a->high[axis];
        float gap = above > below ? above : below;
        gap = gap > 0 ? gap : 0;
        sums[axis % 4] += gap * gap;
    }
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) / 2;
}

#endif
