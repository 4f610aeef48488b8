/* Each query by its definition. */
#ifndef NP_BRUTE_BRUTE_H
#define NP_BRUTE_BRUTE_H

#include "input/query.h"

extern np_method *const np_brute_methods[NP_QUERY_KINDS];

np_method np_brute_extremes, np_brute_spanning_tree, np_brute_within, np_brute_match,
    np_brute_count, np_brute_neighbors, np_brute_groups, np_brute_thin, np_brute_ranks,
    np_brute_stream, np_brute_contacts, np_brute_partners, np_brute_sample;

#endif
