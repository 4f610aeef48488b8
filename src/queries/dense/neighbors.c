/* Each point's k nearest neighbours. */
#include "knn/dense_lists.h"
#include "queries/dense/dense.h"

bool np_dense_neighbors(np_problem *problem, double max_distance,
                        const nearpair_neighbors *result) {
    size_t k = np_min_size(result->k, problem->sets[1].count - !problem->two_sets);
    np_dense_search search;
    if (!np_dense_begin(problem, &(np_need){&max_distance, 0, (double)k, true}, &search))
        return false;
    if (np_dense_project(&search, NAN))
        np_dense_nearest(&search, k, max_distance, (np_dense_goal){0}, result);
    return true;
}
