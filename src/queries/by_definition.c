/* The queries whose default method is brute force. */
#include "brute/brute.h"
#include "index/index.h"
#include "queries/queries.h"

bool np_reachability_tree(np_problem *problem, size_t min_points, nearpair_pairs *result) {
    return np_restore_points(problem) && np_brute_reachability_tree(problem, min_points, result);
}
