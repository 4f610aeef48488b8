/* Walks with shortlists, and reads them back. */
#include "knn/shortlists.h"

#include "base/memory.h"
#include "kernels/shortlist.h"

typedef struct {
    const double *values;
    uint32_t begin, count;
} met_leaf;

/* A slot's tag is a place in `met`, times the leaf size, plus a column. */
struct np_shortlist_engine {
    met_leaf *met;
    size_t met_count, met_capacity;
    bool met_wrapped;
    np_shortlists shortlists;
};

np_shortlist_engine *np_new_shortlist_engine(const np_search *search, size_t k,
                                             double max_distance) {
    NP_ASSERT(k < NP_MAX_SLOTS);
    np_shortlist_engine *engine = np_allocate(search->call, 1, sizeof *engine);
    if (!engine)
        return NULL;
    engine->met = NULL;
    engine->met_capacity = 0;
    engine->shortlists.k = k;
    engine->shortlists.key_floor = np_key_floor(search->space);
    engine->shortlists.greatest_limit =
        np_limit_at(search->space, max_distance).outside + engine->shortlists.key_floor;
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
    np_prefetch_indices(&search->trees[1], other->begin);
    kernels->shortlist(&walk->worker->scratch, &leaves, rows,
                       (uint32_t)engine->met_count * NP_LEAF_SIZE, &engine->shortlists);
    engine->met[engine->met_count++] = (met_leaf){leaves.b.values, other->begin, other->count};
    engine->met_wrapped |= kernels != search->open;
}

NP_INLINE np_candidate in_slot(const void *context, size_t row, size_t slot) {
    const np_shortlist_engine *engine = context;
    uint32_t tag = (uint32_t)np_bits(engine->shortlists.slots[slot][row]);
    if (tag == NP_SLOT_TAG) /* that of an empty slot */
        return (np_candidate){NULL, 0, 0};
    met_leaf other = engine->met[tag / NP_LEAF_SIZE];
    uint32_t column = tag % NP_LEAF_SIZE;
    return (np_candidate){other.values + column, other.count, other.begin + column};
}

static uint64_t find_unsettled(const np_shortlists *shortlists, np_row_walk *walk) {
    uint64_t unsettled = 0;
    for (size_t row = 0, k = shortlists->k; row < walk->leaf->count; row++) {
        /* As in the kernel, whose limit may be lower. */
        double kth = np_from_bits(np_bits(shortlists->slots[k - 1][row]) | NP_SLOT_TAG);
        double extra = np_from_bits(np_bits(shortlists->slots[k][row]) & ~NP_SLOT_TAG);
        walk->limits[row] =
            np_min(kth * NP_KEY_MARGIN + shortlists->key_floor, shortlists->greatest_limit);
        unsettled |= (uint64_t)(extra <= walk->limits[row] * NP_KEY_MARGIN) << row;
    }
    return unsettled;
}

uint64_t np_find_by_shortlists(np_shortlist_engine *engine, np_row_walk *walk,
                               const np_lists *lists) {
    const np_search *search = walk->worker->search;
    np_shortlists *shortlists = &engine->shortlists;
    uint64_t all = np_first_rows(walk->leaf->count);
    for (size_t slot = 0; search->two_sets && slot <= lists->k; slot++)
        for (size_t row = 0, count = walk->leaf->count; row < count; row++)
            shortlists->slots[slot][row] = NP_EMPTY_SLOT;
    shortlists->limits = walk->limits;
    engine->met_count = 0;
    engine->met_wrapped = false;
    walk->context = engine;
    walk->compare = compare;
    np_walk_rows(walk, all);
    if (!np_ok(search->call)) /* the shortlists may not even be started */
        return 0;

    uint64_t unsettled = find_unsettled(shortlists, walk);
    if (engine->met_count > NP_SLOT_TAG / NP_LEAF_SIZE)
        return all; /* the tags ran out */
    np_read_back(*lists, walk->worker, walk->leaf, all & ~unsettled,
                 np_plain_axes(search->space, engine->met_wrapped), in_slot, engine);
    return unsettled;
}
