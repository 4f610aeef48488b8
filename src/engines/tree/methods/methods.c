/* The table of its methods. */
#include "engines/tree/methods/methods.h"

np_method *const np_tree_methods[NP_QUERY_KINDS] = {
    [NP_QUERY_CLOSEST] = np_tree_extremes,
    [NP_QUERY_FARTHEST] = np_tree_extremes,
    [NP_QUERY_SPANNING_TREE] = np_tree_spanning_tree,
    [NP_QUERY_WITHIN] = np_tree_within,
    [NP_QUERY_MATCH] = np_tree_match,
    [NP_QUERY_COUNT] = np_tree_count,
    [NP_QUERY_NEIGHBORS] = np_tree_neighbors,
    [NP_QUERY_GROUPS] = np_tree_groups,
    [NP_QUERY_THIN] = np_tree_thin,
    [NP_QUERY_RANKS] = np_tree_ranks,
    [NP_QUERY_STREAM] = np_tree_stream,
    [NP_QUERY_CONTACTS] = np_tree_contacts,
    [NP_QUERY_PARTNERS] = np_tree_partners,
    [NP_QUERY_SAMPLE] = np_tree_sample,
};
