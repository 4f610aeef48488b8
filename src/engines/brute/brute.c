/* The table of its methods. */
#include "engines/brute/brute.h"

np_method *const np_brute_methods[NP_QUERY_KINDS] = {
    [NP_QUERY_CLOSEST] = np_brute_extremes,
    [NP_QUERY_FARTHEST] = np_brute_extremes,
    [NP_QUERY_SPANNING_TREE] = np_brute_spanning_tree,
    [NP_QUERY_WITHIN] = np_brute_within,
    [NP_QUERY_MATCH] = np_brute_match,
    [NP_QUERY_COUNT] = np_brute_count,
    [NP_QUERY_NEIGHBORS] = np_brute_neighbors,
    [NP_QUERY_GROUPS] = np_brute_groups,
    [NP_QUERY_THIN] = np_brute_thin,
    [NP_QUERY_RANKS] = np_brute_ranks,
    [NP_QUERY_STREAM] = np_brute_stream,
    [NP_QUERY_CONTACTS] = np_brute_contacts,
    [NP_QUERY_PARTNERS] = np_brute_partners,
    [NP_QUERY_SAMPLE] = np_brute_sample,
};
