/* Some of one set's points. Searching a sample, or only the points that can matter, is then the
 * same as searching them all. */
#ifndef NP_INPUT_SUBSET_H
#define NP_INPUT_SUBSET_H

#include "input/problem.h"

typedef struct np_subset {
    size_t set, count;
    uint32_t *members; /* ascending indices, or NULL for the whole set */
} np_subset;

static inline np_subset np_whole_set(const np_problem *problem, size_t set) {
    return (np_subset){set, problem->sets[set].count, NULL};
}

/* With one set, the two subsets are the same. */
static inline size_t np_points_in(const np_problem *problem, const np_subset subsets[2]) {
    return subsets[0].count + (problem->two_sets ? subsets[1].count : 0);
}

static inline uint32_t np_member(np_subset subset, size_t at) {
    return subset.members ? subset.members[at] : (uint32_t)at;
}

/* np_read_points, for members begin to begin + count - 1. */
const double *np_read_members(const np_problem *problem, np_subset subset, size_t begin,
                              size_t count, np_normalizer *normalize, double *buffer);

/* About one in `step` of a subset's points, and at least one: the same in every run. */
bool np_sample(np_call *call, np_subset from, size_t step, np_subset *sample);

#endif
