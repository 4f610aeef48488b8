/* The k-d tree. It holds its own copy of the points, in leaves of columns, and never changes once
 * it is built. A query that keeps something for each node has its own array, by the nodes' numbers.
 *
 * Searches rely only on the nodes' tight boxes, never on where the cuts were, so a cut can be
 * approximate or poor without making an answer wrong. */
#ifndef NP_TREE_TREE_H
#define NP_TREE_TREE_H

#include "input/subset.h"
#include "kernels/kernels.h"
#include "kernels/leaves.h"
#include "space/keys.h"

/* No leaf is deeper: 11 levels of buckets, 48 of cuts by value, and 32 of exact halves. */
enum { NP_MAX_DEPTH = 11 + 48 + 32 };

/* From so many points on, a tree's leaves are seldom in the cache. */
enum { NP_LARGE_TREE = 1 << 17 };

/* The nodes lie in one array, each followed by its left subtree and then its right one. */
typedef struct np_node {
    uint32_t number;       /* its place in that array */
    uint32_t right;        /* the number of its right child; 0 in a leaf */
    uint32_t begin, count; /* its points' positions in the tree's order */
    uint32_t lowest_index;
    /* A site is a node of identical points, in index order. This is NP_NO_INDEX if the node is not
     * one, and else how many more of that point, with lower indices, come just before it. */
    uint32_t earlier_duplicates;
    double box[]; /* the least value on each axis, then the greatest */
} np_node;

typedef struct np_tree {
    size_t count, axes, columns;
    const double *values;    /* a leaf's columns start at begin * columns */
    const uint32_t *indices; /* the caller's index of the point at each position */
    np_scale scale;
    bool has_sites;

    const np_node *root; /* the first of the nodes */
    size_t node_count, node_bytes;

    /* The numbers of subtrees that cover the points in order, to share out as tasks. They do not
     * depend on the number of threads. */
    const uint32_t *parts;
    size_t part_count;

    /* Optional, for taking single points through the tree: see kernels/point.h. */
    const double *branches;
    const uint32_t *entry_nodes; /* the number of each entry's node */
    size_t top_count;            /* the children of the first branch, whose first entry is 0 */
    const uint8_t *sketch; /* optional, and laid out as the values: see kernels/body/sketch.h */
} np_tree;

/* Builds the tree of a subset that is not empty, and checks its points on the way. Its arrays are
 * all that this leaves in the call's arena. If the points are to be `apart`, each is a leaf of its
 * own, and a part too, except duplicates. */
bool np_tree_build(np_problem *problem, np_subset subset, const np_kernels *kernels, bool apart,
                   np_tree *tree);

/* Gives a tree its branches, unless it has them. */
bool np_add_branches(np_call *call, np_tree *tree);

/* For a tree in open Euclidean 3-D whose keys are exact. */
bool np_add_sketch(np_call *call, const np_kernels *kernels, np_tree *tree);

/* Asserts all that this header says of a tree. Does nothing unless assertions are on. */
void np_validate_tree(const np_tree *tree);

static inline const np_node *np_node_at(const np_tree *tree, size_t number) {
    return (const np_node *)((const char *)tree->root + number * tree->node_bytes);
}
static inline const np_node *np_next_node(const np_tree *tree, const np_node *node) {
    return (const np_node *)((const char *)node + tree->node_bytes);
}
static inline const np_node *np_left(const np_tree *tree, const np_node *node) {
    return np_next_node(tree, node);
}
static inline const np_node *np_right(const np_tree *tree, const np_node *node) {
    return np_node_at(tree, node->right);
}
static inline const np_node *np_part(const np_tree *tree, size_t part) {
    return np_node_at(tree, tree->parts[part]);
}

static inline bool np_is_leaf(const np_node *node) {
    return node->right == 0;
}
static inline bool np_is_site(const np_node *node) {
    return node->earlier_duplicates != NP_NO_INDEX;
}
/* The position at which the duplicates of a site begin. */
static inline uint32_t np_first_duplicate(const np_node *site) {
    return site->begin - site->earlier_duplicates;
}

static inline uint32_t np_node_end(const np_node *node) {
    return node->begin + node->count;
}

/* Whether each of the node's points has more than `count` duplicates with lower indices. Those beat
 * it in every tie, so such points are seldom wanted. */
static inline bool np_follows_duplicates(const np_node *node, uint64_t count) {
    return np_is_site(node) & (node->earlier_duplicates > count);
}

static inline const np_node *np_first_leaf(const np_tree *tree, const np_node *node) {
    while (!np_is_leaf(node))
        node = np_left(tree, node);
    return node;
}

/* The leaf after this one under `top`, or NULL. */
static inline const np_node *np_next_leaf(const np_tree *tree, const np_node *top,
                                          const np_node *leaf) {
    return np_node_end(leaf) < np_node_end(top) ? np_first_leaf(tree, np_next_node(tree, leaf))
                                                : NULL;
}

static inline const double *np_leaf_values(const np_tree *tree, const np_node *leaf) {
    return tree->values + (size_t)leaf->begin * tree->columns;
}

static inline np_leaf np_leaf_of(const np_tree *tree, const np_node *leaf) {
    return (np_leaf){np_leaf_values(tree, leaf), leaf->box, leaf->count, NULL};
}

/* This accepts a leaf too, so that a walk need not branch. */
NP_INLINE void np_prefetch_children(const np_tree *tree, const np_node *node) {
    __builtin_prefetch(np_left(tree, node)->box);
    __builtin_prefetch(np_right(tree, node));
}

NP_INLINE void np_prefetch_indices(const np_tree *tree, size_t begin) {
    for (size_t at = 0; at < NP_LEAF_SIZE; at += NP_CACHE_LINE / sizeof *tree->indices)
        __builtin_prefetch(tree->indices + np_min_size(begin + at, tree->count));
}

#endif
