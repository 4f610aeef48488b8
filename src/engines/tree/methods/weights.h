/* The points' weights in a tree's order, and their sums under each node. */
#ifndef NP_TREE_METHODS_WEIGHTS_H
#define NP_TREE_METHODS_WEIGHTS_H

#include "engines/tree/walks/hits.h"

typedef struct np_node_weight {
    double points; /* the sum of its points' weights */
    double pairs;  /* the sum of their products, over the pairs among them */
} np_node_weight;

typedef struct np_tree_weights {
    double *at_position;
    np_node_weight *nodes; /* by number */
} np_tree_weights;

/* Fills in both of a search's trees. `given` is by the caller's indices, or NULL for all ones. */
bool np_weigh_trees(const np_search *search, const double *const given[2],
                    np_tree_weights trees[2]);

/* The weighted form of np_pairs_between. */
static inline double np_weight_between(const np_tree_weights trees[2], const np_node *a,
                                       const np_node *b) {
    const np_node_weight *first = &trees[0].nodes[a->number];
    return a == b ? first->pairs : first->points * trees[1].nodes[b->number].points;
}

#endif
