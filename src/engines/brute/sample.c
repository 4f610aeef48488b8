/* Farthest-point sampling, by measuring every point from each that is chosen. */
#include "base/memory.h"
#include "base/polling.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

bool np_brute_sample(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count, work = 0;
    np_brute_scan scan;
    double *nearest = np_allocate(call, count, sizeof *nearest); /* -1 once chosen */
    if (!nearest || !np_brute_begin(problem, &scan))
        return false;
    for (size_t turn = 0, next = query->start;
         turn < query->k && np_progress(call, (double)turn / (double)query->k); turn++) {
        size_t chosen = next;
        query->chosen[turn] = (int64_t)chosen;
        next = 0;
        for (size_t point = 0; point < count && np_pace(call, &work, problem->space.columns);
             point++) {
            double distance = point == chosen ? -1 : np_brute_distance(&scan, chosen, point);
            nearest[point] = turn == 0 ? distance : np_min(nearest[point], distance);
            next = nearest[point] > nearest[next] ? point : next;
        }
        np_count_distances(call, count - 1);
    }
    return np_ok(call);
}
