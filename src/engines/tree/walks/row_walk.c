/* Walks a leaf's rows through a tree. */
#include "engines/tree/walks/row_walk.h"

enum { MOST_FETCHED_AXES = 16, FIRST_COMPARISONS = 16, SKIPPED_TESTS = 14 };

/* A node, and the rows that enter it. */
typedef struct {
    const np_node *node;
    uint64_t rows;
    double least_gap;
    bool wrapped; /* if not, nothing under it is either */
} entry;

static void update_widest_limit(np_row_walk *walk) {
    double least;
    walk->worker->search->kernels->extent(walk->limits, walk->leaf->count, &least,
                                          &walk->widest_limit);
}

static const np_leaf_kernels *kernels_for(const np_row_walk *walk, const np_node *node,
                                          bool may_wrap) {
    if (may_wrap)
        return np_kernels_between(walk->worker, walk->leaf, node, walk->widest_limit);
    np_wrapping *wrapping =
        &walk->worker->scratch.measuring.wrapping; /* the general kernels read it */
    wrapping->lengths = NULL;
    wrapping->shift_count = 0;
    return walk->worker->search->open;
}

double np_least_distance_from(np_worker *worker, const np_node *leaf, size_t row,
                              const np_node *node) {
    const np_search *search = worker->search;
    if (search->space->keys_are_exact)
        return NAN;
    const double *values = np_leaf_values(&search->trees[0], leaf) + row;
    double *box = worker->scratch.packed[1]; /* free between scans */
    for (size_t axis = 0, axes = search->space->axes; axis < axes; axis++)
        box[axis] = box[axes + axis] = values[axis * leaf->count];
    return np_distance_gap(search->space, box, node->box);
}

/* Drops the rows that could only tie in the node, and would lose the tie. */
static uint64_t drop_lost_ties(np_row_walk *walk, entry tested, const double *gaps) {
    const uint32_t *indices = walk->worker->search->trees[0].indices + walk->leaf->begin;
    uint32_t lowest = tested.node->lowest_index;
    for (uint64_t left = tested.rows; left;) {
        size_t row = np_take_row(&left);
        const np_cutoff *cutoff = &walk->cutoffs[walk->shares_cutoff ? 0 : row];
        if (gaps[row] <= cutoff->closer.inside)
            break; /* the node is entered anyway */
        uint64_t tie =
            walk->shares_cutoff ? np_pack_pair(indices[row], lowest, false) : np_pack(lowest, 0);
        if (np_cannot_improve(cutoff, false, gaps[row],
                              np_least_distance_from(walk->worker, walk->leaf, row, tested.node),
                              tie))
            tested.rows ^= (uint64_t)1 << row;
    }
    return tested.rows;
}

static bool is_passed_over(const np_row_walk *walk, const np_node *node) {
    return np_follows_duplicates(node, walk->most_duplicates) ||
           (walk->labels && walk->labels[node->number] == walk->own_label);
}

/* Those of some rows for which a node has points of another colour. */
static uint64_t rows_of_other_colors(const np_row_walk *walk, const np_node *node, uint64_t rows) {
    const np_traits *traits = walk->worker->search->traits;
    if (!traits->colors || !traits[1].nodes[node->number].is_one_color)
        return rows;
    int64_t color = traits[1].nodes[node->number].color;
    const np_node_traits *own = &traits[0].nodes[walk->leaf->number];
    if (own->is_one_color)
        return own->color == color ? 0 : rows;
    for (size_t row = 0; row < walk->leaf->count; row++)
        rows &= ~((uint64_t)(traits[0].colors[walk->leaf->begin + row] == color) << row);
    return rows;
}

/* One bound for the whole leaf, which is far quicker than its rows' where keys are inexact. */
static bool loses_shared_tie(const np_row_walk *walk, const np_node *node) {
    if (!walk->shares_cutoff)
        return false;
    uint64_t tie = np_pack_pair(walk->leaf->lowest_index, node->lowest_index, false);
    return tie > walk->cutoffs->tie &&
           np_cannot_improve(walk->cutoffs, false, 0,
                             np_least_distance(walk->worker->search, walk->leaf, node), tie);
}

NP_INLINE void prefetch_floats(const np_search *search, const np_node *leaf) {
    const float *floats = search->floats.leaves[1][leaf->number];
    size_t count =
        (np_min_size(search->space->axes, MOST_FETCHED_AXES) + 1) * np_float_stride(leaf->count);
    for (size_t at = 0; at < count; at += NP_CACHE_LINE / sizeof *floats)
        __builtin_prefetch(floats + at, 0, 2);
}

/* In so many dimensions that even a leaf's box turns no row away, tests are mostly wasted. Each
 * such leaf in a row lets more of the next ones be skipped. */
NP_INLINE void note_waste(np_row_walk *walk, uint64_t offered, uint64_t entering) {
    bool wasted = entering == offered && walk->comparisons > FIRST_COMPARISONS &&
                  np_count_bits(entering) > 2 * NP_MAX_LANES;
    walk->wasted_tests = wasted ? walk->wasted_tests + 1 : 0;
    walk->tests_to_skip = walk->wasted_tests * SKIPPED_TESTS;
}

/* Which of the rows that entered a node's parent enter the node too. Sets their gaps to it. */
NP_INLINE entry test_node(np_row_walk *walk, const np_node *node, entry parent, double *gaps) {
    const np_search *search = walk->worker->search;
    parent.rows = rows_of_other_colors(walk, node, parent.rows);
    if (!parent.rows || is_passed_over(walk, node) || loses_shared_tie(walk, node))
        return (entry){node, 0, INFINITY, false};
    np_prefetch_children(&search->trees[1], node);
    if (walk->tests_to_skip > 0 && !walk->unlimited && !np_is_site(node)) {
        walk->tests_to_skip--;
        return (entry){node, parent.rows, 0, false};
    }

    np_leaf points = np_leaf_of(&search->trees[0], walk->leaf);
    const np_leaf_kernels *kernels = kernels_for(walk, node, parent.wrapped);
    const np_measuring *how = &walk->worker->scratch.measuring;
    entry tested = {.node = node, .wrapped = how->wrapping.lengths || how->wrapping.shift_count};
    tested.rows = kernels->near_rows(how, &points, parent.rows, node->box, walk->limits, gaps);
    tested.least_gap = gaps[NP_LEAF_SIZE];
    if (walk->cutoffs && tested.rows)
        tested.rows = drop_lost_ties(walk, tested, gaps);

    if (np_is_leaf(node) && search->floats.leaves[1]) {
        if (tested.rows)
            prefetch_floats(search, node);
        note_waste(walk, parent.rows, tested.rows);
    }
    return tested;
}

static void compare(np_row_walk *walk, const np_node *other, uint64_t rows, bool may_wrap) {
    walk->compare(walk, other, rows, kernels_for(walk, other, may_wrap));
    walk->unlimited &= ~rows;
    walk->comparisons++;
}

/* Tests both children and puts the nearer first. Where the leaf is large beside the other set's,
 * its rows have no nearer child in common: returns the unlimited ones that should try the second
 * first. Out of line, with the gaps, so that the recursion's frames stay small. */
static __attribute__((noinline)) uint64_t test_children(np_row_walk *walk, entry parent,
                                                        entry children[2]) {
    const np_tree *tree = &walk->worker->search->trees[1];
    double gaps[2][NP_LEAF_ROOM];
    entry left = test_node(walk, np_left(tree, parent.node), parent, gaps[0]);
    entry right = test_node(walk, np_right(tree, parent.node), parent, gaps[1]);
    size_t near =
        (right.least_gap < left.least_gap) | ((right.least_gap == left.least_gap) &
                                              (right.node->lowest_index < left.node->lowest_index));
    children[near] = left;
    children[!near] = right;
    uint64_t early = 0;
    for (uint64_t rest = walk->unlimited & left.rows & right.rows; rest;) {
        size_t row = np_take_row(&rest);
        early |= (uint64_t)(gaps[!near][row] < gaps[near][row]) << row;
    }
    return early;
}

static void visit(np_row_walk *walk, entry at) {
    while (at.rows && np_worker_goes_on(walk->worker)) {
        if (np_is_leaf(at.node)) {
            compare(walk, at.node, at.rows, at.wrapped);
            return;
        }
        entry children[2];
        uint64_t early = test_children(walk, at, children);
        if (early)
            visit(walk, (entry){children[1].node, early, 0, children[1].wrapped});
        children[1].rows &= ~early;
        if (children[1].rows)
            visit(walk, children[0]);
        at = children[children[1].rows != 0];
    }
}

static void walk_from(np_row_walk *walk, const np_node *node, uint64_t rows, bool wrapped) {
    double gaps[NP_LEAF_ROOM];
    size_t comparisons = walk->comparisons;
    entry from = {.rows = rows, .wrapped = wrapped};
    walk->worker->scratch.measuring.limit = walk->widest_limit;
    visit(walk, test_node(walk, node, from, gaps));
    if (walk->comparisons != comparisons)
        update_widest_limit(walk);
}

void np_walk_rows(np_row_walk *walk, uint64_t rows) {
    const np_search *search = walk->worker->search;
    const np_node *leaf = walk->leaf, *node = search->trees[1].root;
    for (uint64_t idle = np_first_rows(leaf->count) & ~rows; idle;)
        walk->limits[np_take_row(&idle)] = -1;
    update_widest_limit(walk);
    walk->comparisons = walk->wasted_tests = walk->tests_to_skip = 0;
    walk->unlimited =
        (search->two_sets || search->traits->colors) && isinf(walk->widest_limit) ? rows : 0;

    /* In one set: the leaf itself, and then its ancestors' other children, upward. */
    const np_node *siblings[NP_MAX_DEPTH];
    size_t depth = 0;
    while (!search->two_sets && node != leaf) {
        const np_node *children[2] = {np_left(search->trees, node), np_right(search->trees, node)};
        size_t on_right = leaf->number >= node->right;
        NP_ASSERT(depth < NP_MAX_DEPTH);
        siblings[depth++] = children[!on_right];
        node = children[on_right];
    }
    walk_from(walk, node, rows, search->periodic);
    bool wrapped =
        search->periodic && !np_clear_of_walls(search->space, leaf->box, walk->widest_limit);
    const np_space *space = wrapped ? search->space : &search->unwrapped;
    while (depth-- > 0)
        if (!is_passed_over(walk, siblings[depth]) &&
            np_gap(space, leaf->box, siblings[depth]->box, walk->widest_limit) <=
                walk->widest_limit)
            walk_from(walk, siblings[depth], rows, wrapped);
}

const double *np_find_within_limits(np_row_walk *walk, const np_node *other, uint64_t rows,
                                    const np_leaf_kernels *kernels) {
    np_leaf_pair leaves = np_leaves_of(walk->worker->search, walk->leaf, other);
    np_scan_goal goal = {NP_OWN_LIMITS, 0, walk->widest_limit, rows, walk->limits};
    kernels->scan(&walk->worker->scratch, &leaves, &goal);
    np_drop_hits_of_one_color(walk->worker, walk->leaf, other);
    return np_measure_hits(walk->worker, walk->leaf, other);
}
