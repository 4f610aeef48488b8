/* A problem's points, set aside while the plan asks about other ones in the same call. */
#ifndef NP_PLAN_RESTATED_H
#define NP_PLAN_RESTATED_H

#include "input/problem.h"

typedef struct np_stated {
    bool two_sets;
    nearpair_points sets[2];
    const nearpair_index *indexes[2];
} np_stated;

static inline np_stated np_stated_in(const np_problem *problem) {
    return (np_stated){problem->two_sets,
                       {problem->sets[0], problem->sets[1]},
                       {problem->indexes[0], problem->indexes[1]}};
}

/* Makes these the problem's points. With one set only the first is read. */
static inline void np_restate(np_problem *problem, np_stated stated) {
    problem->two_sets = stated.two_sets;
    for (size_t set = 0; set < 2; set++) {
        problem->sets[set] = stated.sets[set && stated.two_sets];
        problem->indexes[set] = stated.indexes[set && stated.two_sets];
    }
    uint64_t count = stated.sets[0].count;
    problem->pair_count = stated.two_sets ? count * stated.sets[1].count : count * (count - 1) / 2;
}

#endif
