/* The minimum spanning tree, by Boruvka's method on lists of neighbours.
 *
 * A component's least listed edge is certain unless one of its points is short of edges: its list
 * ends before that edge. When too few are certain, those points list their nearest in other
 * components. With core distances the nearest need not be the lightest, so any that are still short
 * then weigh all their edges. */
#include "base/lock.h"
#include "base/memory.h"
#include "base/polling.h"
#include "collect/edges.h"
#include "collect/forest.h"
#include "collect/results.h"
#include "engines/dense/costs.h"
#include "engines/dense/methods/lists.h"
#include "engines/dense/methods/methods.h"

typedef struct {
    np_edge least;           /* of the known edges that leave it */
    uint32_t short_of_edges; /* how many of its points are */
    atomic_bool lock;
} component;

typedef struct {
    np_dense_search *search;
    np_call *call;
    size_t count, edge_count, min_points;
    nearpair_neighbors lists;
    double *cores;
    _Atomic uint64_t *limits; /* by point: the bits of the greatest weight that is of use */
    np_parent *parents;
    uint32_t *labels, *members;
    component *components; /* by label */
    np_edge *edges;
} tree_job;

static np_edge edge_between(const tree_job *job, uint32_t a, uint32_t b, double length) {
    return np_edge_of(np_max(job->cores[a], job->cores[b]), length, np_pack_pair(a, b, false));
}

static void offer_edge(component *to, np_edge edge) {
    to->least = np_edge_less(edge, to->least) ? edge : to->least;
}

/* Whether the point may have an edge, which it has not listed, that beats its component's least.
 * Such an edge is no shorter than the last listed one, and weighs at least the point's own core. */
static bool is_short_of_edges(const tree_job *job, size_t point) {
    size_t last = (point + 1) * job->lists.k - 1;
    uint64_t pair = np_pack_pair((uint32_t)point, (uint32_t)job->lists.index[last], false);
    return job->lists.index[last] >= 0 &&
           np_edge_less(np_edge_of(job->cores[point], job->lists.distance[last], pair),
                        job->components[job->labels[point]].least);
}

static bool review_components(const tree_job *job) {
    for (NP_EACH(point, job->count, job->call)) {
        job->labels[point] = np_find_root(job->parents, (uint32_t)point);
        job->components[point] = (component){.least = NP_NO_EDGE};
    }
    for (NP_EACH(point, job->count, job->call)) {
        const int64_t *partners = job->lists.index + point * job->lists.k;
        const double *lengths = job->lists.distance + point * job->lists.k;
        for (size_t rank = 0; rank < job->lists.k && partners[rank] >= 0; rank++)
            if (job->labels[partners[rank]] != job->labels[point])
                offer_edge(
                    &job->components[job->labels[point]],
                    edge_between(job, (uint32_t)point, (uint32_t)partners[rank], lengths[rank]));
    }
    for (NP_EACH(point, job->count, job->call))
        job->components[job->labels[point]].short_of_edges += is_short_of_edges(job, point);
    return np_ok(job->call);
}

static void add_certain_edges(tree_job *job) {
    for (NP_EACH(label, job->count, job->call)) {
        if (job->labels[label] != label || job->components[label].short_of_edges > 0)
            continue;
        np_edge edge = job->components[label].least;
        uint32_t i = np_packed_i(edge.pair.tie), j = np_packed_j(edge.pair.tie);
        if (np_find_root(job->parents, i) != np_find_root(job->parents, j)) {
            np_unite(job->parents, i, j);
            job->edges[job->edge_count++] = edge;
        }
    }
}

/* A walk from the points that are short of edges to the other components. The component that would
 * cost most is left out: the others will reach it. */
static np_dense_goal goal_of_short_points(const tree_job *job) {
    np_dense_goal goal = {.members = job->members, .labels = job->labels};
    size_t costliest = 0;
    for (NP_EACH(label, job->count, job->call))
        if (job->components[label].short_of_edges > job->components[costliest].short_of_edges)
            costliest = label;
    for (NP_EACH(point, job->count, job->call))
        if (job->labels[point] != costliest && is_short_of_edges(job, point))
            job->members[goal.member_count++] = (uint32_t)point;
    return goal;
}

static void weigh_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    const tree_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        if (edge_between(job, hit->i, hit->j, hit->distance.low).weight > job->limits[hit->i])
            continue;
        np_dense_measure(worker, hit, 1);
        component *own = &job->components[job->labels[hit->i]];
        np_lock(&own->lock);
        offer_edge(own, edge_between(job, hit->i, hit->j, hit->distance.low));
        np_atomic_min(&job->limits[hit->i], own->least.weight);
        np_unlock(&own->lock);
    }
}

static bool weigh_all_edges(tree_job *job, np_dense_goal goal) {
    for (NP_EACH(at, goal.member_count, job->call)) {
        component *own = &job->components[job->labels[goal.members[at]]];
        /* Its points have just listed their nearest in other components, so it has an edge. */
        NP_ASSERT(own->least.weight != NP_NO_EDGE.weight);
        atomic_init(&job->limits[goal.members[at]], own->least.weight);
        own->short_of_edges = 0;
    }
    goal.limits = job->limits;
    goal.limit_stride = 1;
    goal.visit = weigh_hits;
    goal.context = job;
    np_dense_walk walk;
    return np_ok(job->call) && np_dense_walk_init(&walk, job->search, goal) &&
           np_dense_walk_run(&walk, 0, walk.task_count);
}

/* Makes the least edges of all components but one certain. */
static bool find_more_edges(tree_job *job) {
    np_dense_drop_projection(job->search); /* it was chosen for much shorter edges */
    void *mark = np_mark(job->call);
    np_dense_goal goal = goal_of_short_points(job);
    if (!np_ok(job->call) ||
        (goal.member_count > 0 &&
         !(np_dense_nearest(job->search, job->lists.k, INFINITY, goal, &job->lists) &&
           review_components(job))))
        return false;
    goal = goal_of_short_points(job);
    if (goal.member_count > 0 && !weigh_all_edges(job, goal))
        return false;
    np_free_after(job->call, mark);
    return np_ok(job->call);
}

static bool find_edges(tree_job *job) {
    for (NP_EACH(point, job->count, job->call))
        atomic_init(&job->parents[point], (uint32_t)point);
    if (!np_dense_nearest(job->search, job->lists.k, INFINITY, (np_dense_goal){0}, &job->lists))
        return false;
    for (NP_EACH(point, job->count, job->call))
        job->cores[point] = job->min_points > 1
                                ? job->lists.distance[point * job->lists.k + job->min_points - 2]
                                : 0;
    for (bool stalled = false; job->edge_count + 1 < job->count;) {
        size_t before = job->count - job->edge_count;
        if (!review_components(job) || (stalled && !find_more_edges(job)))
            return false;
        add_certain_edges(job);
        stalled = 8 * (job->count - job->edge_count) > 7 * before;
    }
    return np_ok(job->call);
}

bool np_dense_spanning_tree(np_dense_search *search, np_query *query) {
    np_call *call = search->call;
    size_t count = search->counts[0], listed = np_listed_for_tree(query->min_points);
    tree_job job = {
        .search = search, .call = call, .count = count, .min_points = query->min_points};
    job.cores = np_allocate(call, count, sizeof *job.cores);
    job.limits = np_allocate(call, count, sizeof *job.limits);
    job.parents = np_allocate(call, count, sizeof *job.parents);
    job.labels = np_allocate(call, count, sizeof *job.labels);
    job.members = np_allocate(call, count, sizeof *job.members);
    job.components = np_allocate(call, count, sizeof *job.components);
    job.edges = np_allocate(call, count, sizeof *job.edges);
    return np_neighbors_allocate(call, count, np_min_size(listed, count - 1), &job.lists) &&
           find_edges(&job) && np_pairs_from_edges(call, job.edges, count - 1, &query->pairs);
}
