/* Thinning, by comparing each point with all that have been kept. */
#include "base/memory.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

bool np_brute_thin(np_problem *problem, np_query *query) {

    np_call *call = &problem->call;
    size_t count = problem->sets[0].count, kept_count = 0, work = 0;
    np_brute_scan scan;
    uint32_t *kept = np_allocate(call, count, sizeof *kept);
    if (!kept || !np_brute_begin(problem, &scan))
        return false;
    for (size_t point = 0; point < count; point++) {
        if (point % 64 == 0 && !np_progress(call, (double)point / (double)count))
            return false;
        size_t at = 0;
        for (; at < kept_count && np_brute_distance(&scan, kept[at], point) > query->radius; at++)
            if (!np_pace(call, &work, problem->space.columns))
                return false;
        np_count_distances(call, at + (at < kept_count));
        if (at == kept_count)
            kept[kept_count++] = (uint32_t)point;
        query->labels[point] = kept[at];
    }
    return true;
}
