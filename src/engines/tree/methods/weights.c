/* Sums the weights up a tree. */
#include "engines/tree/methods/weights.h"

#include "base/memory.h"

typedef struct {
    const np_tree *tree;
    const double *given;
    np_tree_weights weights;
} weigh_job;

static np_node_weight joined(np_node_weight a, np_node_weight b) {
    return (np_node_weight){a.points + b.points, a.pairs + b.pairs + a.points * b.points};
}

static void weigh_leaves(void *context, size_t part, np_worker *worker) {
    const weigh_job *job = context;
    const np_tree *tree = job->tree;
    const np_node *top = np_part(tree, part);
    double *weights = job->weights.at_position;
    for (const np_node *leaf = np_first_leaf(tree, top); leaf && np_worker_goes_on(worker);
         leaf = np_next_leaf(tree, top, leaf)) {
        /* A loop of its own, so that its cache misses overlap. */
        for (size_t at = leaf->begin; at < np_node_end(leaf); at++)
            weights[at] = job->given ? job->given[tree->indices[at]] : 1;
        np_node_weight total = {0, 0};
        for (size_t at = leaf->begin; at < np_node_end(leaf); at++)
            total = joined(total, (np_node_weight){weights[at], 0});
        job->weights.nodes[leaf->number] = total;
    }
}

bool np_weigh_trees(const np_search *search, const double *const given[2],
                    np_tree_weights trees[2]) {
    for (size_t set = 0; set <= search->two_sets; set++) {
        const np_tree *tree = &search->trees[set];
        double *at_position = np_allocate(search->call, tree->count, sizeof *at_position);
        np_node_weight *nodes = np_allocate(search->call, tree->node_count, sizeof *nodes);
        weigh_job job = {tree, given[set], {at_position, nodes}};
        if (!at_position || !nodes || !np_search_run(search, tree->part_count, weigh_leaves, &job))
            return false;
        for (size_t number = tree->node_count; number-- > 0;) {
            const np_node *node = np_node_at(tree, number);
            if (!np_is_leaf(node))
                nodes[number] = joined(nodes[number + 1], nodes[node->right]);
        }
        trees[1] = trees[set] = job.weights;
    }
    return true;
}
