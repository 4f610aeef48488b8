/* The exported functions that make, describe and free an index. */

#include "api/checks.h"
#include "api/entry.h"
#include "plan/new_index.h"

static bool check_buildable(np_problem *problem) {
    if (problem->indexes[0])
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "the points are an index already");
    if (!np_check_no_labels(problem, "an index", "give them to each query"))
        return false;
    if (np_has_condition(&problem->condition))
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "an index takes no `different` and no `radii`; give them to each query");
    return problem->call.options.algorithm == NEARPAIR_AUTO ||
           np_fail(&problem->call, NEARPAIR_UNSUPPORTED,
                   "an index is built in only one way; name the algorithm in each query");
}

nearpair_status nearpair_index_create(const nearpair_points *points,
                                      const nearpair_options *options, nearpair_index **index,
                                      nearpair_error *error) {
    np_problem problem;
    np_call *call = &problem.call;
    nearpair_index *built = NULL;
    if (np_problem_begin(&problem, points, NULL, options) && np_check_result(&problem, index) &&
        check_buildable(&problem))
        built = np_new_index(&problem);
    bool is_built = np_hand_over_index(call, built);
    if (index)
        *index = is_built ? built : NULL;
    return np_call_end(call, error);
}

void nearpair_index_free(nearpair_index *index) {
    np_index_free(index);
}

nearpair_points nearpair_index_points(const nearpair_index *index) {
    return (nearpair_points){.data = index,
                             .count = index ? index->tree.count : 0,
                             .dimension = index ? index->space.dimension : 0,
                             .type = NEARPAIR_INDEX};
}

size_t nearpair_index_bytes(const nearpair_index *index) {
    return index ? index->arena.bytes : 0;
}
