/* The exported function for clusters from a spanning tree. */
#include "collect/clusters.h"
#include "api/entry.h"

enum { DEFAULT_MIN_CLUSTER_SIZE = 5 };

/* Copies the caller's rules, checks them and fills in the defaults. */
static bool read_rules(np_call *call, const nearpair_cluster_rules *given,
                       nearpair_cluster_rules *rules) {
    if (given && !np_check_size(call, given->size, sizeof *given, "rules"))
        return false;
    *rules = given ? *given : (nearpair_cluster_rules){0};
    if (rules->min_cluster_size == 1)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "min_cluster_size must be at least 2, not 1");
    if (!(rules->epsilon >= 0))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "epsilon must be at least 0, not %g",
                       rules->epsilon);
    if (rules->method != NEARPAIR_EXCESS_OF_MASS && rules->method != NEARPAIR_LEAF_CLUSTERS)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "unknown cluster method %d",
                       (int)rules->method);
    if (rules->min_cluster_size == 0)
        rules->min_cluster_size = DEFAULT_MIN_CLUSTER_SIZE;
    if (rules->max_cluster_size == 0)
        rules->max_cluster_size = SIZE_MAX;
    return true;
}

static bool check_arrays(np_call *call, const nearpair_pairs *edges, size_t point_count,
                         const int64_t *labels) {
    if (!edges || (edges->count && !(edges->i && edges->j && edges->distance)))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "the edges, or one of their arrays, are NULL");
    if (point_count > NEARPAIR_MAX_POINTS)
        return np_fail(call, NEARPAIR_INVALID_POINTS, "there are %zu points, but the most is %u",
                       point_count, NEARPAIR_MAX_POINTS);
    if (edges->count && edges->count >= point_count)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "%zu edges are too many for a tree of %zu points", edges->count,
                       point_count);
    return labels || point_count == 0 ||
           np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the place for the labels is NULL");
}

nearpair_status nearpair_extract_clusters(const nearpair_pairs *edges, size_t point_count,
                                          const nearpair_cluster_rules *rules,
                                          const nearpair_options *options, int64_t *labels,
                                          double *probabilities, nearpair_error *error) {
    np_call call;
    nearpair_cluster_rules own = {0};
    if (np_call_begin(&call, options) && np_keep_going(&call) && read_rules(&call, rules, &own) &&
        check_arrays(&call, edges, point_count, labels) && point_count > 0)
        np_extract_clusters(&call, edges, point_count, &own, labels, probabilities);
    return np_call_end(&call, error);
}
