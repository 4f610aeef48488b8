/* The engine that searches a k-d tree. It serves every query, in every space. */
#ifndef NP_TREE_METHODS_METHODS_H
#define NP_TREE_METHODS_METHODS_H

#include "input/query.h"

extern np_method *const np_tree_methods[NP_QUERY_KINDS];

np_method np_tree_extremes, np_tree_spanning_tree, np_tree_within, np_tree_match, np_tree_count,
    np_tree_neighbors, np_tree_groups, np_tree_thin, np_tree_ranks, np_tree_stream,
    np_tree_contacts, np_tree_partners, np_tree_sample;

#endif
