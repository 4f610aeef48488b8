/* Asks each engine for its part. */
#include "plan/new_index.h"

#include "base/team.h"
#include "engines/dense/bits/rows.h"
#include "engines/dense/costs.h"
#include "engines/dense/search.h"
#include "plan/binary.h"

nearpair_index *np_new_index(np_problem *problem) {
    bool counts_bits = problem->space.geometry->counts_bits;
    nearpair_points bit_rows = np_keep_as_bits(problem);
    const np_packing *packing = np_dense_pack(problem);
    if (counts_bits && !np_pack_bits(problem, 0, true))
        return NULL;
    nearpair_index *index =
        np_index_build(problem, packing, packing ? packing->has_tree : !counts_bits,
                       np_dense_serves(&problem->space));
    if (index)
        index->bit_rows = bit_rows;
    return index;
}

bool np_hand_over_index(np_call *call, nearpair_index *index) {
    np_team_end(call);
    if (!index || !np_ok(call))
        return false;
    index->arena = call->arena;
    call->arena = (np_arena){.allocator = index->arena.allocator};
    return true;
}
