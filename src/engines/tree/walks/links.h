/* The pairs of two leaves within a limit, as a set of columns for each row: for the queries that
 * ask only whether points are near, and not how near. */
#ifndef NP_TREE_WALKS_LINKS_H
#define NP_TREE_WALKS_LINKS_H

#include "engines/tree/walks/hits.h"

/* Returns those of some rows that are within the limit of any of some columns, and sets their links
 * to exactly those columns. In one leaf, each point is near itself, unless colours must differ. */
uint64_t np_link_rows(np_worker *worker, const np_node *a, uint64_t rows, const np_node *b,
                      uint64_t columns, np_limit limit, uint64_t links[NP_LEAF_SIZE]);

#endif
