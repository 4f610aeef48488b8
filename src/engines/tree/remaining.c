/* Keeps the lowest remaining index of each node. */
#include "engines/tree/remaining.h"

#include "base/memory.h"
#include "base/polling.h"

bool np_start_remaining(np_call *call, const np_tree *tree, np_remaining *remaining) {
    *remaining = (np_remaining){
        .taken = np_allocate_zeroed(call, tree->count / 64 + 2, sizeof *remaining->taken)};
    return remaining->taken != NULL;
}

/* A race can only leave it too low, which is safe. */
static void renew(const np_tree *tree, const np_remaining *remaining, uint32_t number) {
    const np_node *node = np_node_at(tree, number);
    size_t lowest = NP_NO_INDEX;
    uint64_t rows = np_is_leaf(node) ? np_remaining_rows(remaining, node->begin, node->count) : 0;
    if (!np_is_leaf(node))
        lowest = np_min_size(remaining->lowest[number + 1], remaining->lowest[node->right]);
    else if (rows == np_first_rows(node->count))
        lowest = node->lowest_index;
    else
        for (; rows; rows = np_is_site(node) ? 0 : rows)
            lowest = np_min_size(lowest, tree->indices[node->begin + np_take_row(&rows)]);
    atomic_store_explicit(&remaining->lowest[number], (uint32_t)lowest, memory_order_release);
}

bool np_track_lowest(np_call *call, const np_tree *tree, np_remaining *remaining) {
    remaining->lowest = np_allocate(call, tree->node_count, sizeof *remaining->lowest);
    remaining->parents = np_allocate(call, tree->node_count, sizeof *remaining->parents);
    if (!np_ok(call))
        return false;
    remaining->parents[0] = NP_NO_INDEX;
    for (NP_EACH(done, tree->node_count, call)) {
        const np_node *node = np_node_at(tree, tree->node_count - 1 - done);
        renew(tree, remaining, node->number);
        if (!np_is_leaf(node))
            remaining->parents[node->number + 1] = remaining->parents[node->right] = node->number;
    }
    return np_ok(call);
}

void np_take_away(const np_tree *tree, const np_remaining *remaining, uint32_t position,
                  uint32_t index, uint32_t leaf) {
    np_set_bit(remaining->taken, position);
    for (uint32_t number = leaf;
         remaining->lowest && number != NP_NO_INDEX && remaining->lowest[number] == index;
         number = remaining->parents[number])
        renew(tree, remaining, number);
}

void np_renew_lowest(const np_tree *tree, const np_remaining *remaining, uint32_t leaf) {
    for (uint32_t number = leaf; number != NP_NO_INDEX; number = remaining->parents[number])
        renew(tree, remaining, number);
}
