/* Takes pairs in their order. */
#include "collect/matching.h"

#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"

bool np_start_matching(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    size_t most = np_min_size(problem->sets[0].count, problem->sets[1].count);
    if (!query->matching && (query->matching = np_allocate(call, 1, sizeof *query->matching)))
        *query->matching = (np_matching){.matches = np_allocate(call, most, sizeof(np_item))};
    return np_ok(call);
}

bool np_match_in_turn(np_problem *problem, np_matching *matching, np_item *pairs, size_t count) {
    np_call *call = &problem->call;
    uint64_t *taken[2]; /* bits, so that they stay in the cache */
    for (size_t side = 0; side < 2; side++)
        taken[side] =
            np_allocate_zeroed(call, problem->sets[side].count / 64 + 1, sizeof(uint64_t));
    if (!np_ok(call) || !np_sort(call, pairs, count))
        return false;
    size_t matched = matching->count;
    for (NP_EACH(at, count, call)) {
        uint32_t i = np_packed_i(pairs[at].tie), j = np_packed_j(pairs[at].tie);
        if ((taken[0][i / 64] >> i % 64 | taken[1][j / 64] >> j % 64) & 1)
            continue;
        taken[0][i / 64] |= (uint64_t)1 << i % 64;
        taken[1][j / 64] |= (uint64_t)1 << j % 64;
        matching->matches[matched++] = pairs[at];
    }
    matching->count = matched;
    return np_ok(call);
}

bool np_finish_matching(np_problem *problem, np_query *query) {
    np_matching *matching = query->matching;
    nearpair_sort sort = matching->needs_sorting ? NEARPAIR_BY_DISTANCE : NEARPAIR_UNSORTED;
    return matching->count == 0 ||
           np_pairs_from_items(&problem->call, matching->matches, matching->count, NP_NEAREST, sort,
                               &query->pairs);
}
