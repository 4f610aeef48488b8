/* Where a walk over pairs of nodes starts. */
#include "search/pair_walk.h"

static void reset(np_pair_walk *walk, np_worker *worker, np_walk_order order) {
    const np_search *search = worker->search;
    walk->worker = worker;
    walk->trees = search->trees;
    walk->order = order;
    walk->limit = INFINITY;
    walk->space = search->periodic ? search->space : &search->unwrapped;
    walk->waiting = 0;
}

void np_pair_walk_start_at(np_pair_walk *walk, np_worker *worker, const np_node *a,
                           const np_node *b) {
    reset(walk, worker, NP_ANY_ORDER);
    np_pair_walk_push(walk, (np_node_pair){a, b, 0, walk->space});
}

void np_pair_walk_start(np_pair_walk *walk, np_worker *worker, size_t part, np_walk_order order) {
    reset(walk, worker, order);
    const np_tree *tree = &walk->trees[1];
    const np_node *start = np_part(&walk->trees[0], part), *node = tree->root;
    while (!worker->search->two_sets && node != start) {
        bool on_left = start->number < node->right;
        if (on_left)
            np_pair_walk_push(walk, np_bounded_pair(walk, start, np_right(tree, node)));
        node = on_left ? np_left(tree, node) : np_right(tree, node);
    }
    np_pair_walk_push(walk, np_bounded_pair(walk, start, node));

    /* Those are in order of nearness already. */
    for (size_t low = 0, high = walk->waiting - 1; order == NP_FARTHEST_FIRST && low < high;
         low++, high--) {
        np_node_pair pair = walk->stack[low];
        walk->stack[low] = walk->stack[high];
        walk->stack[high] = pair;
    }
}
