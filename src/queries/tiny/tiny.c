/* Reads tiny sets into columns. */
#include "queries/tiny/tiny.h"

#include "base/memory.h"
#include "input/subset.h"
#include "kernels/kernels.h"
#include "search/plan.h"

static np_tiny_keys keys_for(const np_space *space) {
    if (space->norm == NP_LP || space->geometry == NP_CELL || space->geometry == NP_SPHERE)
        return NP_KEYS_ONE_BY_ONE;
    bool plain = space->geometry == NP_OPEN && space->norm == NP_L2;
    return plain && space->axes == 2   ? NP_KEYS_IN_2D
           : plain && space->axes == 3 ? NP_KEYS_IN_3D
                                       : NP_KEYS_BY_VECTORS;
}

bool np_plan_tiny_sets(np_problem *problem, const np_query *query, np_tiny_plan *plan) {
    *plan = (np_tiny_plan){0};
    bool sums_exactly = query->kind == NP_QUERY_GROUPS && query->weights[0];
    if (problem->call.options.algorithm != NEARPAIR_AUTO || sums_exactly)
        return true;
    const np_kernels *kernels = np_choose_kernels(&problem->call);
    if (!kernels)
        return false;
    bool in_one_kernel = query->kind == NP_QUERY_NEIGHBORS ||
                         query->kind == NP_QUERY_SPANNING_TREE ||
                         (query->kind == NP_QUERY_CLOSEST && query->k == 1);
    np_tiny_keys keys = keys_for(&problem->space);
    *plan = (np_tiny_plan){kernels->tiny, keys, NP_TINY_VALUES / problem->space.columns,
                           np_plan_tiny_pairs(keys != NP_KEYS_ONE_BY_ONE, in_one_kernel)};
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

static bool are_finite(const double *values, size_t count) {
    for (size_t at = 0; at < count; at++)
        if (!isfinite(values[at]))
            return false;
    return true;
}

static bool load_side(np_tiny *tiny, const np_labelled_sets *sets, size_t set, size_t side) {
    const np_problem *problem = tiny->problem;
    np_rows rows = tiny->set.rows[side];
    size_t total = problem->sets[side].count, dimension = problem->space.dimension;
    double buffer[NP_TINY_VALUES];
    const double *points =
        rows.listed ? np_read_members(problem, (np_subset){side, total, sets->rows[side]},
                                      sets->starts[side][set], rows.count, np_normalize, buffer)
                    : np_read_points(problem, side, rows.first, rows.count, np_normalize, buffer);
    if (points != buffer && rows.first + tiny->set.strides[side] > total) /* the array ends */
        points = memcpy(buffer, points, rows.count * dimension * sizeof *buffer);
    if (tiny->plan->kernels->load(&tiny->set, side, points))
        return true;
    tiny->set.keys = NP_KEYS_ONE_BY_ONE;
    return are_finite(points, rows.count * dimension);
}

bool np_tiny_load(np_tiny *tiny, const np_labelled_sets *sets, size_t set) {
    np_tiny_set *loaded = &tiny->set;
    double *columns = tiny->values;
    loaded->keys = tiny->plan->keys;
    for (size_t side = 0; side <= loaded->two_sets; side++) {
        np_rows rows = np_rows_of(sets, set, side);
        loaded->rows[side] = loaded->rows[1] = rows;
        loaded->strides[side] = loaded->strides[1] = np_padded(rows.count);
        loaded->columns[side] = loaded->columns[1] = columns;
        columns += np_padded(rows.count) * loaded->space->columns;
        NP_ASSERT(columns <= tiny->values + NP_TINY_VALUES);
        if (rows.count > 0 && !load_side(tiny, sets, set, side))
            return false;
    }
    return true;
}
