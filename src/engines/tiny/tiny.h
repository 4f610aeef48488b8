/* Every query on one tiny set, by plain loops over its pairs. */
#ifndef NP_TINY_TINY_H
#define NP_TINY_TINY_H

#include "input/query.h"
#include "kernels/tiny.h"

/* What decides, for one query in one space, which sets are tiny and how they are measured. */
typedef struct np_tiny_plan {
    const np_tiny_kernels *kernels;
    np_tiny_keys keys; /* for ordinary coordinates */
    size_t columns;
    uint64_t most_pairs;
} np_tiny_plan;

/* No set is tiny for an algorithm that is asked for by name. */
bool np_plan_tiny_sets(np_problem *problem, const np_query *query, np_tiny_plan *plan);

static inline size_t np_padded(size_t count) {
    return np_divide_up(count, NP_MAX_LANES) * NP_MAX_LANES;
}

static inline bool np_is_tiny(const np_tiny_plan *plan, const np_rows rows[2], bool two_sets) {
    size_t padded = np_padded(rows[0].count) + (two_sets ? np_padded(rows[1].count) : 0);
    return np_pairs_of(rows, two_sets) < plan->most_pairs &&
           np_max_size(rows[0].count, rows[1].count) <= NP_TINY_POINTS &&
           padded * plan->columns <= NP_TINY_VALUES;
}

enum { NP_TINY_OWN_ITEMS = 128 };

/* One thread's state, for one set after another. */
typedef struct np_tiny {
    np_problem *problem;
    const np_query *query;
    const np_tiny_plan *plan;
    np_tiny_set set;
    np_item *items; /* its own, until a set needs more */
    size_t capacity;
    np_tiny_hits hits;
    np_item own_items[NP_TINY_OWN_ITEMS];
    _Alignas(NP_CACHE_LINE) double values[NP_TINY_VALUES + NP_MAX_LANES];
} np_tiny;

void np_tiny_begin(np_tiny *tiny, np_problem *problem, const np_query *query,
                   const np_tiny_plan *plan);
void np_tiny_end(np_tiny *tiny);

/* Reads a tiny set. False, with the call still good, if one of its points is not valid. */
bool np_tiny_load(np_tiny *tiny, const np_labelled_sets *sets, size_t set);

/* The same for all the points of the problem. */
bool np_tiny_load_all(np_tiny *tiny);

/* Makes room for so many items, and as many again for sorting them. The old ones are lost. */
bool np_tiny_reserve(np_tiny *tiny, size_t count);

/* A point's partners within a radius. In one set, those are the points after it. */
static inline const np_tiny_hits *np_tiny_partners(np_tiny *tiny, size_t point, double radius) {
    tiny->plan->kernels->between(&tiny->set, point, tiny->set.two_sets ? 0 : point + 1, 0, radius,
                                 &tiny->hits);
    return &tiny->hits;
}

/* Leaves a query's list in `items`, in order, as the bits of each distance and its packed places in
 * the set. Returns its length. */
size_t np_tiny_list(np_tiny *tiny);

/* That length, with less work. */
size_t np_tiny_length(np_tiny *tiny);

/* Copies the first `count` items into a list from `place` on, as rows of the input. */
void np_tiny_write_pairs(const np_tiny *tiny, size_t count, const nearpair_pairs *list,
                         size_t place);

/* For a query that lists no pairs: adds to its shells, or writes the set's rows of its result. */
void np_tiny_answer_in_place(np_tiny *tiny);

#endif
