/* Takes the steps of space/norm.h, in the same order, for each pair. */
#include "space/several_pairs.h"

#include "space/cosine.h"

NP_INLINE void accumulate_pairs(np_norm norm, size_t axes, const double *const *a,
                                const double *const *b, double *totals) {
    for (size_t axis = 0; axis < axes; axis++)
        for (size_t pair = 0; pair < NP_PAIRS_AT_ONCE; pair++) {
            double size = fabs(a[pair][axis] - b[pair][axis]);
            totals[pair] = norm == NP_LINF ? np_max(totals[pair], size)
                                           : totals[pair] + (norm == NP_L2 ? size * size : size);
        }
}

void np_open_distances(const np_space *space, const double *const *a, const double *const *b,
                       size_t count, double *distances) {
    NP_ASSERT(count > 0 && count <= NP_PAIRS_AT_ONCE && space->norm != NP_LP);
    const double *all_a[NP_PAIRS_AT_ONCE], *all_b[NP_PAIRS_AT_ONCE];
    double totals[NP_PAIRS_AT_ONCE] = {0};
    for (size_t pair = 0; pair < NP_PAIRS_AT_ONCE; pair++) {
        all_a[pair] = a[pair < count ? pair : 0];
        all_b[pair] = b[pair < count ? pair : 0];
    }
    if (space->norm == NP_L2)
        accumulate_pairs(NP_L2, space->axes, all_a, all_b, totals);
    else if (space->norm == NP_L1)
        accumulate_pairs(NP_L1, space->axes, all_a, all_b, totals);
    else
        accumulate_pairs(NP_LINF, space->axes, all_a, all_b, totals);
    for (size_t pair = 0; pair < count; pair++) {
        double total = totals[pair];
        distances[pair] = space->geometry->is_cosine ? np_cosine_of_key(total)
                          : space->norm != NP_L2     ? total
                          : np_sum_is_safe(total)    ? sqrt(total)
                                                     : np_distance(space, a[pair], b[pair]);
    }
}
