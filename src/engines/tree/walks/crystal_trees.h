/* A tree for each side of each crystal. One that is a single leaf is not kept, but made where it is
 * needed, so that many small crystals allocate nothing. */
#ifndef NP_TREE_WALKS_CRYSTAL_TREES_H
#define NP_TREE_WALKS_CRYSTAL_TREES_H

#include "engines/tree/tree.h"
#include "input/crystals.h"

/* A task: a subtree of one set's first side. */
typedef struct np_crystal_part {
    uint32_t set, node;
} np_crystal_part;

typedef struct np_crystal_trees {
    const np_crystals *crystals;
    const np_kernels *kernels;
    const np_tree **kept[2]; /* for each side of each set, or NULL */
    np_crystal_part *parts;  /* of the sets that have atoms on both sides */
    size_t part_count;
    uint32_t in_order[NP_LEAF_SIZE];
} np_crystal_trees;

bool np_build_crystal_trees(np_problem *problem, const np_crystals *crystals,
                            np_crystal_trees *trees);

/* Room for a tree of one leaf. */
typedef struct np_lone_leaf {
    np_tree tree;
    _Alignas(np_node) _Alignas(double) char node[sizeof(np_node) + 6 * sizeof(double)];
    double values[3 * NP_LEAF_SIZE + NP_MAX_LANES];
} np_lone_leaf;

/* A tree's indices count within that side of the set. */
const np_tree *np_crystal_tree(const np_crystal_trees *trees, size_t set, size_t side,
                               np_lone_leaf *room);

#endif
