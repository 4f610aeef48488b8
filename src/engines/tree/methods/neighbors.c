/* Each point's k nearest neighbours. */
#include "base/memory.h"
#include "collect/results.h"
#include "engines/tree/choices.h"
#include "engines/tree/filters/near_few.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/neighbors/few_centres.h"
#include "engines/tree/neighbors/nearest.h"
#include "engines/tree/neighbors/one_point.h"
#include "engines/tree/walks/each_point.h"

typedef struct {
    np_search search;
    size_t k; /* the result's k, or the number of points to choose from if that is less */
    double max_distance;
    nearpair_neighbors result;
} neighbors_job;

static void write_rows(void *context, const np_node *leaf, np_lists lists) {
    const neighbors_job *job = context;
    const nearpair_neighbors result = job->result;
    const np_tree *tree = &job->search.trees[0];
    const uint32_t *indices = tree->indices;
    /* Rows lie all over the result, so fetch the next leaf's while it is searched. */
    size_t end = np_min_size((size_t)np_node_end(leaf) + NP_LEAF_SIZE, tree->count);
    for (size_t position = np_min_size(leaf->begin + NP_LEAF_SIZE, end); position < end;
         position++) {
        size_t first = indices[position] * result.k, last = first + result.k - 1;
        __builtin_prefetch(result.distance + first, 1, 2);
        __builtin_prefetch(result.index + first, 1, 2);
        __builtin_prefetch(result.distance + last, 1, 2);
        __builtin_prefetch(result.index + last, 1, 2);
    }
    for (size_t row = 0, count = leaf->count; row < count; row++) {
        const np_item *list = np_list(&lists, row);
        /* A long row's middle is fetched two rows ahead. */
        for (size_t rank = 8; rank < result.k && row + 2 < count; rank += 8) {
            size_t place = indices[leaf->begin + row + 2] * result.k + rank;
            __builtin_prefetch(result.distance + place, 1, 2);
            __builtin_prefetch(result.index + place, 1, 2);
        }
        for (size_t rank = 0, place = indices[leaf->begin + row] * result.k; rank < lists.k;
             rank++, place++) {
            result.distance[place] = np_from_bits(list[rank].key);
            result.index[place] =
                (int64_t)(np_packed_i(list[rank].tie) + 1u) - 1; /* NP_NO_INDEX wraps to -1 */
        }
    }
}

static void write_row(void *context, np_point_walk *walk, uint32_t index, size_t task,
                      size_t worker) {
    (void)task, (void)worker;
    const neighbors_job *job = context;
    size_t first = index * job->result.k;
    int64_t *found = job->result.index + first, near_found[NP_LEAF_SIZE];
    double *distance = job->result.distance + first, near_distance[NP_LEAF_SIZE];
    if (job->k > NP_LEAF_SIZE) {
        np_nearest_to_point(walk, job->k, job->max_distance, found, distance);
        return;
    }
    /* The row is seldom in the cache, so a short list grows elsewhere while it arrives. */
    __builtin_prefetch(found, 1);
    __builtin_prefetch(distance, 1);
    size_t count = np_nearest_to_point(walk, job->k, job->max_distance, near_found, near_distance);
    for (size_t rank = 0; rank < count; rank++) {
        found[rank] = near_found[rank];
        distance[rank] = near_distance[rank];
    }
}

static bool search_among(np_problem *problem, const np_subset subsets[2], neighbors_job *job) {
    job->k = np_min_size(job->result.k, subsets[1].count - !problem->two_sets);
    double effort = 256 + 64.0 * (double)job->k;
    if (!np_search_by_points(problem, subsets, effort, &job->search))
        return false;
    if (job->search.by_points)
        return np_search_each_point(
            &job->search, &(np_point_query){&job->max_distance, 0, job->k, write_row, job});
    return job->k == 0 || np_find_nearest(&job->search, job->k, job->max_distance, write_rows, job);
}

/* A few points' k-th neighbours in a sample are at least as far as the true ones, and so give the
 * scan its distances. The step makes the sample about as large as what the scan will keep. */
static bool scan_for_few(np_problem *problem, np_subset subsets[2], neighbors_job *job) {
    np_call *call = &problem->call;
    size_t few = subsets[0].count, k = job->result.k;
    size_t step = (size_t)sqrt((double)subsets[1].count / (double)few / (double)k);
    if (step < 8)
        return true;
    np_subset sampled[2] = {subsets[0]};
    neighbors_job trial = {.max_distance = job->max_distance};
    double *distances = np_allocate(call, few, sizeof *distances);
    if (!distances || !np_sample(call, subsets[1], step, &sampled[1]) ||
        !np_neighbors_allocate(call, few, k, &trial.result))
        return false;
    np_clear_neighbors(trial.result.index, trial.result.distance, few * k);
    if (!search_among(problem, sampled, &trial))
        return false;
    for (size_t point = 0; point < few; point++)
        distances[point] = np_min(trial.result.distance[point * k + k - 1], job->max_distance);
    np_free_after(call, distances);
    return np_keep_near_few(problem, distances, 1, subsets);
}

bool np_tree_neighbors(np_problem *problem, np_query *query) {
    const nearpair_neighbors *result = &query->neighbors;
    double max_distance = query->radius;
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    if (np_plan_few_centres(problem, result->k) && np_find_nearest_centres(problem, result))
        return true;
    neighbors_job job = {.max_distance = max_distance, .result = *result};
    bool narrowed =
        np_plan_scan_of_second(problem, subsets)
            ? scan_for_few(problem, subsets, &job)
            : isinf(max_distance) || np_drop_lone_points(problem, max_distance, subsets);
    return narrowed && search_among(problem, subsets, &job);
}
