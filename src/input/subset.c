/* Reads and samples subsets. */
#include "input/subset.h"

#include "base/memory.h"

enum { AHEAD = 32 };

NP_INLINE void gather_as(nearpair_type type, size_t dimension, const nearpair_points *set,
                         const uint32_t *members, size_t count, size_t known, double *out) {
    ptrdiff_t last_axis = (ptrdiff_t)(dimension - 1) * set->axis_stride;
    for (size_t at = 0; at < count; at++) {
        const char *later = np_address_of(set, members[np_min_size(at + AHEAD, known - 1)]);
        __builtin_prefetch(later);
        __builtin_prefetch(later + last_axis);
        const char *point = np_address_of(set, members[at]);
        for (size_t axis = 0; axis < dimension; axis++)
            *out++ = np_load(type, point + (ptrdiff_t)axis * set->axis_stride);
    }
}

const double *np_read_members(const np_problem *problem, np_subset subset, size_t begin,
                              size_t count, np_normalizer *normalize, double *buffer) {
    if (!subset.members)
        return np_read_points(problem, subset.set, begin, count, normalize, buffer);
    const nearpair_points *set = &problem->sets[subset.set];
    const uint32_t *members = subset.members + begin;
    size_t known = subset.count - begin;
    if (set->type == NEARPAIR_DOUBLE && set->dimension == 2)
        gather_as(NEARPAIR_DOUBLE, 2, set, members, count, known, buffer);
    else if (set->type == NEARPAIR_DOUBLE && set->dimension == 3)
        gather_as(NEARPAIR_DOUBLE, 3, set, members, count, known, buffer);
    else
        NP_WITH_TYPE(set->type, gather_as, set->dimension, set, members, count, known, buffer);
    normalize(&problem->space, buffer, count);
    return buffer;
}

/* The gaps are random, so that points next to each other in the input can both be drawn. */
bool np_sample(np_call *call, np_subset from, size_t step, np_subset *sample) {
    size_t most = np_divide_up(from.count, step);
    *sample = (np_subset){from.set, 0, np_allocate(call, most, sizeof *sample->members)};
    if (!sample->members)
        return false;
    uint64_t seed = np_scramble(from.count + from.set);
    for (size_t at = np_draw(seed, np_min_size(step, from.count));
         at < from.count && sample->count < most;) {
        sample->members[sample->count++] = np_member(from, at);
        at += 1 + np_draw(seed + sample->count, 2 * step - 1);
    }
    return true;
}
