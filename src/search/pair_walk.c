/* Where a walk over pairs of nodes starts. */
#include "search/pair_walk.h"

static void reset(np_pair_walk *walk, np_searcher *searcher, np_walk_order order) {
    const np_search *search = searcher->search;
    walk->searcher = searcher;
    walk->order = order;
    walk->limit = INFINITY;
    walk->space = search->periodic ? search->space : &search->unwrapped;
    walk->waiting = 0;
}

void np_pair_walk_start_at(np_pair_walk *walk, np_searcher *searcher, np_node *a, np_node *b) {
    reset(walk, searcher, NP_ANY_ORDER);
    np_pair_walk_push(walk, (np_node_pair){a, b, 0, walk->space});
}

void np_pair_walk_start(np_pair_walk *walk, np_searcher *searcher, np_node *part,
                        np_walk_order order) {
    const np_search *search = searcher->search;
    reset(walk, searcher, order);
    np_node *node = search->trees[1].root;
    while (!search->two_sets && node != part) {
        bool on_left = np_contains(node->left, part);
        if (on_left)
            np_pair_walk_push(walk, np_bounded_pair(walk, part, node->right));
        node = on_left ? node->left : node->right;
    }
    np_pair_walk_push(walk, np_bounded_pair(walk, part, node));

    /* Those are in order of nearness already. */
    for (size_t low = 0, high = walk->waiting - 1; order == NP_FARTHEST_FIRST && low < high;
         low++, high--) {
        np_node_pair pair = walk->stack[low];
        walk->stack[low] = walk->stack[high];
        walk->stack[high] = pair;
    }
}
