/* The walk over pairs of nodes, for every query that is about pairs.
 *
 *     np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
 *     while (np_pair_walk_next(&walk, limit)) {
 *         if (the query can settle walk.a with walk.b as a whole)
 *             continue;
 *         if (!np_pair_walk_split(&walk))
 *             compare the two leaves;
 *     }
 *
 * The walks from all of a tree's parts meet each pair of points once. A walk can be left and taken
 * up again. */
#ifndef NP_TREE_WALKS_PAIR_WALK_H
#define NP_TREE_WALKS_PAIR_WALK_H

#include "engines/tree/walks/hits.h"

typedef struct np_node_pair {
    const np_node *a, *b;
    double bound;
    const np_space *space; /* the unwrapped one, once `a` is clear of any walls */
} np_node_pair;

/* Which half of a pair of nodes comes first. In one set, a node always meets itself before its
 * neighbours, unless the walk is for the farthest pairs. */
typedef enum np_walk_order { NP_ANY_ORDER, NP_NEAREST_FIRST, NP_FARTHEST_FIRST } np_walk_order;

typedef struct np_pair_walk {
    np_worker *worker;
    const np_tree *trees;
    np_walk_order order;
    const np_node *a, *b;
    double bound; /* their gap, or for the farthest pairs minus their greatest key */
    const np_space *space;
    double limit;
    size_t waiting;
    np_node_pair stack[4 * NP_MAX_DEPTH];
} np_pair_walk;

static inline np_node_pair np_bounded_pair(const np_pair_walk *walk, const np_node *a,
                                           const np_node *b) {
    const np_space *space = walk->space;
    if (walk->order == NP_FARTHEST_FIRST)
        return (np_node_pair){a, b, -np_max_key(space, a->box, b->box), space};
    return (np_node_pair){a, b, a == b ? 0 : np_gap(space, a->box, b->box, walk->limit), space};
}

static inline void np_pair_walk_push(np_pair_walk *walk, np_node_pair pair) {
    NP_ASSERT(walk->waiting < sizeof walk->stack / sizeof *walk->stack);
    walk->stack[walk->waiting] = pair;
    walk->waiting += pair.bound <= walk->limit;
}

/* Starts from one of the first tree's parts. In one set it meets itself and all that follows it. */
void np_pair_walk_start(np_pair_walk *walk, np_worker *worker, size_t part, np_walk_order order);

/* Starts from two nodes, or from one with itself. */
void np_pair_walk_start_at(np_pair_walk *walk, np_worker *worker, const np_node *a,
                           const np_node *b);

/* Room for each worker's np_pair_walk_start_around. */
void *np_allocate_narrowed_leaves(const np_search *search);

/* Some rows of a leaf meet all the other leaves of the second tree, roughly the nearest first.
 * `walk.a` is then always that leaf, or a copy whose box holds only those rows. */
void np_pair_walk_start_around(np_pair_walk *walk, np_worker *worker, const np_node *leaf,
                               uint64_t rows, np_limit limit, void *narrowed_leaves);

/* Moves to the next pair of nodes whose bound is within the limit, which must never grow. */
static inline bool np_pair_walk_next(np_pair_walk *walk, double limit) {
    NP_ASSERT(limit <= walk->limit || walk->waiting == 0);
    walk->limit = limit;
    while (walk->waiting > 0) {
        np_node_pair pair = walk->stack[--walk->waiting];
        if (pair.bound <= limit) {
            walk->a = pair.a;
            walk->b = pair.b;
            walk->bound = pair.bound;
            walk->space = pair.space;
            return np_worker_goes_on(walk->worker);
        }
    }
    return false;
}

/* The same for a limit on distances, which also passes over nodes that keys cannot rule out. */
static inline bool np_pair_walk_next_within(np_pair_walk *walk, np_limit limit) {
    while (np_pair_walk_next(walk, limit.outside))
        if (!np_none_within(walk->worker->search, walk->a, walk->b, walk->bound, limit))
            return true;
    return false;
}

static inline void np_split_with_itself(np_pair_walk *walk, const np_node *node) {
    const np_node *left = np_left(walk->trees, node), *right = np_right(walk->trees, node);
    np_node_pair across = np_bounded_pair(walk, left, right);
    if (walk->order != NP_FARTHEST_FIRST)
        np_pair_walk_push(walk, across);
    np_pair_walk_push(walk, np_bounded_pair(walk, right, right));
    np_pair_walk_push(walk, np_bounded_pair(walk, left, left));
    if (walk->order == NP_FARTHEST_FIRST)
        np_pair_walk_push(walk, across);
}

static inline void np_split_both(np_pair_walk *walk, const np_node *a, const np_node *b) {
    const np_node *a_left = np_left(&walk->trees[0], a), *a_right = np_right(&walk->trees[0], a);
    const np_node *b_left = np_left(&walk->trees[1], b), *b_right = np_right(&walk->trees[1], b);
    np_pair_walk_push(walk, np_bounded_pair(walk, a_right, b_right));
    np_pair_walk_push(walk, np_bounded_pair(walk, a_right, b_left));
    np_pair_walk_push(walk, np_bounded_pair(walk, a_left, b_right));
    np_pair_walk_push(walk, np_bounded_pair(walk, a_left, b_left));
}

/* The better half comes first, or where they tie, the one with the lower indices. */
static inline void np_split_one(np_pair_walk *walk, const np_node *a, const np_node *b,
                                bool split_a) {
    const np_tree *tree = &walk->trees[!split_a];
    const np_node *left = np_left(tree, split_a ? a : b), *right = np_right(tree, split_a ? a : b);
    np_node_pair first = np_bounded_pair(walk, split_a ? left : a, split_a ? b : left);
    np_node_pair second = np_bounded_pair(walk, split_a ? right : a, split_a ? b : right);
    bool swap = walk->order != NP_ANY_ORDER &&
                (second.bound < first.bound ||
                 (second.bound == first.bound && right->lowest_index < left->lowest_index));
    np_pair_walk_push(walk, swap ? first : second);
    np_pair_walk_push(walk, swap ? second : first);
}

/* Replaces the current pair with its halves. False if both nodes are leaves. */
static inline bool np_pair_walk_split(np_pair_walk *walk) {
    const np_node *a = walk->a, *b = walk->b;
    if (np_is_leaf(a) && np_is_leaf(b))
        return false;
    const np_search *search = walk->worker->search;
    if (walk->space != &search->unwrapped && walk->order != NP_FARTHEST_FIRST &&
        np_clear_of_walls(walk->space, a->box, walk->limit))
        walk->space = &search->unwrapped;
    if (a == b)
        np_split_with_itself(walk, a);
    else if (walk->order == NP_ANY_ORDER && !np_is_leaf(a) && !np_is_leaf(b) &&
             a->count / 2 < b->count && b->count / 2 < a->count)
        np_split_both(walk, a, b);
    else
        np_split_one(walk, a, b, np_is_leaf(b) || (!np_is_leaf(a) && a->count >= b->count));
    return true;
}

#endif
