/* Passes each leaf down the engines, quickest first, until all its rows are settled. */
#include "engines/tree/neighbors/nearest.h"

#include "base/memory.h"
#include "engines/tree/choices.h"
#include "engines/tree/neighbors/exact_lists.h"
#include "engines/tree/neighbors/halo.h"
#include "engines/tree/neighbors/shortlists.h"

typedef struct {
    _Alignas(NP_CACHE_LINE) np_lists lists;
    np_halo_engine *halo;            /* optional */
    np_shortlist_engine *shortlists; /* optional */
    const np_node *last_site;        /* the last leaf, if it was a site whose points share a list */
} nearest_worker;

typedef struct {
    nearest_worker *workers;
    np_cutoff farthest;
    np_nearest_fn take;
    void *context;
} nearest_job;

static void find_by_walking(const nearest_job *job, const np_node *leaf, uint64_t rows,
                            np_worker *worker) {
    const nearest_worker *mine = &job->workers[worker->number];
    np_row_walk walk = {.worker = worker,
                        .leaf = leaf,
                        .most_duplicates =
                            np_sites_are_alike(worker->search) ? mine->lists.k : UINT64_MAX};
    for (size_t row = 0; row < leaf->count; row++)
        walk.limits[row] = job->farthest.at.outside;
    if (mine->shortlists && !np_is_site(leaf))
        rows = np_find_by_shortlists(mine->shortlists, &walk, &mine->lists);
    if (rows)
        np_find_by_exact_lists(&walk, rows, &job->farthest, &mine->lists);
}

static void find_for_leaf(void *context, const np_node *leaf, np_worker *worker) {
    const nearest_job *job = context;
    nearest_worker *mine = &job->workers[worker->number];
    np_lists lists = mine->lists;
    uint64_t rows = np_first_rows(leaf->count);
    /* Duplicates have the same neighbours, unless they are among them. */
    bool share_list =
        np_sites_are_alike(worker->search) &&
        (worker->search->two_sets ? np_is_site(leaf) : np_follows_duplicates(leaf, lists.k));
    if (share_list)
        rows = !(leaf->earlier_duplicates > 0 && mine->last_site &&
                 np_node_end(mine->last_site) == leaf->begin);
    mine->last_site = share_list ? leaf : NULL;
    if (!mine->halo || !np_find_in_halo(mine->halo, worker, leaf, &lists))
        find_by_walking(job, leaf, rows, worker);
    lists.stride = share_list ? 0 : lists.stride;
    if (np_ok(worker->search->call))
        job->take(job->context, leaf, lists);
}

static bool prepare(const np_search *search, size_t k, double max_distance, nearest_worker *mine) {
    size_t rows = np_min_size(search->trees[0].count, NP_LEAF_SIZE);
    size_t stride = (k + k / 2 + NP_LEAF_SIZE + 1) | 1;
    np_item *items = np_allocate(search->call, (rows + 1) * stride, sizeof *items);
    if (!items)
        return false;
    *mine = (nearest_worker){.lists = {k, stride, items, items + rows * stride}};
    if (np_plan_halos(search->problem, &search->trees[1], k))
        mine->halo = np_new_halo_engine(search, k, max_distance);
    if (np_plan_shortlists(search->problem, k, search->floats.leaves[0] != NULL))
        mine->shortlists = np_new_shortlist_engine(search, k, max_distance);
    return np_ok(search->call);
}

bool np_find_nearest(const np_search *search, size_t k, double max_distance, np_nearest_fn take,
                     void *context) {
    NP_ASSERT(k >= 1 && k + !search->two_sets <= search->trees[1].count);
    nearest_job job = {np_allocate(search->call, search->worker_count, sizeof *job.workers),
                       np_cutoff_at(search->space, max_distance, UINT64_MAX), take, context};
    for (size_t number = 0; number < search->worker_count; number++)
        if (!job.workers || !prepare(search, k, max_distance, &job.workers[number]))
            return false;
    return np_search_leaves(search, find_for_leaf, &job);
}
