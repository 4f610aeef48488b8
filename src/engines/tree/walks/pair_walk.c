/* Where a walk over pairs of nodes starts. */
#include "engines/tree/walks/pair_walk.h"

#include "base/memory.h"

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

static size_t narrowed_bytes(const np_tree *tree) {
    return np_divide_up(tree->node_bytes, NP_CACHE_LINE) * NP_CACHE_LINE;
}

void *np_allocate_narrowed_leaves(const np_search *search) {
    return np_allocate(search->call, search->worker_count, narrowed_bytes(search->trees));
}

static const np_node *narrow(const np_tree *tree, const np_node *leaf, uint64_t rows,
                             np_node *copy) {
    if (np_count_bits(rows) > leaf->count / 2)
        return leaf;
    *copy = *leaf;
    const double *values = np_leaf_values(tree, leaf);
    for (size_t axis = 0; axis < tree->axes; axis++, values += leaf->count) {
        double low = INFINITY, high = -INFINITY;
        for (uint64_t left = rows; left;) {
            double value = values[np_take_row(&left)];
            low = np_min(low, value);
            high = np_max(high, value);
        }
        copy->box[axis] = low;
        copy->box[tree->axes + axis] = high;
    }
    return copy;
}

void np_pair_walk_start_around(np_pair_walk *walk, np_worker *worker, const np_node *leaf,
                               uint64_t rows, np_limit limit, void *narrowed_leaves) {
    NP_ASSERT(rows);
    reset(walk, worker, NP_NEAREST_FIRST);
    const np_tree *tree = walk->trees;
    void *room = (char *)narrowed_leaves + worker->number * narrowed_bytes(tree);
    walk->a = narrow(tree, leaf, rows, room);
    walk->limit = limit.outside;
    if (worker->search->periodic && np_clear_of_walls(walk->space, walk->a->box, walk->limit))
        walk->space = &worker->search->unwrapped;
    if (worker->search->two_sets)
        np_pair_walk_push(walk, np_bounded_pair(walk, walk->a, walk->trees[1].root));
    for (const np_node *node = tree->root; !worker->search->two_sets && node != leaf;) {
        const np_node *children[2] = {np_left(tree, node), np_right(tree, node)};
        size_t on_right = leaf->number >= node->right;
        np_pair_walk_push(walk, np_bounded_pair(walk, walk->a, children[!on_right]));
        node = children[on_right];
    }
}
