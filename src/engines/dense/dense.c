/* The table of its methods. */
#include "engines/dense/dense.h"

#include "engines/dense/methods/methods.h"

static np_dense_method *const methods[NP_QUERY_KINDS] = {
    [NP_QUERY_CLOSEST] = np_dense_closest,     [NP_QUERY_SPANNING_TREE] = np_dense_spanning_tree,
    [NP_QUERY_WITHIN] = np_dense_within,       [NP_QUERY_COUNT] = np_dense_count,
    [NP_QUERY_NEIGHBORS] = np_dense_neighbors, [NP_QUERY_GROUPS] = np_dense_groups,
    [NP_QUERY_THIN] = np_dense_thin,           [NP_QUERY_STREAM] = np_dense_stream,
    [NP_QUERY_FARTHEST] = np_dense_farthest,   [NP_QUERY_RANKS] = np_dense_ranks,
    [NP_QUERY_PARTNERS] = np_dense_partners,
};

np_outcome np_dense_answer(np_problem *problem, np_query *query) {
    if (query->kind == NP_QUERY_MATCH)
        return np_dense_match(problem, query);
    np_dense_search search;
    if (!methods[query->kind] || !np_dense_begin(problem, query, &search))
        return np_ok(&problem->call) ? NP_DECLINED : NP_FAILED;
    return methods[query->kind](&search, query) ? NP_ANSWERED : NP_FAILED;
}
