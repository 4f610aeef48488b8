/* Allocates, sorts and frees results. */
#include "collect/results.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/threads.h"

enum { GRAIN = 1 << 17 };

bool np_afford_pairs(np_call *call, uint64_t count, size_t bytes_each) {
    double bytes = (double)count * (double)bytes_each;
    return np_fits(call, bytes) ||
           np_fail(call, NEARPAIR_OVER_BUDGET,
                   "listing %" PRIu64 " or more pairs takes at least %s, over the memory "
                   "budget of %s; count the pairs, or stream them unsorted, instead",
                   count, np_size_of(bytes + (double)call->arena.bytes).text,
                   np_size_of((double)np_budget(call)).text);
}

bool np_pairs_allocate(np_call *call, uint64_t count, nearpair_pairs *pairs) {
    if (!np_afford_pairs(call, count, NP_PAIR_BYTES))
        return false;
    pairs->count = (size_t)count;
    pairs->i = np_allocate(call, pairs->count, sizeof *pairs->i);
    pairs->j = np_allocate(call, pairs->count, sizeof *pairs->j);
    pairs->distance = np_allocate(call, pairs->count, sizeof *pairs->distance);
    return pairs->i && pairs->j && pairs->distance;
}

bool np_neighbors_allocate(np_call *call, size_t count, size_t k, nearpair_neighbors *neighbors) {
    double bytes = (double)count * (double)k * (sizeof(double) + sizeof(int64_t));
    if (!np_fits(call, bytes))
        return np_fail(
            call, NEARPAIR_OVER_BUDGET,
            "%zu neighbours for each of %zu points take at least %s, over the memory budget "
            "of %s; ask for fewer, or count or stream the pairs within a radius",
            k, count, np_size_of(bytes + (double)call->arena.bytes).text,
            np_size_of((double)np_budget(call)).text);
    neighbors->count = count;
    neighbors->k = k;
    neighbors->distance = np_allocate(call, count * k, sizeof *neighbors->distance);
    neighbors->index = np_allocate(call, count * k, sizeof *neighbors->index);
    return neighbors->distance && neighbors->index;
}

/* Pairs, seen as items. */
typedef struct {
    const nearpair_pairs *pairs;
    bool by_index; /* the indices are the key, and the distance only rides along */
    np_ranking ranking;
    const np_item *items; /* for copy_to_pairs */
} conversion;

static void write_pairs(void *context, size_t begin, size_t count, const np_item *items) {
    const conversion job = *(const conversion *)context;
    const nearpair_pairs pairs = *job.pairs;
    for (size_t at = 0; at < count; at++) {
        uint64_t indices = job.by_index ? items[at].key : items[at].tie;
        pairs.i[begin + at] = np_packed_i(indices);
        pairs.j[begin + at] = np_packed_j(indices);
        pairs.distance[begin + at] =
            np_ranked_distance(job.ranking, job.by_index ? items[at].tie : items[at].key);
    }
}

static void make_words(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const conversion job = *(const conversion *)context;
    const nearpair_pairs pairs = *job.pairs;
    for (size_t at = begin; at < end; at++)
        pairs.i[at] = (int64_t)np_pack((uint32_t)pairs.i[at], (uint32_t)pairs.j[at]);
    for (size_t at = begin; job.ranking != NP_NEAREST && at < end; at++)
        ((np_word *)pairs.distance)[at] = np_rank_key(job.ranking, pairs.distance[at]);
}

static void copy_to_pairs(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    write_pairs(context, begin, end - begin, ((const conversion *)context)->items + begin);
}

bool np_pairs_from_items(np_call *call, np_item *items, size_t count, np_ranking ranking,
                         nearpair_sort sort, nearpair_pairs *pairs) {
    bool by_distance = sort == NEARPAIR_BY_DISTANCE;
    if (by_distance)
        np_phase(call, "sort");
    conversion job = {pairs, false, ranking, items};
    return (!by_distance || np_sort(call, items, count)) && np_pairs_allocate(call, count, pairs) &&
           np_parallel_ranges(call, np_workers(call, (double)count, GRAIN), count, GRAIN,
                              copy_to_pairs, &job) &&
           (by_distance || np_pairs_sort(call, pairs, ranking, sort));
}

bool np_pairs_sort(np_call *call, nearpair_pairs *pairs, np_ranking ranking, nearpair_sort sort) {
    if (sort == NEARPAIR_UNSORTED)
        return true;
    np_phase(call, "sort");
    conversion job = {pairs, sort == NEARPAIR_BY_INDEX, ranking, NULL};
    np_word *indices = (np_word *)pairs->i, *distances = (np_word *)pairs->distance;
    np_word *keys = job.by_index ? indices : distances, *ties = job.by_index ? distances : indices;
    /* Packing the indices frees the array j for the keys, whose own array then takes the ties. */
    np_sort_task task = {keys, ties, 1, (np_word *)pairs->j, keys, write_pairs, &job};
    size_t count = pairs->count;
    np_progress_span(call, 0, 0);
    return np_parallel_ranges(call, np_workers(call, (double)count, GRAIN), count, GRAIN,
                              make_words, &job) &&
           np_sort_words(call, task, count);
}

void np_pairs_hand_over(np_call *call, const nearpair_pairs *pairs, nearpair_pairs *result) {
    if (!result)
        return;
    *result = np_ok(call) ? *pairs : (nearpair_pairs){0};
    np_detach(call, result->i);
    np_detach(call, result->j);
    np_detach(call, result->distance);
}

void np_neighbors_hand_over(np_call *call, const nearpair_neighbors *neighbors,
                            nearpair_neighbors *result) {
    if (!result)
        return;
    *result = np_ok(call) ? *neighbors : (nearpair_neighbors){0};
    np_detach(call, result->distance);
    np_detach(call, result->index);
}

void nearpair_pairs_free(nearpair_pairs *pairs) {
    if (!pairs)
        return;
    np_free_detached(pairs->i);
    np_free_detached(pairs->j);
    np_free_detached(pairs->distance);
    *pairs = (nearpair_pairs){0};
}

void nearpair_neighbors_free(nearpair_neighbors *neighbors) {
    if (!neighbors)
        return;
    np_free_detached(neighbors->distance);
    np_free_detached(neighbors->index);
    *neighbors = (nearpair_neighbors){0};
}
