/* The queries whose default method is brute force. */
#include "brute/brute.h"
#include "index/index.h"
#include "queries/queries.h"

bool np_core_groups(np_problem *problem, double radius, size_t min_points, const double *weights,
                    int64_t *labels, unsigned char *is_core) {
    return np_restore_points(problem) &&
           np_brute_core_groups(problem, radius, min_points, weights, labels, is_core);
}

bool np_reachability_tree(np_problem *problem, size_t min_points, nearpair_pairs *result) {
    return np_restore_points(problem) && np_brute_reachability_tree(problem, min_points, result);
}

bool np_thin(np_problem *problem, double radius, int64_t *labels) {
    return np_restore_points(problem) && np_brute_thin(problem, radius, labels);
}

bool np_match(np_problem *problem, double radius, nearpair_pairs *result) {
    return np_restore_points(problem) && np_brute_match(problem, radius, result);
}
