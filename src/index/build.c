/* Builds a tree from its buckets, and lists its parts. */
#include "index/build.h"

#include "base/memory.h"
#include "base/threads.h"

enum {
    VALUES_PER_WORKER = 1 << 14,
    POINTS_PER_NODE = 20, /* a little under the usual number; more nodes can be had */
    LEAVES_PER_WORKER = 1 << 12,
    WANTED_PARTS = 256,
    LARGEST_PART = 4096
};

static void split_task(void *splitters, size_t bucket, size_t worker) {
    np_split_bucket((np_splitter *)splitters + worker, bucket);
}

static void number_leaves(np_node *node, np_node **leaves, size_t *count) {
    for (; !np_is_leaf(node); node = node->right) {
        node->number = (uint32_t)*count;
        __builtin_prefetch(node->right);
        number_leaves(node->left, leaves, count);
    }
    node->number = (uint32_t)*count;
    leaves[(*count)++] = node;
}

static void list_task(void *context, size_t bucket, size_t worker) {
    (void)worker;
    const np_build *build = context;
    if (build->subtrees[bucket])
        number_leaves(build->subtrees[bucket], build->tree->leaves,
                      &(size_t){build->subtrees[bucket]->number});
}

/* Each bucket's subtree comes with its count of leaves in `number`. */
static bool list_leaves(np_build *build) {
    np_call *call = &build->problem->call;
    np_tree *tree = build->tree;
    for (size_t bucket = 0; bucket < build->bucket_count; bucket++) {
        np_node *subtree = build->subtrees[bucket];
        size_t first = tree->leaf_count;
        if (subtree) {
            tree->leaf_count += subtree->number;
            subtree->number = (uint32_t)first;
        }
    }
    tree->leaves = np_allocate(call, tree->leaf_count, sizeof(np_node *));
    size_t workers = np_workers(call, (double)tree->leaf_count, LEAVES_PER_WORKER);
    return tree->leaves && np_parallel(call, workers, build->bucket_count, list_task, build);
}

static np_node *join_subtrees(np_splitter *splitter, np_node **subtrees, size_t count) {
    if (count == 1)
        return subtrees[0];
    np_node *left = join_subtrees(splitter, subtrees, count / 2);
    np_node *right = join_subtrees(splitter, subtrees + count / 2, count / 2);
    return left && right ? np_join(splitter, left, right) : left ? left : right;
}

/* Returns how many parts there are under a node, and lists them if `parts` is given. */
static size_t list_parts(np_node *node, size_t largest, np_node **parts) {
    if (node->count <= largest) {
        if (parts)
            *parts = node;
        return 1;
    }
    size_t left = list_parts(node->left, largest, parts);
    return left + list_parts(node->right, largest, parts ? parts + left : NULL);
}

static bool find_parts(np_call *call, np_tree *tree) {
    size_t largest =
        np_max_size(NP_LEAF_SIZE, np_min_size(tree->count / WANTED_PARTS, LARGEST_PART));
    tree->part_count = list_parts(tree->root, largest, NULL);
    tree->parts = np_allocate(call, tree->part_count, sizeof(np_node *));
    return tree->parts && list_parts(tree->root, largest, tree->parts);
}

bool np_tree_build(np_problem *problem, np_subset subset, const np_kernels *kernels,
                   np_tree *tree) {
    np_call *call = &problem->call;
    size_t count = subset.count, columns = problem->space.columns;
    *tree = (np_tree){.count = count, .columns = columns};
    np_build build = {.problem = problem, .subset = subset, .kernels = kernels, .tree = tree};
    build.workers = np_workers(call, (double)count * (double)columns, VALUES_PER_WORKER);
    build.node_bytes = sizeof(np_node) + 2 * problem->space.axes * sizeof(double);
    build.pool_nodes = count / POINTS_PER_NODE + 1;

    tree->values = np_allocate(call, count, columns * sizeof *tree->values);
    tree->indices = np_allocate(call, count, sizeof *tree->indices);
    if (!tree->values || !tree->indices || !np_fill_buckets(&build))
        return false;
    memset(tree->values + count * columns, 0, NP_CACHE_LINE); /* the last leaf's loads reach here */

    build.node_pool = np_allocate(call, build.pool_nodes, build.node_bytes);
    build.subtrees = np_allocate(call, build.bucket_count, sizeof(np_node *));
    np_splitter *splitters = np_allocate(call, build.workers, sizeof *splitters);
    if (!build.node_pool || !build.subtrees || !splitters)
        return false;
    for (size_t worker = 0; worker < build.workers; worker++)
        splitters[worker] = (np_splitter){.build = &build};
    np_step(call, 0.4, 1);
    if (!np_parallel(call, build.workers, build.bucket_count, split_task, splitters))
        return false;
    for (size_t worker = 0; worker < build.workers; worker++)
        np_splitter_release(&splitters[worker]);

    if (build.found & NP_FOUND_NOT_FINITE) /* go back for the first such row */
        return np_check_points(problem) &&
               np_fail(call, NEARPAIR_INVALID_POINTS, "the points changed during the query");
    tree->has_tiny_values = build.found & NP_FOUND_TINY;
    if (!list_leaves(&build))
        return false;
    tree->root = join_subtrees(splitters, build.subtrees, build.bucket_count);
    return np_ok(call) && find_parts(call, tree);
}
