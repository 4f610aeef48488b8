/* The k-d tree. It holds its own copy of the points, in leaves of columns.
 *
 * Searches rely only on the nodes' tight boxes, never on where the cuts were, so a cut can be
 * approximate or poor without making an answer wrong. */
#ifndef NP_TREE_H
#define NP_TREE_H

#include "input/subset.h"
#include "kernels/kernels.h"

/* No leaf is deeper: 11 levels of buckets, 48 of cuts by value, and 32 of exact halves. */
enum { NP_MAX_DEPTH = 11 + 48 + 32 };

typedef struct np_node {
    struct np_node *left; /* NULL in a leaf */
    union {
        struct np_node *right;
        const float *sketch; /* in a leaf */
    };
    uint32_t begin, count; /* positions in the tree's order */
    uint32_t lowest_index;
    /* A site is a node of identical points, in index order. This is NP_NO_INDEX if the node is not
     * one, and else how many more of that point, with lower indices, come just before it. */
    uint32_t earlier_twins;
    uint32_t label;  /* for the query's own use */
    uint32_t number; /* of its first leaf */
    double box[];
} np_node;

typedef struct np_tree {
    size_t count, columns;
    double *values;    /* a leaf's columns start at begin * columns */
    uint32_t *indices; /* the caller's index of the point at each position */
    np_node *root;
    bool has_tiny_values;

    /* Subtrees that cover the points in order, to share out as tasks. They do not depend on the
     * number of threads. */
    np_node **parts;
    size_t part_count;

    np_node **leaves; /* in order */
    size_t leaf_count;
} np_tree;

static inline bool np_is_leaf(const np_node *node) {
    return !node->left;
}
static inline bool np_is_site(const np_node *node) {
    return node->earlier_twins != NP_NO_INDEX;
}
static inline uint32_t np_node_end(const np_node *node) {
    return node->begin + node->count;
}

/* Whether each of the node's points has more than `count` twins with lower indices. A twin with a
 * lower index beats it in every tie, so such points are seldom wanted. */
static inline bool np_is_outranked(const np_node *node, uint64_t count) {
    return np_is_site(node) & (node->earlier_twins > count);
}

/* For two nodes of one tree. */
static inline bool np_contains(const np_node *outer, const np_node *inner) {
    return outer->begin <= inner->begin && np_node_end(inner) <= np_node_end(outer);
}

static inline const double *np_leaf_values(const np_tree *tree, const np_node *leaf) {
    return tree->values + (size_t)leaf->begin * tree->columns;
}

static inline np_leaf np_leaf_of(const np_tree *tree, const np_node *leaf) {
    return (np_leaf){np_leaf_values(tree, leaf), leaf->box, leaf->count, leaf->sketch};
}

static inline void np_prefetch_indices(const np_tree *tree, const np_node *leaf) {
    for (size_t at = 0; at < NP_LEAF_SIZE; at += NP_CACHE_LINE / sizeof *tree->indices)
        __builtin_prefetch(tree->indices + np_min_size(leaf->begin + at, tree->count));
}

/* Builds the tree of a subset that is not empty, and checks its points on the way. */
bool np_tree_build(np_problem *problem, np_subset subset, const np_kernels *kernels, np_tree *tree);

/* The number after that of a part's last leaf. */
static inline size_t np_part_end(const np_tree *tree, size_t part) {
    return part + 1 < tree->part_count ? tree->parts[part + 1]->number : tree->leaf_count;
}

static inline const np_node *np_first_leaf(const np_node *node) {
    while (!np_is_leaf(node))
        node = node->left;
    return node;
}

/* Gives every leaf a sketch if that would pay, and says how to turn keys into its units. */
bool np_sketch_trees(np_problem *problem, np_tree *trees, size_t workers, double *scale,
                     double *floor);

#endif
