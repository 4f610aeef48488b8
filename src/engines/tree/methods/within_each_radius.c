/* The list of pairs within a radius, where each point has a walk or a limit of its own. */
#include "collect/pair_list.h"
#include "engines/tree/methods/within.h"
#include "engines/tree/walks/each_point.h"
#include "engines/tree/walks/row_walk.h"

enum { KEPT_FOR_EACH_POINT = 64, KEPT_AT_LEAST = 1 << 22, ROOM_FOR_A_POINT = 1 << 10 };

typedef struct {
    const np_search *search;
    const np_query *query;
    np_pair_list list;
} within_job;

/* A point with more pairs than its room costs a second search. */
static void list_for_point(void *context, np_point_walk *walk, uint32_t index, size_t task,
                           size_t worker) {
    within_job *job = context;
    np_list_room room = np_open_room(&job->list, task, worker, ROOM_FOR_A_POINT);
    size_t count = np_point_walk_list(walk, np_radius_of(job->query, index), room.capacity,
                                      room.indices, room.distances);
    for (size_t at = 0; at < np_min_size(count, room.capacity); at++)
        room.indices[at] |= (int64_t)np_pack(index, 0);
    np_close_room(&job->list, task, worker, count);
}

typedef struct {
    within_job *job;
    size_t part;
    double radii[NP_LEAF_SIZE];
} leaf_rows;

static void list_for_rows(np_row_walk *walk, const np_node *other, uint64_t rows,
                          const np_leaf_kernels *kernels) {
    const leaf_rows *own = walk->context;
    np_worker *worker = walk->worker;
    const double *distances = np_find_within_limits(walk, other, rows, kernels);
    size_t count = worker->scratch.hit_count;
    if (count == 0)
        return;
    np_list_room room = np_open_room(&own->job->list, own->part, worker->number, count);
    for (size_t hit = 0; hit < count; hit++) {
        uint32_t place = worker->scratch.hit_places[hit];
        if (distances[hit] <= own->radii[np_hit_row(place)])
            np_list_pair(&room, np_hit_pair(worker->search, walk->leaf, other, place),
                         distances[hit]);
    }
    np_close_room(&own->job->list, own->part, worker->number, room.count);
}

static void list_for_part(void *context, size_t part, np_worker *worker) {
    leaf_rows own = {.job = context, .part = part};
    const np_tree *tree = &worker->search->trees[0];
    const np_node *top = np_part(tree, part);
    for (const np_node *leaf = np_first_leaf(tree, top); leaf && np_worker_goes_on(worker);
         leaf = np_next_leaf(tree, top, leaf)) {
        np_row_walk walk = {.worker = worker,
                            .leaf = leaf,
                            .context = &own,
                            .most_duplicates = UINT64_MAX,
                            .compare = list_for_rows};
        for (size_t row = 0; row < leaf->count; row++)
            own.radii[row] = own.job->query->row_radii[tree->indices[leaf->begin + row]];
        for (size_t row = 0; row < leaf->count; row++)
            walk.limits[row] = np_quick_limit_at(worker->search->space, own.radii[row]).outside;
        np_walk_rows(&walk, np_first_rows(leaf->count));
    }
}

static bool search_all(void *context) {
    within_job *job = context;
    const np_query *query = job->query;
    np_progress_span(job->search->call, job->list.result ? 0.7 : 0, job->list.result ? 1 : 0.7);
    if (!job->search->by_points)
        return np_search_run(job->search, job->list.task_count, list_for_part, job);
    np_point_query points = {query->row_radii ? query->row_radii : &query->radius,
                             query->row_radii != NULL, 0, list_for_point, job};
    return np_search_each_point(job->search, &points);
}

bool np_within_each_radius(const np_search *search, np_query *query) {
    within_job job = {
        search,
        query,
        {.call = search->call,
         .task_count = np_task_count(search),
         .worker_count = search->worker_count,
         .sort = query->sort,
         .most_kept = KEPT_AT_LEAST + KEPT_FOR_EACH_POINT * (double)search->trees[0].count}};
    return np_list_pairs(&job.list, search_all, &job, &query->pairs);
}
