/* Walks with shortlists, and reads them back. */
#include "engines/tree/neighbors/shortlists.h"

#include "base/memory.h"
#include "kernels/shortlist.h"

#define GUESS_MARGIN 1.5 /* over the mean of the last leaf's limits */

typedef struct {
    const double *values;
    uint32_t begin, count;
} met_leaf;

/* A slot's tag is a place in `met`, times the leaf size, plus a column. */
struct np_shortlist_engine {
    met_leaf *met;
    size_t met_count, met_capacity;
    bool met_wrapped;
    double guess; /* at the next leaf's limits */
    np_shortlists shortlists;
};

np_shortlist_engine *np_new_shortlist_engine(const np_search *search, size_t k,
                                             double max_distance) {
    NP_ASSERT(k < NP_MAX_SLOTS);
    np_shortlist_engine *engine = np_allocate(search->call, 1, sizeof *engine);
    double *slots =
        np_allocate_zeroed(search->call, NP_LEAF_ROOM * np_shortlist_stride(k), sizeof *slots);
    if (!engine || !slots)
        return NULL;
    engine->guess = INFINITY;
    engine->shortlists.slots = slots;
    engine->met = NULL;
    engine->met_capacity = 0;
    engine->shortlists.row_colors = NULL;
    engine->shortlists.k = k;
    engine->shortlists.stride = np_shortlist_stride(k);
    engine->shortlists.margin = np_key_margin_of(search->space);
    engine->shortlists.greatest_limit =
        np_limit_at(search->space, max_distance).outside + engine->shortlists.margin.floor;
    return engine;
}

static void compare(np_row_walk *walk, const np_node *other, uint64_t rows,
                    const np_leaf_kernels *kernels) {
    np_shortlist_engine *engine = walk->context;
    const np_search *search = walk->worker->search;
    if (engine->met_count == engine->met_capacity) {
        met_leaf *met = np_grow(search->call, engine->met, &engine->met_capacity,
                                engine->met_count + 1, sizeof *met);
        if (!met)
            return;
        engine->met = met;
    }
    np_leaf_pair leaves = np_leaves_of(search, walk->leaf, other);
    if (!leaves.b.floats)
        np_prefetch_indices(&search->trees[1], other->begin);
    if (search->traits->colors) {
        engine->shortlists.row_colors = search->traits[0].colors + walk->leaf->begin;
        engine->shortlists.column_colors = search->traits[1].colors + other->begin;
    }
    kernels->shortlist(&walk->worker->scratch, &leaves, rows,
                       (uint32_t)engine->met_count * NP_LEAF_SIZE, &engine->shortlists);
    engine->met[engine->met_count++] = (met_leaf){leaves.b.values, other->begin, other->count};
    engine->met_wrapped |= kernels != search->open;
}

/* A copy of what in_slot needs, which the compiler can keep in registers. */
typedef struct {
    const double *slots;
    size_t stride;
    const met_leaf *met;
} tagged_slots;

NP_INLINE np_candidate in_slot(const void *context, size_t row, size_t slot) {
    const tagged_slots *from = context;
    uint32_t tag = (uint32_t)np_bits(from->slots[row * from->stride + slot]);
    if (tag == NP_SLOT_TAG) /* that of an empty slot */
        return (np_candidate){NULL, 0, 0};
    met_leaf other = from->met[tag / NP_LEAF_SIZE];
    uint32_t column = tag % NP_LEAF_SIZE;
    return (np_candidate){other.values + column, other.count, other.begin + column};
}

static void read_back(const np_shortlist_engine *engine, const np_row_walk *walk, uint64_t rows,
                      np_lists lists) {
    size_t axes = np_plain_axes(walk->worker->search->space, engine->met_wrapped);
    const tagged_slots from = {engine->shortlists.slots, engine->shortlists.stride, engine->met};
    if (axes == 3)
        np_read_back(lists, walk->worker, walk->leaf, rows, 3, in_slot, &from);
    else
        np_read_back(lists, walk->worker, walk->leaf, rows, axes, in_slot, &from);
}

static void empty_rows(np_shortlists *shortlists, uint64_t rows) {
    while (rows) {
        double *slots = np_slots_of(shortlists, np_take_row(&rows));
        for (size_t slot = 0; slot <= shortlists->k; slot++)
            slots[slot] = NP_EMPTY_SLOT;
    }
}

static void fill_ordered(np_shortlists *shortlists, np_row_walk *walk, uint64_t rows) {
    /* Under a limit, a row may want little of the first leaf that it meets. */
    bool takes_all = !walk->worker->search->two_sets || isinf(shortlists->greatest_limit);
    shortlists->unstarted = takes_all ? rows : 0;
    empty_rows(shortlists, rows & ~shortlists->unstarted);
    np_walk_rows(walk, rows);
    empty_rows(shortlists, shortlists->unstarted); /* which met no other colour */
}

/* Returns the rows for which the guess was too low. */
static uint64_t fill_unordered(np_shortlists *shortlists, np_row_walk *walk, uint64_t rows,
                               double guess) {
    shortlists->guessed = guess < shortlists->greatest_limit ? rows : 0;
    for (uint64_t left = rows; left;) {
        size_t row = np_take_row(&left);
        shortlists->sizes[row] = 0;
        walk->limits[row] = np_min(guess, shortlists->greatest_limit);
    }
    np_walk_rows(walk, rows);
    walk->worker->search->open->sort_shortlists(shortlists, rows);
    return shortlists->guessed & ~shortlists->too_tied;
}

/* Gives each row a limit that holds all its neighbours, and guesses the next leaf's from them. */
static uint64_t find_unsettled(np_shortlist_engine *engine, np_row_walk *walk) {
    const np_shortlists *shortlists = &engine->shortlists;
    uint64_t unsettled = shortlists->too_tied;
    double sum = 0;
    for (size_t row = 0, k = shortlists->k; row < walk->leaf->count; row++) {
        double limit = shortlists->greatest_limit;
        if (!(shortlists->too_tied >> row & 1)) {
            const double *slots = np_slots_of(shortlists, row);
            double extra = np_from_bits(np_bits(slots[k]) & ~NP_SLOT_TAG);
            limit = np_min(np_limit_of_slot(shortlists, slots[k - 1]), limit);
            unsettled |= (uint64_t)(extra <= limit * NP_LEAST_KEY_FACTOR) << row;
        }
        sum += walk->limits[row] = limit;
    }
    engine->guess = GUESS_MARGIN * sum / walk->leaf->count;
    return unsettled;
}

uint64_t np_find_by_shortlists(np_shortlist_engine *engine, np_row_walk *walk,
                               const np_lists *lists) {
    const np_search *search = walk->worker->search;
    np_shortlists *shortlists = &engine->shortlists;
    uint64_t all = np_first_rows(walk->leaf->count), missed;
    shortlists->limits = walk->limits;
    shortlists->too_tied = 0;
    engine->met_count = 0;
    engine->met_wrapped = false;
    walk->context = engine;
    walk->compare = compare;
    if (np_keeps_order(lists->k))
        fill_ordered(shortlists, walk, all);
    else if ((missed = fill_unordered(shortlists, walk, all, engine->guess)))
        fill_unordered(shortlists, walk, missed, INFINITY);
    if (!np_ok(search->call)) /* the shortlists may not even be started */
        return 0;

    uint64_t unsettled = find_unsettled(engine, walk);
    if (engine->met_count > NP_SLOT_TAG / NP_LEAF_SIZE)
        return all; /* the tags ran out */
    read_back(engine, walk, all & ~unsettled, *lists);
    if (np_keeps_order(lists->k))
        return unsettled;
    /* These rows have kept all that may tie with their k-th. */
    for (uint64_t tied = unsettled & ~shortlists->too_tied; tied;) {
        size_t row = np_take_row(&tied);
        np_lists longer = *lists;
        longer.k = np_max_size(longer.k, shortlists->sizes[row]);
        read_back(engine, walk, (uint64_t)1 << row, longer);
    }
    return shortlists->too_tied;
}
