/* Adds hits to the lists, and cuts a list back to k whenever it has grown by half. */
#include "engines/tree/neighbors/exact_lists.h"

typedef struct {
    np_lists lists;
    size_t sizes[NP_LEAF_SIZE];
    np_item kth_best[NP_LEAF_SIZE];
    np_cutoff cutoffs[NP_LEAF_SIZE];
} growing_lists;

static void keep_nearest(growing_lists *state, np_row_walk *walk, size_t row) {
    const np_search *search = walk->worker->search;
    np_item *list = np_list(&state->lists, row);
    size_t k = state->lists.k;
    np_keep_least(search->call, list, state->sizes[row], k);
    state->sizes[row] = k;
    state->kth_best[row] = list[k - 1];
    state->cutoffs[row] =
        np_cutoff_at(search->space, np_from_bits(list[k - 1].key), list[k - 1].tie);
    walk->limits[row] = state->cutoffs[row].at.outside;
}

static void compare(np_row_walk *walk, const np_node *other, uint64_t rows,
                    const np_leaf_kernels *kernels) {
    growing_lists *state = walk->context;
    const np_lists lists = state->lists;
    const np_leaf_scratch *scratch = &walk->worker->scratch;
    const double *distances = np_find_within_limits(walk, other, rows, kernels);
    uint64_t grown = 0;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        size_t row = np_hit_row(scratch->hit_places[hit]);
        size_t column = np_hit_column(scratch->hit_places[hit]);
        np_item item = {np_bits(distances[hit]),
                        np_neighbor_at(walk->worker->search, other->begin + (uint32_t)column)};
        NP_ASSERT(state->sizes[row] < lists.stride);
        np_list(&lists, row)[state->sizes[row]] = item;
        state->sizes[row] +=
            np_item_less(item, state->kth_best[row]) & (other != walk->leaf || row != column);
        grown |= (uint64_t)1 << row;
    }
    while (grown) {
        size_t row = np_take_row(&grown), size = state->sizes[row];
        if (size > lists.k + lists.k / 2 ||
            (size >= lists.k && state->kth_best[row].tie == UINT64_MAX))
            keep_nearest(state, walk, row);
    }
}

void np_find_by_exact_lists(np_row_walk *walk, uint64_t rows, const np_cutoff *farthest,
                            const np_lists *lists) {
    growing_lists state;
    state.lists = *lists;
    for (uint64_t left = rows; left;) {
        size_t row = np_take_row(&left);
        state.sizes[row] = 0;
        state.kth_best[row] = (np_item){np_bits(farthest->at.distance), UINT64_MAX};
        state.cutoffs[row] = *farthest;
    }
    walk->context = &state;
    walk->cutoffs = state.cutoffs;
    walk->compare = compare;
    np_walk_rows(walk, rows);
    walk->context = NULL;
    walk->cutoffs = NULL;
    while (rows) {
        size_t row = np_take_row(&rows);
        np_item *list = np_list(lists, row);
        np_sort_serial(walk->worker->search->call, list, lists->spare, state.sizes[row]);
        for (size_t rank = state.sizes[row]; rank < lists->k; rank++)
            list[rank] = NP_NO_NEIGHBOR;
    }
}
