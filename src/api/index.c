/* The exported functions that make, describe and free an index. */
#include "engines/index.h"

#include "api/checks.h"
#include "api/entry.h"
#include "base/team.h"
#include "engines/dense/bits/rows.h"
#include "engines/dense/costs.h"
#include "engines/dense/search.h"
#include "plan/binary.h"

static bool check_buildable(np_problem *problem) {
    if (problem->indexes[0])
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "the points are an index already");
    if (!np_check_no_labels(problem, "an index", "give them to each query"))
        return false;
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
        check_buildable(&problem)) {
        bool counts_bits = problem.space.geometry->counts_bits;
        nearpair_points bit_rows = np_keep_as_bits(&problem);
        const np_packing *packing = np_dense_pack(&problem);
        if (!counts_bits || np_pack_bits(&problem, 0, true))
            built = np_index_build(&problem, packing, packing ? packing->has_tree : !counts_bits,
                                   np_dense_serves(&problem.space));
        if (built)
            built->bit_rows = bit_rows;
    }
    np_team_end(call);
    if (built && np_ok(call)) { /* all that the call still holds is the index */
        built->arena = call->arena;
        call->arena = (np_arena){0};
    }
    if (index)
        *index = np_ok(call) ? built : NULL;
    return np_call_end(call, error);
}

void nearpair_index_free(nearpair_index *index) {
    if (!index)
        return;
    np_arena arena = index->arena;
    np_arena_free_after(&arena, NULL, NULL);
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
