/* What a query asks of a pair, beside its distance: that the colours of its points differ, or that
 * it be measured between two balls. */
#ifndef NP_INPUT_CONDITION_H
#define NP_INPUT_CONDITION_H

#include "base/common.h"

#include <math.h>
#include <stdbool.h>

#define NP_GREATEST_RADIUS 1e300 /* so that no sum of two overflows */

/* Each array goes by the indices of one set, and is NULL if there is none. One set is both. */
typedef struct np_condition {
    const int64_t *colors[2]; /* the labels of `different` */
    const double *radii[2];
    double greatest_radii[2];
} np_condition;

static inline bool np_has_balls(const np_condition *condition) {
    return condition->radii[0] || condition->radii[1];
}

static inline bool np_has_condition(const np_condition *condition) {
    return condition->colors[0] || np_has_balls(condition);
}

static inline double np_ball_radius(const np_condition *condition, size_t set, size_t point) {
    return condition->radii[set] ? condition->radii[set][point] : 0;
}

/* What a pair's gap is less than its distance. */
static inline double np_radii_of(const np_condition *condition, size_t i, size_t j) {
    return np_ball_radius(condition, 0, i) + np_ball_radius(condition, 1, j);
}

static inline bool np_share_color(const np_condition *condition, size_t i, size_t j) {
    return condition->colors[0] && condition->colors[0][i] == condition->colors[1][j];
}

/* What the query takes for a pair's distance: NaN, which no comparison holds for, if it does not
 * count. */
static inline double np_apply_condition(const np_condition *condition, size_t i, size_t j,
                                        double distance) {
    return np_share_color(condition, i, j) ? NAN : distance - np_radii_of(condition, i, j);
}

/* Two balls whose radii add up to at most `radii` are within a gap only if their centres are within
 * this, however that rounds. It is negative if no two can be. */
static inline double np_reach(double gap, double radii) {
    return radii > 0 ? gap + radii + (fabs(gap) + radii) * 0x1p-50 : gap;
}

/* The same for any two of the balls, and at least 0. */
static inline double np_widest_reach(const np_condition *condition, double gap) {
    return np_max(np_reach(gap, condition->greatest_radii[0] + condition->greatest_radii[1]), 0);
}

#endif
