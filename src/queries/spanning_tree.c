/* The minimum spanning tree, by Boruvka's rounds: each component takes its least edge to another.
 *
 * Most such edges are in a short list of each point's nearest neighbours, found once. A point whose
 * list is used up searches the tree, but only if it might beat its component's best edge so far.
 * Points and components are named by positions in the tree. */
#include "base/forest.h"
#include "base/memory.h"
#include "base/results.h"
#include "knn/nearest.h"
#include "queries/queries.h"
#include "search/row_walk.h"

enum { LISTED = 7 };

#define MIXED NP_NO_INDEX /* the label of a node with several components */
#define NO_EDGE UINT64_MAX

/* A point's shortest edge out of its component. */
typedef struct {
    double length;   /* to the target, or else a lower bound */
    uint32_t target; /* its nearest point in another component, if the row is targeted */
    uint32_t listed; /* how many of its list it has used */
} exit_edge;

typedef struct {
    _Atomic uint64_t length, indices; /* of its least edge */
} component;

/* What lets a step pass over most of a leaf's points. */
typedef struct {
    uint64_t targeted, shortest; /* sets of its rows */
    double least_bound;          /* of the lengths of the rows with no target */
} leaf_summary;

typedef struct {
    np_search search;
    leaf_summary *summaries; /* by node */
    size_t listed;
    uint32_t *list_targets;
    double *list_lengths;
    exit_edge *exits;
    uint32_t *labels;      /* each point's component */
    uint32_t *node_labels; /* each node's */
    np_parent *parents;
    component *components;
    np_item *edges; /* by the component that each one ended */
} tree_job;

static void keep_lists(void *context, const np_node *leaf, np_lists found) {
    const np_item *lists = found.items;
    const tree_job *job = context;
    job->summaries[leaf->number] = (leaf_summary){np_first_rows(leaf->count), 0, INFINITY};
    for (uint32_t point = leaf->begin; point < np_node_end(leaf); point++, lists += found.stride) {
        for (size_t rank = 0; rank < job->listed; rank++) {
            job->list_targets[point * job->listed + rank] = np_packed_j(lists[rank].tie);
            job->list_lengths[point * job->listed + rank] = np_from_bits(lists[rank].key);
        }
        job->exits[point] = (exit_edge){np_from_bits(lists[0].key), np_packed_j(lists[0].tie), 1};
        job->labels[point] = point;
        np_set_parent(job->parents, point, point);
    }
}

static double least_length(const tree_job *job, uint32_t label) {
    return np_from_bits(atomic_load_explicit(&job->components[label].length, memory_order_relaxed));
}

static uint64_t indices_of_exit(const tree_job *job, uint32_t point) {
    const uint32_t *indices = job->search.trees[0].indices;
    return np_pack_pair(indices[point], indices[job->exits[point].target], false);
}

/* Step 1: every point and node learns its component. */
static void relabel(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const tree_job *job = context;
    uint32_t first = np_find_root(job->parents, job->labels[leaf->begin]), differences = 0;
    for (uint32_t point = leaf->begin; point < np_node_end(leaf); point++) {
        uint32_t label = job->labels[point] = np_find_root(job->parents, job->labels[point]);
        differences |= label ^ first;
        if (label == point) {
            atomic_store_explicit(&job->components[point].length, np_bits(INFINITY),
                                  memory_order_relaxed);
            atomic_store_explicit(&job->components[point].indices, NO_EDGE, memory_order_relaxed);
        }
    }
    job->node_labels[leaf->number] = differences ? MIXED : first;
}

/* Backward, so that children come before their parent. */
static void label_nodes(const tree_job *job) {
    const np_tree *tree = &job->search.trees[0];
    uint32_t *labels = job->node_labels;
    for (size_t number = tree->node_count; number-- > 0;) {
        const np_node *node = np_node_at(tree, number);
        if (!np_is_leaf(node))
            labels[number] = labels[number + 1] == labels[node->right] ? labels[number + 1] : MIXED;
    }
}

/* Takes the point's next listed neighbour in another component. False if there is none. */
static bool follow_list(const tree_job *job, uint32_t point, uint32_t label) {
    exit_edge *edge = &job->exits[point];
    const uint32_t *targets = job->list_targets + point * job->listed;
    if (edge->listed >= job->listed)
        return false;
    uint32_t foreign = 0;
    for (size_t rank = 0; rank < job->listed; rank++)
        foreign |= (uint32_t)(job->labels[targets[rank]] != label) << rank;
    uint32_t rank = (uint32_t)__builtin_ctz(foreign | 1u << (job->listed - 1));
    *edge = (exit_edge){job->list_lengths[point * job->listed + rank], targets[rank], rank + 1};
    return foreign != 0;
}

/* Step 2: points whose target has joined them go on down their lists. */
static void follow_lists(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const tree_job *job = context;
    leaf_summary *summary = &job->summaries[leaf->number];
    const uint32_t *labels = job->labels + leaf->begin;
    const exit_edge *exits = job->exits + leaf->begin;
    uint64_t joined = 0, lost = 0;
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        joined |= (uint64_t)(job->labels[exits[row].target] == labels[row]) << row;
    }
    for (uint64_t rows = joined; rows;) {
        size_t first = (leaf->begin + np_take_row(&rows)) * job->listed;
        __builtin_prefetch(job->list_targets + first + job->listed / 2);
        __builtin_prefetch(job->list_lengths + first + job->listed / 2);
    }
    while (joined) {
        size_t row = np_take_row(&joined);
        lost |= (uint64_t)!follow_list(job, leaf->begin + (uint32_t)row, labels[row]) << row;
    }
    summary->targeted &= ~lost;
    while (lost)
        summary->least_bound = np_min(summary->least_bound, exits[np_take_row(&lost)].length);
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        np_atomic_min(&job->components[labels[row]].length, np_bits(exits[row].length));
    }
}

/* A search by some of a leaf's rows, all in one component. Only its best edge is kept. */
typedef struct {
    const tree_job *job;
    uint32_t label;
    uint64_t rows;
    np_cutoff cutoff; /* at the best edge, or until there is one, at the component's least length */
    uint32_t point, target;
} edge_search;

static void set_cutoff(edge_search *search, np_row_walk *walk, double length, uint64_t indices) {
    search->cutoff = np_cutoff_at(search->job->search.space, length, indices);
    for (uint64_t rows = search->rows; rows;)
        walk->limits[np_take_row(&rows)] = search->cutoff.at.outside;
}

static void compare(np_row_walk *walk, const np_node *other, uint64_t rows,
                    const np_leaf_kernels *kernels) {
    edge_search *search = walk->context;
    const tree_job *job = search->job;
    const np_leaf_scratch *scratch = &walk->worker->scratch;
    const double *distances = np_find_within_limits(walk, other, rows, kernels);
    np_item before = {np_bits(search->cutoff.at.distance), search->cutoff.tie}, best = before;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        uint32_t place = scratch->hit_places[hit];
        uint32_t target = other->begin + (uint32_t)np_hit_column(place);
        if (job->labels[target] == search->label || np_bits(distances[hit]) > best.key)
            continue;
        np_item edge = {np_bits(distances[hit]),
                        np_hit_pair(&job->search, walk->leaf, other, place)};
        if (np_item_less(edge, best)) {
            best = edge;
            search->point = walk->leaf->begin + (uint32_t)np_hit_row(place);
            search->target = target;
        }
    }
    if (np_item_less(best, before))
        set_cutoff(search, walk, np_from_bits(best.key), best.tie);
}

static void search_from(const tree_job *job, const np_node *leaf, uint64_t rows, uint32_t label,
                        np_worker *worker) {
    edge_search search = {.job = job, .label = label, .rows = rows};
    np_row_walk walk = {.worker = worker,
                        .leaf = leaf,
                        .context = &search,
                        .labels = job->node_labels,
                        .own_label = label,
                        .cutoffs = &search.cutoff,
                        .shares_cutoff = true,
                        .compare = compare};
    set_cutoff(&search, &walk, least_length(job, label), NO_EDGE);
    np_walk_rows(&walk, rows);
    double length = search.cutoff.at.distance;
    while (rows) {
        exit_edge *edge = &job->exits[leaf->begin + np_take_row(&rows)];
        edge->length = np_max(edge->length, length);
    }
    if (search.cutoff.tie != NO_EDGE) {
        job->exits[search.point].target = search.target;
        job->summaries[leaf->number].targeted |= (uint64_t)1 << (search.point - leaf->begin);
        np_atomic_min(&job->components[label].length, np_bits(length));
    }
}

/* Step 3: points with no target search for one, if it could be their component's least edge. */
static void search_tree(void *context, const np_node *leaf, np_worker *worker) {
    const tree_job *job = context;
    const uint32_t *labels = job->labels + leaf->begin;
    const exit_edge *exits = job->exits + leaf->begin;
    leaf_summary *summary = &job->summaries[leaf->number];
    uint32_t shared = job->node_labels[leaf->number];
    if (np_follows_duplicates(leaf, 0) ||
        (shared != MIXED && summary->least_bound > least_length(job, shared)))
        return;
    uint64_t promising = 0;
    for (uint64_t rows = np_first_rows(leaf->count) & ~summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        promising |= (uint64_t)(exits[row].length <= least_length(job, labels[row])) << row;
    }
    if (!promising)
        return;
    while (promising) {
        uint32_t label = labels[__builtin_ctzll(promising)];
        uint64_t rows = 0;
        for (uint64_t left = promising; left;) {
            size_t row = np_take_row(&left);
            rows |= (uint64_t)(labels[row] == label) << row;
        }
        promising &= ~rows;
        search_from(job, leaf, rows, label, worker);
    }
    summary->least_bound = INFINITY;
    for (uint64_t rows = np_first_rows(leaf->count) & ~summary->targeted; rows;)
        summary->least_bound = np_min(summary->least_bound, exits[np_take_row(&rows)].length);
}

/* Step 4: of a component's shortest edges, the one with the lowest indices wins. */
static void break_ties(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const tree_job *job = context;
    leaf_summary *summary = &job->summaries[leaf->number];
    uint64_t shortest = 0;
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows), point = leaf->begin + row;
        shortest |= (uint64_t)(job->exits[point].length == least_length(job, job->labels[point]))
                    << row;
    }
    for (summary->shortest = shortest; shortest;) {
        uint32_t point = leaf->begin + (uint32_t)np_take_row(&shortest);
        np_atomic_min(&job->components[job->labels[point]].indices, indices_of_exit(job, point));
    }
}

/* Step 5: each component joins the one that its edge leads to. Of two that chose the same edge,
 * only the higher does. No longer cycle can form, since no two edges are equal. */
static void join(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const tree_job *job = context;
    for (uint64_t rows = job->summaries[leaf->number].shortest; rows;) {
        uint32_t point = leaf->begin + (uint32_t)np_take_row(&rows);
        uint32_t label = job->labels[point], other = job->labels[job->exits[point].target];
        uint64_t indices = indices_of_exit(job, point);
        if (indices != job->components[label].indices ||
            (indices == job->components[other].indices && label < other))
            continue;
        np_set_parent(job->parents, label, other);
        job->edges[label] = (np_item){np_bits(job->exits[point].length), indices};
    }
}

static bool run_rounds(tree_job *job) {
    const np_search *search = &job->search;
    for (int round = 0; np_search_leaves(search, relabel, job); round++) {
        label_nodes(job);
        if (job->node_labels[0] != MIXED)
            return true;
        np_step(search->call, 1 - 0.6 * pow(0.8, round), 1 - 0.6 * pow(0.8, round + 1));
        const np_leaf_fn steps[] = {follow_lists, search_tree, break_ties, join};
        for (size_t step = 0; step < sizeof steps / sizeof *steps; step++)
            np_search_leaves(search, steps[step], job);
    }
    return false;
}

bool np_spanning_tree(np_problem *problem, nearpair_pairs *result) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    tree_job job = {.listed = np_min_size(LISTED, count - 1)};
    if (!np_search_begin(problem, 0, &job.search))
        return false;
    job.list_targets = np_allocate(call, count, job.listed * sizeof *job.list_targets);
    job.list_lengths = np_allocate(call, count, job.listed * sizeof *job.list_lengths);
    job.summaries = np_allocate(call, job.search.trees[0].node_count, sizeof *job.summaries);
    job.node_labels = np_allocate(call, job.search.trees[0].node_count, sizeof *job.node_labels);
    job.exits = np_allocate(call, count, sizeof *job.exits);
    job.labels = np_allocate(call, count, sizeof *job.labels);
    job.parents = np_allocate(call, count, sizeof *job.parents);
    job.components = np_allocate(call, count, sizeof *job.components);
    job.edges = np_allocate(call, count, sizeof *job.edges);
    np_step(call, 0, 0.4);
    if (!np_ok(call) || !np_find_nearest(&job.search, job.listed, INFINITY, keep_lists, &job) ||
        !run_rounds(&job))
        return false;
    job.edges[job.labels[0]] = job.edges[count - 1]; /* the last component ended with no edge */
    np_free(call, job.list_targets);
    np_free(call, job.list_lengths);
    return np_pairs_from_items(call, job.edges, count - 1, false, NEARPAIR_BY_DISTANCE, result);
}
