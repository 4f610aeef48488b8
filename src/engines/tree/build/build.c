/* Builds a tree from its buckets, and lists its parts. */
#include "engines/tree/build/build.h"

#include "base/memory.h"
#include "base/threads.h"

enum {
    VALUES_PER_WORKER = 1 << 14,
    NODES_PER_WORKER = 1 << 13,
    WANTED_PARTS = 256,
    LARGEST_PART = 4096
};

static void split_task(void *splitters, size_t bucket, size_t worker) {
    np_split_bucket((np_splitter *)splitters + worker, bucket);
}

static bool is_empty(const np_build *build, size_t first_bucket, size_t count) {
    return build->starts[first_bucket] == build->starts[first_bucket + count];
}

/* Lays out the subtree of some buckets from `number` on, and returns the number that follows it.
 * Once the buckets' own nodes are in place, a second pass is `joining`, and writes the nodes above
 * them. */
static size_t lay_out(const np_build *build, size_t first, size_t count, size_t number,
                      bool joining) {
    if (count == 1) {
        build->subtrees[first].number = number;
        return number + build->subtrees[first].count;
    }
    size_t half = count / 2;
    bool forks = !is_empty(build, first, half) && !is_empty(build, first + half, half);
    size_t right = lay_out(build, first, half, number + forks, joining);
    size_t end = lay_out(build, first + half, half, right, joining);
    if (forks && joining)
        np_join(build, build->nodes, number, right);
    return end;
}

static void copy_subtree(void *context, size_t bucket, size_t worker) {
    (void)worker;
    const np_build *build = context;
    np_subtree subtree = build->subtrees[bucket];
    if (subtree.count == 0)
        return;
    memcpy(np_node_in(build, build->nodes, subtree.number),
           np_node_in(build, subtree.splitter->nodes, subtree.first),
           subtree.count * build->node_bytes);
    uint32_t shift = (uint32_t)(subtree.number - subtree.first);
    for (size_t at = 0; at < subtree.count; at++) {
        np_node *node = np_node_in(build, build->nodes, subtree.number + at);
        node->number += shift;
        node->right += np_is_leaf(node) ? 0 : shift;
    }
}

static bool gather_nodes(np_build *build, np_tree *tree) {
    np_call *call = &build->problem->call;
    tree->node_count = lay_out(build, 0, build->bucket_count, 0, false);
    if (tree->node_count > NP_NO_INDEX) /* which would take leaves of two points */
        return np_fail(call, NEARPAIR_INVALID_POINTS, "the points need too large a tree");
    build->nodes = np_allocate(call, tree->node_count, build->node_bytes);
    size_t workers = np_workers(call, (double)tree->node_count, NODES_PER_WORKER);
    if (!build->nodes || !np_parallel(call, workers, build->bucket_count, copy_subtree, build))
        return false;
    lay_out(build, 0, build->bucket_count, 0, true);
    tree->root = (const np_node *)build->nodes;
    return true;
}

static bool split_buckets(np_build *build, np_tree *tree) {
    np_problem *problem = build->problem;
    np_call *call = &problem->call;
    build->subtrees = np_allocate(call, build->bucket_count, sizeof *build->subtrees);
    np_splitter *splitters = np_allocate(call, build->workers, sizeof *splitters);
    if (!build->subtrees || !splitters)
        return false;
    for (size_t worker = 0; worker < build->workers; worker++)
        splitters[worker] = (np_splitter){.build = build};
    np_progress_span(call, 0.4, 1);
    if (!np_parallel(call, build->workers, build->bucket_count, split_task, splitters))
        return false;
    if (build->found & NP_FOUND_NOT_FINITE)
        return np_reject_points(problem);
    for (size_t worker = 0; worker < build->workers; worker++)
        np_free_scratch(&splitters[worker]);
    if (!gather_nodes(build, tree))
        return false;
    for (size_t worker = 0; worker < build->workers; worker++)
        np_free(call, splitters[worker].nodes);
    np_free(call, splitters);
    np_free(call, build->subtrees);
    np_free(call, build->starts);
    return true;
}

/* Returns how many parts there are under a node, and lists them if `parts` is given. */
static size_t list_parts(const np_tree *tree, const np_node *node, size_t largest,
                         uint32_t *parts) {
    if (node->count <= largest || np_is_leaf(node)) {
        if (parts)
            *parts = node->number;
        return 1;
    }
    size_t left = list_parts(tree, np_left(tree, node), largest, parts);
    return left + list_parts(tree, np_right(tree, node), largest, parts ? parts + left : NULL);
}

static bool find_parts(np_call *call, np_tree *tree, bool apart) {
    size_t largest =
        apart ? 1
              : np_max_size(NP_LEAF_SIZE, np_min_size(tree->count / WANTED_PARTS, LARGEST_PART));
    tree->part_count = list_parts(tree, tree->root, largest, NULL);
    uint32_t *parts = np_allocate(call, tree->part_count, sizeof *parts);
    tree->parts = parts;
    return parts && list_parts(tree, tree->root, largest, parts);
}

/* The points in nodes too small for squares, and in leaves that lie too far out for them. */
static size_t count_extreme(const np_tree *tree, const np_node *node) {
    double extent = 0, size = 0;
    for (size_t axis = 0, axes = tree->axes; axis < axes; axis++) {
        extent = np_max(extent, node->box[axes + axis] - node->box[axis]);
        size = np_max(size, np_max(-node->box[axis], node->box[axes + axis]));
    }
    if (extent > 0 && extent < NP_LEAST_ORDINARY)
        return node->count;
    if (np_is_leaf(node))
        return size > NP_MOST_ORDINARY ? node->count : 0;
    return count_extreme(tree, np_left(tree, node)) + count_extreme(tree, np_right(tree, node));
}

/* A stray extreme value, such as a vanishing probability or 1e300 for "missing", need not cost
 * every pair the slower kernel: its own pairs can be measured one by one. */
static np_scale scale_of(const np_tree *tree, bool has_minute_values) {
    bool has_huge_values = false;
    for (size_t bound = 0; bound < 2 * tree->axes; bound++)
        has_huge_values |= fabs(tree->root->box[bound]) > NP_MOST_ORDINARY;
    if (!has_huge_values && !has_minute_values)
        return NP_ORDINARY;
    return count_extreme(tree, tree->root) > 2 * NP_LEAF_SIZE ? NP_EXTREME : NP_FEW_EXTREME;
}

bool np_tree_build(np_problem *problem, np_subset subset, const np_kernels *kernels, bool apart,
                   np_tree *tree) {
    NP_ASSERT(subset.count > 0);
    np_call *call = &problem->call;
    size_t count = subset.count, axes = problem->space.axes, columns = problem->space.columns;
    np_build build = {.problem = problem, .subset = subset, .kernels = kernels};
    build.workers = np_workers(call, (double)count * (double)columns, VALUES_PER_WORKER);
    build.leaf_size = apart ? 1 : NP_LEAF_SIZE;
    build.node_bytes = sizeof(np_node) + 2 * axes * sizeof(double);
    build.values = np_allocate(call, count, columns * sizeof *build.values);
    build.indices = np_allocate(call, count, sizeof *build.indices);
    if (!build.values || !build.indices || !np_fill_buckets(&build))
        return false;
    memset(build.values + count * columns, 0, NP_CACHE_LINE); /* the last leaf's loads get here */

    *tree = (np_tree){.count = count,
                      .axes = axes,
                      .columns = columns,
                      .values = build.values,
                      .indices = build.indices,
                      .node_bytes = build.node_bytes};
    if (!split_buckets(&build, tree) || !find_parts(call, tree, apart))
        return false;
    tree->scale = scale_of(tree, build.found & NP_FOUND_MINUTE);
    tree->has_sites = build.has_sites;
    np_validate_tree(tree);
    return true;
}
