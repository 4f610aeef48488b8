/* Reads tiny sets into columns. */
#include "engines/tiny/tiny.h"

#include "base/memory.h"
#include "base/paths.h"
#include "input/subset.h"
#include "kernels/kernels.h"
#include "space/keys.h"

/* From so many pairs on, a tree is quicker. */
enum { MOST_PAIRS = 1 << 13, MOST_PAIRS_IN_ONE_KERNEL = 1 << 16, MOST_PAIRS_ONE_BY_ONE = 256 };

static np_tiny_keys keys_for(const np_space *space) {
    if (space->norm == NP_LP || !(space->geometry->is_lp || space->geometry->is_cosine) ||
        (space->cell && !np_is_ordinary(space->cell)))
        return NP_KEYS_ONE_BY_ONE;
    bool plain = np_is_open(space) && space->norm == NP_L2;
    return plain && space->axes == 2   ? NP_KEYS_IN_2D
           : plain && space->axes == 3 ? NP_KEYS_IN_3D
                                       : NP_KEYS_BY_VECTORS;
}

bool np_plan_tiny_sets(np_problem *problem, const np_query *query, np_tiny_plan *plan) {
    *plan = (np_tiny_plan){0};
    bool sums_exactly = query->kind != NP_QUERY_COUNT && query->weights[0];
    bool is_plain = !np_has_condition(&problem->condition) &&
                    !(query->kind == NP_QUERY_THIN && problem->two_sets);
    bool has_kernel = query->kind == NP_QUERY_NEIGHBORS || query->kind == NP_QUERY_SPANNING_TREE;
    if (problem->call.options.algorithm != NEARPAIR_AUTO || sums_exactly || !is_plain ||
        query->kind > NP_QUERY_PARTNERS || !np_takes(&problem->call, NP_PATH_TINY, true) ||
        (has_kernel && !np_takes(&problem->call, NP_PATH_TINY_KERNELS, true)))
        return true;
    const np_kernels *kernels = np_recall_kernels(&problem->call);
    if (!kernels)
        return false;
    bool in_one_kernel = has_kernel || (query->kind == NP_QUERY_CLOSEST && query->k == 1);
    np_tiny_keys keys = keys_for(&problem->space);
    uint64_t most_pairs = keys == NP_KEYS_ONE_BY_ONE ? MOST_PAIRS_ONE_BY_ONE
                          : in_one_kernel            ? MOST_PAIRS_IN_ONE_KERNEL
                                                     : MOST_PAIRS;
    *plan = (np_tiny_plan){kernels->tiny, keys, problem->space.columns,
                           np_takes(&problem->call, NP_PATH_TINY, false) ? UINT64_MAX : most_pairs};
    return true;
}

void np_tiny_begin(np_tiny *tiny, np_problem *problem, const np_query *query,
                   const np_tiny_plan *plan) {
    tiny->problem = problem;
    tiny->query = query;
    tiny->plan = plan;
    tiny->set.space = &problem->space;
    tiny->set.two_sets = problem->two_sets;
    tiny->items = tiny->own_items;
    tiny->capacity = NP_TINY_OWN_ITEMS;
}

void np_tiny_end(np_tiny *tiny) {
    if (tiny->items != tiny->own_items)
        np_free(&tiny->problem->call, tiny->items);
}

bool np_tiny_reserve(np_tiny *tiny, size_t count) {
    if (2 * count <= tiny->capacity)
        return true;
    size_t capacity = np_max_size(2 * count, tiny->capacity + tiny->capacity / 2);
    np_item *items = np_allocate(&tiny->problem->call, capacity, sizeof *items);
    if (!items)
        return false;
    np_tiny_end(tiny);
    tiny->items = items;
    tiny->capacity = capacity;
    return true;
}

/* Side 0 comes first, and stands for both until side 1 does. `listed_end` is the end of the array
 * that holds listed rows: those after the set's own are fetched ahead. */
NP_INLINE bool load_side(np_tiny *tiny, size_t side, np_rows rows, const uint32_t *listed_end) {
    const np_problem *problem = tiny->problem;
    np_tiny_set *set = &tiny->set;
    size_t stride = np_padded(rows.count), dimension = problem->space.dimension;
    double *columns = tiny->values + (side ? set->strides[0] * problem->space.columns : 0);
    NP_ASSERT(columns + stride * problem->space.columns <= tiny->values + NP_TINY_VALUES);
    set->rows[side] = rows;
    set->rows[1] = rows;
    set->strides[side] = set->strides[1] = stride;
    set->columns[side] = set->columns[1] = columns;
    if (rows.count == 0)
        return true;
    double buffer[NP_TINY_VALUES];
    const double *points =
        rows.listed ? np_read_members(problem,
                                      (np_subset){side, (size_t)(listed_end - rows.listed),
                                                  (uint32_t *)rows.listed},
                                      0, rows.count, np_normalize, buffer)
                    : np_read_points(problem, side, rows.first, rows.count, np_normalize, buffer);
    if (points != buffer && rows.first + stride > problem->sets[side].count) /* the array ends */
        points = memcpy(buffer, points, rows.count * dimension * sizeof *buffer);
    if (tiny->plan->kernels->load(set, side, points))
        return true;
    set->keys = NP_KEYS_ONE_BY_ONE;
    return np_are_finite(points, rows.count * dimension);
}

bool np_tiny_load(np_tiny *tiny, const np_labelled_sets *sets, size_t set) {
    tiny->set.keys = tiny->plan->keys;
    for (size_t side = 0; side <= tiny->set.two_sets; side++) {
        const uint32_t *listed = sets->rows[side];
        if (!load_side(tiny, side, np_rows_of(sets, set, side),
                       listed ? listed + tiny->problem->sets[side].count : NULL))
            return false;
    }
    return true;
}

bool np_tiny_load_all(np_tiny *tiny) {
    const nearpair_points *sets = tiny->problem->sets;
    tiny->set.keys = tiny->plan->keys;
    return load_side(tiny, 0, (np_rows){.count = sets[0].count}, NULL) &&
           (!tiny->set.two_sets || load_side(tiny, 1, (np_rows){.count = sets[1].count}, NULL));
}
