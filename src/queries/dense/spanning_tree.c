/* The minimum spanning tree, by Boruvka's method on lists of neighbours.
 *
 * A component's least edge is certain if it ranks no later than the last entry of each of its
 * points' lists that has been used up. When too few are, those points list their nearest in other
 * components. */
#include "base/best.h"
#include "base/forest.h"
#include "base/memory.h"
#include "base/polling.h"
#include "base/results.h"
#include "knn/dense_lists.h"
#include "queries/dense/dense.h"

enum { LISTED = 12 };

typedef struct {
    np_item least;           /* of the listed edges that leave it */
    np_item unseen;          /* every edge that is not listed ranks after this */
    uint32_t short_of_edges; /* how many of its points must list more */
} component;

typedef struct {
    np_dense_search search;
    np_call *call;
    size_t count, edge_count;
    nearpair_neighbors lists;
    np_parent *parents;
    uint32_t *labels, *members;
    component *components; /* by label */
    np_item *edges;
} tree_job;

/* NP_NO_ITEM for an empty place. */
static np_item listed_edge(const tree_job *job, uint32_t point, size_t rank) {
    size_t place = point * job->lists.k + rank;
    int64_t partner = job->lists.index[place];
    return partner < 0 ? NP_NO_ITEM
                       : (np_item){np_bits(job->lists.distance[place]),
                                   np_pack_pair(point, (uint32_t)partner, false)};
}

static void lower(np_item *least, np_item item) {
    *least = np_item_less(item, *least) ? item : *least;
}

static bool review_components(const tree_job *job) {
    for (NP_EACH(point, job->count, job->call)) {
        job->labels[point] = np_find_root(job->parents, (uint32_t)point);
        job->components[point] = (component){NP_NO_ITEM, NP_NO_ITEM, 0};
    }
    for (NP_EACH(point, job->count, job->call)) {
        component *own = &job->components[job->labels[point]];
        const int64_t *partners = job->lists.index + point * job->lists.k;
        size_t rank = 0;
        while (rank < job->lists.k && partners[rank] >= 0 &&
               job->labels[partners[rank]] == job->labels[point])
            rank++;
        if (rank < job->lists.k)
            lower(&own->least, listed_edge(job, (uint32_t)point, rank));
        else
            lower(&own->unseen, listed_edge(job, (uint32_t)point, rank - 1));
    }
    return np_ok(job->call);
}

static void add_certain_edges(tree_job *job) {
    for (NP_EACH(label, job->count, job->call)) {
        np_item edge = job->components[label].least;
        if (!np_item_less(edge, job->components[label].unseen))
            continue;
        uint32_t i = np_packed_i(edge.tie), j = np_packed_j(edge.tie);
        if (np_find_root(job->parents, i) != np_find_root(job->parents, j)) {
            np_unite(job->parents, i, j);
            job->edges[job->edge_count++] = edge;
        }
    }
}

static bool is_short_of_edges(const tree_job *job, size_t point) {
    return np_item_less(listed_edge(job, (uint32_t)point, job->lists.k - 1),
                        job->components[job->labels[point]].least);
}

/* The component that would cost most is left out: the others will reach it. */
static bool list_more_edges(tree_job *job) {
    size_t costliest = 0, count = 0;
    for (NP_EACH(point, job->count, job->call)) {
        component *own = &job->components[job->labels[point]];
        own->short_of_edges += is_short_of_edges(job, point);
        if (own->short_of_edges > job->components[costliest].short_of_edges)
            costliest = job->labels[point];
    }
    for (NP_EACH(point, job->count, job->call))
        if (job->labels[point] != costliest && is_short_of_edges(job, point))
            job->members[count++] = (uint32_t)point;
    np_dense_drop_projection(&job->search); /* it was chosen for much shorter edges */
    void *mark = np_allocate(job->call, 1, 1);
    np_dense_goal goal = {.members = job->members, .labels = job->labels, .member_count = count};
    if (!mark ||
        (count > 0 && !np_dense_nearest(&job->search, job->lists.k, INFINITY, goal, &job->lists)))
        return false;
    np_free_after(job->call, mark);
    return true;
}

static bool find_edges(tree_job *job) {
    for (NP_EACH(point, job->count, job->call))
        atomic_init(&job->parents[point], (uint32_t)point);
    if (!np_dense_project(&job->search, NAN) ||
        !np_dense_nearest(&job->search, job->lists.k, INFINITY, (np_dense_goal){0}, &job->lists))
        return false;
    for (bool stalled = false; job->edge_count + 1 < job->count;) {
        size_t before = job->count - job->edge_count;
        if (!review_components(job) ||
            (stalled && !(list_more_edges(job) && review_components(job))))
            return false;
        add_certain_edges(job);
        stalled = 8 * (job->count - job->edge_count) > 7 * before;
    }
    return np_ok(job->call);
}

bool np_dense_spanning_tree(np_problem *problem, nearpair_pairs *result) {
    np_call *call = &problem->call;
    tree_job job;
    if (!np_dense_begin(problem, &(np_need){&(const double){INFINITY}, 0, LISTED, true},
                        &job.search))
        return false;
    size_t count = job.count = job.search.counts[0];
    job.call = call;
    job.edge_count = 0;
    job.parents = np_allocate(call, count, sizeof *job.parents);
    job.labels = np_allocate(call, count, sizeof *job.labels);
    job.members = np_allocate(call, count, sizeof *job.members);
    job.components = np_allocate(call, count, sizeof *job.components);
    job.edges = np_allocate(call, count, sizeof *job.edges);
    if (np_neighbors_allocate(call, count, np_min_size(LISTED, count - 1), &job.lists) &&
        find_edges(&job))
        np_pairs_from_items(call, job.edges, count - 1, false, NEARPAIR_BY_DISTANCE, result);
    return true;
}
