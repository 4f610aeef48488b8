/* Each point's k nearest neighbours. */
#include "base/memory.h"
#include "base/results.h"
#include "knn/nearest.h"
#include "queries/queries.h"

typedef struct {
    const uint32_t *indices;
    nearpair_neighbors result;
} writer;

static void write_rows(void *context, const np_node *leaf, np_lists found) {
    const np_item *lists = found.items;
    const writer *job = context;
    const nearpair_neighbors result = job->result;
    const uint32_t *indices = job->indices + leaf->begin;
    /* Rows lie all over the result, so fetch the next leaf's while it is searched. */
    size_t end = np_min_size((size_t)np_node_end(leaf) + NP_LEAF_SIZE, result.count);
    for (size_t position = np_min_size(leaf->begin + NP_LEAF_SIZE, end); position < end;
         position++) {
        size_t first = job->indices[position] * result.k, last = first + result.k - 1;
        __builtin_prefetch(result.distance + first, 1, 2);
        __builtin_prefetch(result.index + first, 1, 2);
        __builtin_prefetch(result.distance + last, 1, 2);
        __builtin_prefetch(result.index + last, 1, 2);
    }
    for (size_t row = 0; row < leaf->count; row++, lists += found.stride)
        for (size_t rank = 0, place = indices[row] * result.k; rank < result.k; rank++, place++) {
            result.distance[place] = np_from_bits(lists[rank].key);
            result.index[place] = np_packed_i(lists[rank].tie);
        }
}

bool np_neighbors(np_problem *problem, const nearpair_neighbors *result) {
    np_search search;
    size_t k = result->k;
    return np_search_begin(problem, 256 + 64.0 * (double)k, &search) &&
           np_find_nearest(&search, k, INFINITY, write_rows,
                           &(writer){search.trees[0].indices, *result});
}
