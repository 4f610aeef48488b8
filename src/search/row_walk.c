/* Walks a leaf's rows through a tree. */
#include "search/row_walk.h"

enum {
    MOST_FOCUSED_AXES = 16,
    MOST_FOCUSED_ROWS = NP_LEAF_SIZE / 2,
    FIRST_COMPARISONS = 16,
    SKIPPED_TESTS = 14
};

/* The rows still in play, packed together so that testing them against a box takes fewer vectors.
 * Sets of them are numbered by their places here. */
typedef struct {
    np_leaf points;
    const uint8_t *rows; /* in the leaf; NULL if this is the whole leaf */
    double *limits;
    size_t comparisons; /* when the limits were copied */
} focus;

/* A node, and what enters it. */
typedef struct {
    const np_node *node;
    uint64_t places;
    double least_gap;
    bool wrapped; /* if not, nothing under it is either */
} entry;

static uint64_t rows_at(const focus *view, uint64_t places) {
    if (!view->rows)
        return places;
    uint64_t rows = 0;
    while (places)
        rows |= (uint64_t)1 << view->rows[np_take_row(&places)];
    return rows;
}

static uint64_t places_of(const focus *view, uint64_t among, uint64_t rows) {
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
    walk->searcher->search->kernels->extent(walk->limits, walk->leaf->count, &least,
                                            &walk->widest_limit);
}

static const np_searches *aim(const np_row_walk *walk, const np_node *node, bool may_wrap) {
    if (may_wrap)
        return np_aim(walk->searcher, walk->leaf, node, walk->widest_limit);
    np_wrapping *wrapping = &walk->searcher->scanner.wrapping; /* the general kernels read it */
    wrapping->lengths = NULL;
    wrapping->shift_count = 0;
    return walk->searcher->search->open;
}

static uint64_t screened(np_row_walk *walk, const focus *view, entry tested, const double *gaps) {
    double row_gaps[NP_LEAF_SIZE];
    for (uint64_t left = view->rows ? tested.places : 0; left;) {
        size_t place = np_take_row(&left);
        row_gaps[view->rows[place]] = gaps[place];
    }
    uint64_t rows = rows_at(view, tested.places);
    uint64_t kept = walk->screen(walk, tested.node, rows, view->rows ? row_gaps : gaps);
    return kept == rows ? tested.places : places_of(view, tested.places, kept);
}

static bool is_passed_over(const np_row_walk *walk, const np_node *node) {
    return np_is_outranked(node, walk->most_twins) ||
           (walk->own_label && node->label == *walk->own_label);
}

NP_INLINE entry test(np_row_walk *walk, focus *view, const np_node *node, entry from,
                     double *gaps) {
    if (is_passed_over(walk, node))
        return (entry){node, 0, INFINITY, false};
    __builtin_prefetch(node->left);
    __builtin_prefetch(node->right); /* or its sketch */
    if (walk->tests_to_skip > 0 && !walk->unguided && !np_is_site(node)) {
        walk->tests_to_skip--;
        return (entry){node, from.places, 0, false};
    }
    if (view->rows && view->comparisons != walk->comparisons) {
        for (size_t place = 0; place < view->points.count; place++)
            view->limits[place] = walk->limits[view->rows[place]];
        view->comparisons = walk->comparisons;
    }
    const np_searches *kernels = aim(walk, node, from.wrapped);
    uint64_t places = kernels->near_rows(&walk->searcher->scanner, &view->points, from.places,
                                         node->box, view->limits, gaps);
    const np_scanner *scanner = &walk->searcher->scanner;
    entry tested = {node, places, gaps[NP_LEAF_SIZE],
                    scanner->wrapping.lengths || scanner->wrapping.shift_count};
    if (walk->screen && tested.places)
        tested.places = screened(walk, view, tested, gaps);

    /* In so many dimensions that even a leaf's box turns no row away, tests are mostly wasted. */
    if (np_is_leaf(node) && node->sketch && !view->rows) {
        bool wasted = tested.places == from.places && walk->comparisons > FIRST_COMPARISONS &&
                      np_count_bits(places) > 2 * NP_MAX_LANES;
        walk->wasted_tests = wasted ? walk->wasted_tests + 1 : 0;
        walk->tests_to_skip = walk->wasted_tests * SKIPPED_TESTS;
    }
    return tested;
}

static void compare(np_row_walk *walk, const np_node *other, uint64_t rows, bool may_wrap) {
    walk->compare(walk, other, rows, aim(walk, other, may_wrap));
    walk->unguided &= ~rows;
    walk->comparisons++;
}

/* Tests both children and puts the nearer first. Where the leaf is large beside the other set's,
 * its rows have no nearer child in common: returns the unguided ones that should try the second
 * first. Out of line, with the gaps, so that the recursion's frames stay small. */
static __attribute__((noinline)) uint64_t test_children(np_row_walk *walk, focus *view,
                                                        entry parent, entry children[2]) {
    double gaps[2][NP_LEAF_ROOM];
    entry left = test(walk, view, parent.node->left, parent, gaps[0]);
    entry right = test(walk, view, parent.node->right, parent, gaps[1]);
    size_t near =
        (right.least_gap < left.least_gap) | ((right.least_gap == left.least_gap) &
                                              (right.node->lowest_index < left.node->lowest_index));
    children[near] = left;
    children[!near] = right;
    uint64_t early = 0;
    for (uint64_t rest =
             walk->unguided ? places_of(view, left.places & right.places, walk->unguided) : 0;
         rest;) {
        size_t place = np_take_row(&rest);
        early |= (uint64_t)(gaps[!near][place] < gaps[near][place]) << place;
    }
    return early;
}

static void visit(np_row_walk *walk, focus *view, entry at);

typedef struct {
    focus view;
    double values[MOST_FOCUSED_ROWS * MOST_FOCUSED_AXES + NP_MAX_LANES], limits[MOST_FOCUSED_ROWS];
    uint8_t rows[MOST_FOCUSED_ROWS];
} focus_room;

static bool is_worth_narrowing(const np_row_walk *walk, const focus *wide, uint64_t places) {
    return wide->points.count > 2 * NP_MAX_LANES &&
           walk->searcher->search->space->axes <= MOST_FOCUSED_AXES &&
           2 * np_count_bits(places) <= wide->points.count;
}

/* Returns the set of all the new places. */
static uint64_t narrow(const np_row_walk *walk, const focus *wide, uint64_t places,
                       focus_room *room) {
    size_t axes = walk->searcher->search->space->axes, count = np_count_bits(places);
    for (size_t place = 0; place < count; place++) {
        size_t wide_place = np_take_row(&places);
        room->rows[place] = wide->rows ? wide->rows[wide_place] : (uint8_t)wide_place;
        for (size_t axis = 0; axis < axes; axis++)
            room->values[axis * count + place] =
                wide->points.values[axis * wide->points.count + wide_place];
    }
    memset(room->values + axes * count, 0, NP_MAX_LANES * sizeof(double));
    room->view = (focus){
        {.values = room->values, .count = count}, room->rows, room->limits, walk->comparisons - 1};
    return np_first_rows(count);
}

static __attribute__((noinline)) void visit_narrowed(np_row_walk *walk, const focus *wide,
                                                     entry at) {
    focus_room room;
    at.places = narrow(walk, wide, at.places, &room);
    visit(walk, &room.view, at);
}

static void visit(np_row_walk *walk, focus *view, entry at) {
    while (at.places && np_searcher_step(walk->searcher)) {
        if (np_is_leaf(at.node)) {
            compare(walk, at.node, rows_at(view, at.places), at.wrapped);
            return;
        }
        if (at.node->count > 2 * NP_LEAF_SIZE && is_worth_narrowing(walk, view, at.places)) {
            visit_narrowed(walk, view, at);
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

static void walk_from(np_row_walk *walk, focus *view, const np_node *node, uint64_t places,
                      bool wrapped) {
    double gaps[NP_LEAF_ROOM];
    size_t comparisons = walk->comparisons;
    entry from = {.places = places, .wrapped = wrapped};
    walk->searcher->scanner.limit = walk->widest_limit;
    visit(walk, view, test(walk, view, node, from, gaps));
    if (walk->comparisons != comparisons)
        update_widest_limit(walk);
}

void np_walk_rows(np_row_walk *walk, uint64_t rows) {
    const np_search *search = walk->searcher->search;
    const np_node *leaf = walk->leaf, *node = search->trees[1].root;
    for (uint64_t idle = np_first_rows(leaf->count) & ~rows; idle;)
        walk->limits[np_take_row(&idle)] = -1;
    update_widest_limit(walk);
    walk->comparisons = walk->wasted_tests = walk->tests_to_skip = 0;
    walk->unguided = search->two_sets && isinf(walk->widest_limit) ? rows : 0;

    focus whole = {.points = np_leaf_of(&search->trees[0], leaf), .limits = walk->limits},
          *view = &whole;
    focus_room room;
    double narrow_box[2 * MOST_FOCUSED_AXES];
    const double *box = leaf->box;
    if (is_worth_narrowing(walk, view, rows)) {
        rows = narrow(walk, view, rows, &room);
        view = &room.view;
        box = narrow_box;
        for (size_t axis = 0, axes = search->space->axes, count = view->points.count; axis < axes;
             axis++)
            search->kernels->extent(room.values + axis * count, count, &narrow_box[axis],
                                    &narrow_box[axes + axis]);
    }

    /* In one set: the leaf itself, and then its ancestors' other children, upward. */
    const np_node *siblings[NP_MAX_DEPTH];
    size_t depth = 0;
    while (!search->two_sets && node != leaf) {
        const np_node *children[2] = {node->left, node->right};
        size_t on_right = leaf->begin >= node->right->begin;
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

double np_least_distance_from(np_row_walk *walk, size_t row, const np_node *node) {
    const np_search *search = walk->searcher->search;
    const double *values = np_leaf_values(&search->trees[0], walk->leaf) + row;
    double *box = walk->searcher->scanner.packed[1]; /* free between scans */
    for (size_t axis = 0, axes = search->space->axes; axis < axes; axis++)
        box[axis] = box[axes + axis] = values[axis * walk->leaf->count];
    return np_distance_gap(search->space, box, node->box);
}

const double *np_find_within_limits(np_row_walk *walk, const np_node *other, uint64_t rows,
                                    const np_searches *kernels) {
    np_leaf_pair leaves = np_leaves_of(walk->searcher->search, walk->leaf, other);
    np_scan_goal goal = {NP_OWN_LIMITS, 0, walk->widest_limit, rows, walk->limits};
    kernels->scan(&walk->searcher->scanner, &leaves, &goal);
    return np_measure_hits(walk->searcher, walk->leaf, other);
}
