/* HDBSCAN's clusters, from the edges of a spanning tree. */
#ifndef NP_COLLECT_CLUSTERS_H
#define NP_COLLECT_CLUSTERS_H

#include "base/call.h"

/* The arguments have been checked, but not the edges' values. There is at least one point, and the
 * sizes in the rules are not zero. `probabilities` may be NULL. */
bool np_extract_clusters(np_call *call, const nearpair_pairs *edges, size_t point_count,
                         const nearpair_cluster_rules *rules, int64_t *labels,
                         double *probabilities);

#endif
