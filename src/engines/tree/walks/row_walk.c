/* Walks a leaf's rows through a tree. */
#include "engines/tree/walks/row_walk.h"

#include "base/paths.h"

enum {
    MOST_PACKED_AXES = 16,
    MOST_PACKED_ROWS = NP_LEAF_SIZE / 2,
    FIRST_COMPARISONS = 16,
    SKIPPED_TESTS = 14
};

/* The rows that are still walking, packed together so that testing them against a box takes fewer
 * vectors. Sets of them are numbered by their places here. */
typedef struct {
    np_leaf points;
    const uint8_t *rows; /* in the leaf; NULL if this is the whole leaf */
    double *limits;
    size_t comparisons; /* when the limits were copied */
} active_rows;

/* A node, and what enters it. */
typedef struct {
    const np_node *node;
    uint64_t places;
    double least_gap;
    bool wrapped; /* if not, nothing under it is either */
} entry;

static uint64_t rows_at(const active_rows *view, uint64_t places) {
    if (!view->rows)
        return places;
    uint64_t rows = 0;
    while (places)
        rows |= (uint64_t)1 << view->rows[np_take_row(&places)];
    return rows;
}

static uint64_t places_of(const active_rows *view, uint64_t among, uint64_t rows) {
    if (!view->rows)
        return rows & among;
    uint64_t places = 0;
    while (among) {
        size_t place = np_take_row(&among);
        places |= (rows >> view->rows[place] & 1) << place;
    }
    return places;
}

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
static uint64_t drop_lost_ties(np_row_walk *walk, const active_rows *view, entry tested,
                               const double *gaps) {
    const uint32_t *indices = walk->worker->search->trees[0].indices + walk->leaf->begin;
    uint32_t lowest = tested.node->lowest_index;
    for (uint64_t left = tested.places; left;) {
        size_t place = np_take_row(&left), row = view->rows ? view->rows[place] : place;
        const np_cutoff *cutoff = &walk->cutoffs[walk->shares_cutoff ? 0 : row];
        if (gaps[place] <= cutoff->closer.inside)
            break; /* the node is entered anyway */
        uint64_t tie =
            walk->shares_cutoff ? np_pack_pair(indices[row], lowest, false) : np_pack(lowest, 0);
        if (np_cannot_improve(cutoff, false, gaps[place],
                              np_least_distance_from(walk->worker, walk->leaf, row, tested.node),
                              tie))
            tested.places ^= (uint64_t)1 << place;
    }
    return tested.places;
}

static bool is_passed_over(const np_row_walk *walk, const np_node *node) {
    return np_follows_duplicates(node, walk->most_duplicates) ||
           (walk->labels && walk->labels[node->number] == walk->own_label);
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
        (np_min_size(search->space->axes, MOST_PACKED_AXES) + 1) * np_float_stride(leaf->count);
    for (size_t at = 0; at < count; at += NP_CACHE_LINE / sizeof *floats)
        __builtin_prefetch(floats + at, 0, 2);
}

/* The walk's limits may have fallen since the packed rows took their copies. */
NP_INLINE void renew_limits(const np_row_walk *walk, active_rows *view) {
    if (!view->rows || view->comparisons == walk->comparisons)
        return;
    for (size_t place = 0; place < view->points.count; place++)
        view->limits[place] = walk->limits[view->rows[place]];
    view->comparisons = walk->comparisons;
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
NP_INLINE entry test_node(np_row_walk *walk, active_rows *view, const np_node *node, entry parent,
                          double *gaps) {
    const np_search *search = walk->worker->search;
    if (is_passed_over(walk, node) || loses_shared_tie(walk, node))
        return (entry){node, 0, INFINITY, false};
    np_prefetch_children(&search->trees[1], node);
    if (walk->tests_to_skip > 0 && !walk->unlimited && !np_is_site(node)) {
        walk->tests_to_skip--;
        return (entry){node, parent.places, 0, false};
    }

    renew_limits(walk, view);
    const np_leaf_kernels *kernels = kernels_for(walk, node, parent.wrapped);
    const np_measuring *how = &walk->worker->scratch.measuring;
    entry tested = {.node = node, .wrapped = how->wrapping.lengths || how->wrapping.shift_count};
    tested.places =
        kernels->near_rows(how, &view->points, parent.places, node->box, view->limits, gaps);
    tested.least_gap = gaps[NP_LEAF_SIZE];
    if (walk->cutoffs && tested.places)
        tested.places = drop_lost_ties(walk, view, tested, gaps);

    if (np_is_leaf(node) && search->floats.leaves[1]) {
        if (tested.places)
            prefetch_floats(search, node);
        if (!view->rows)
            note_waste(walk, parent.places, tested.places);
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
static __attribute__((noinline)) uint64_t test_children(np_row_walk *walk, active_rows *view,
                                                        entry parent, entry children[2]) {
    const np_tree *tree = &walk->worker->search->trees[1];
    double gaps[2][NP_LEAF_ROOM];
    entry left = test_node(walk, view, np_left(tree, parent.node), parent, gaps[0]);
    entry right = test_node(walk, view, np_right(tree, parent.node), parent, gaps[1]);
    size_t near =
        (right.least_gap < left.least_gap) | ((right.least_gap == left.least_gap) &
                                              (right.node->lowest_index < left.node->lowest_index));
    children[near] = left;
    children[!near] = right;
    uint64_t early = 0;
    for (uint64_t rest =
             walk->unlimited ? places_of(view, left.places & right.places, walk->unlimited) : 0;
         rest;) {
        size_t place = np_take_row(&rest);
        early |= (uint64_t)(gaps[!near][place] < gaps[near][place]) << place;
    }
    return early;
}

static void visit(np_row_walk *walk, active_rows *view, entry at);

typedef struct {
    active_rows view;
    double values[MOST_PACKED_ROWS * MOST_PACKED_AXES + NP_MAX_LANES], limits[MOST_PACKED_ROWS];
    uint8_t rows[MOST_PACKED_ROWS];
} packed_rows;

static bool is_worth_packing(const np_row_walk *walk, const active_rows *wide, uint64_t places) {
    return wide->points.count > 2 * NP_MAX_LANES &&
           walk->worker->search->space->axes <= MOST_PACKED_AXES &&
           2 * np_count_bits(places) <= wide->points.count &&
           np_takes(walk->worker->search->call, NP_PATH_PACKED_ROWS, true);
}

/* Returns the set of all the new places. */
static uint64_t pack_rows(const np_row_walk *walk, const active_rows *wide, uint64_t places,
                          packed_rows *room) {
    size_t axes = walk->worker->search->space->axes, count = np_count_bits(places);
    for (size_t place = 0; place < count; place++) {
        size_t wide_place = np_take_row(&places);
        room->rows[place] = wide->rows ? wide->rows[wide_place] : (uint8_t)wide_place;
        for (size_t axis = 0; axis < axes; axis++)
            room->values[axis * count + place] =
                wide->points.values[axis * wide->points.count + wide_place];
    }
    memset(room->values + axes * count, 0, NP_MAX_LANES * sizeof(double));
    room->view = (active_rows){
        {.values = room->values, .count = count}, room->rows, room->limits, walk->comparisons - 1};
    return np_first_rows(count);
}

static __attribute__((noinline)) void visit_packed(np_row_walk *walk, const active_rows *wide,
                                                   entry at) {
    packed_rows room;
    at.places = pack_rows(walk, wide, at.places, &room);
    visit(walk, &room.view, at);
}

static void visit(np_row_walk *walk, active_rows *view, entry at) {
    while (at.places && np_worker_goes_on(walk->worker)) {
        if (np_is_leaf(at.node)) {
            compare(walk, at.node, rows_at(view, at.places), at.wrapped);
            return;
        }
        if (at.node->count > 2 * NP_LEAF_SIZE && is_worth_packing(walk, view, at.places)) {
            visit_packed(walk, view, at);
            return;
        }
        entry children[2];
        uint64_t early = test_children(walk, view, at, children);
        if (early)
            visit(walk, view, (entry){children[1].node, early, 0, children[1].wrapped});
        children[1].places &= ~early;
        if (children[1].places)
            visit(walk, view, children[0]);
        at = children[children[1].places != 0];
    }
}

static void walk_from(np_row_walk *walk, active_rows *view, const np_node *node, uint64_t places,
                      bool wrapped) {
    double gaps[NP_LEAF_ROOM];
    size_t comparisons = walk->comparisons;
    entry from = {.places = places, .wrapped = wrapped};
    walk->worker->scratch.measuring.limit = walk->widest_limit;
    visit(walk, view, test_node(walk, view, node, from, gaps));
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
    walk->unlimited = search->two_sets && isinf(walk->widest_limit) ? rows : 0;

    active_rows whole = {.points = np_leaf_of(&search->trees[0], leaf), .limits = walk->limits},
                *view = &whole;
    packed_rows room;
    double packed_box[2 * MOST_PACKED_AXES];
    const double *box = leaf->box;
    if (is_worth_packing(walk, view, rows)) {
        rows = pack_rows(walk, view, rows, &room);
        view = &room.view;
        box = packed_box;
        for (size_t axis = 0, axes = search->space->axes, count = view->points.count; axis < axes;
             axis++)
            search->kernels->extent(room.values + axis * count, count, &packed_box[axis],
                                    &packed_box[axes + axis]);
    }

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
    walk_from(walk, view, node, rows, search->periodic);
    bool wrapped = search->periodic && !np_clear_of_walls(search->space, box, walk->widest_limit);
    const np_space *space = wrapped ? search->space : &search->unwrapped;
    while (depth-- > 0)
        if (!is_passed_over(walk, siblings[depth]) &&
            np_gap(space, box, siblings[depth]->box, walk->widest_limit) <= walk->widest_limit)
            walk_from(walk, view, siblings[depth], rows, wrapped);
}

const double *np_find_within_limits(np_row_walk *walk, const np_node *other, uint64_t rows,
                                    const np_leaf_kernels *kernels) {
    np_leaf_pair leaves = np_leaves_of(walk->worker->search, walk->leaf, other);
    np_scan_goal goal = {NP_OWN_LIMITS, 0, walk->widest_limit, rows, walk->limits};
    kernels->scan(&walk->worker->scratch, &leaves, &goal);
    return np_measure_hits(walk->worker, walk->leaf, other);
}
