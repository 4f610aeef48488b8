/* The minimum spanning tree, by Boruvka's rounds: each component takes its least edge to another.
 *
 * Most such edges are in a short list of each point's nearest neighbours, found once. A point whose
 * list is used up searches the tree, but only if it might beat its component's best edge so far.
 * Points and components are named by positions in the tree.
 *
 * An edge weighs its length, or with min_points, the most of that and its ends' core distances. */
#include "base/memory.h"
#include "collect/edges.h"
#include "collect/forest.h"
#include "collect/results.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/neighbors/nearest.h"
#include "engines/tree/walks/row_walk.h"
#include "engines/tree/walks/upward.h"

/* A list that goes a little past the core distance holds an edge that none beyond it can beat. */
enum { FEWEST_LISTED = 7, MOST_LISTED = 24, LISTED_PAST_CORE = 3 };

enum { FEWEST_ROWS_TO_BOUND = 4 }; /* fewer are compared sooner than a leaf is bounded */

#define MIXED NP_NO_INDEX /* the label of a node with several components */

/* A point's least edge out of its component. */
typedef struct {
    double weight;   /* of the edge to the target, or else a lower bound */
    uint32_t target; /* in another component, if the row is targeted */
    uint32_t listed; /* how many of its list it has used */
} exit_edge;

typedef struct {
    _Atomic uint64_t weight; /* of its least edge */
    _Atomic uint32_t point;  /* whose exit that is */
} component;

/* What lets a step pass over most of a leaf's points. */
typedef struct {
    uint64_t targeted, lightest; /* sets of its rows */
    double least_bound;          /* of the weights of the rows with no target */
} leaf_summary;

typedef struct {
    np_search search;
    leaf_summary *summaries; /* by node */
    size_t min_points, listed;
    np_key_margin margin;
    uint32_t *list_targets;
    double *list_lengths; /* for each point, those of its list that are past its core distance */
    size_t past_core;
    exit_edge *exits;
    uint32_t *labels;      /* each point's component */
    uint32_t *node_labels; /* each node's */
    np_parent *parents;
    component *components;
    np_item *edges; /* by the component that each one ended */

    /* Only with min_points, and then the last is in place of `edges`. */
    double *cores;
    uint32_t *leaves; /* the number of each point's leaf */
    np_edge *weighted_edges;
} tree_job;

static void keep_lists(void *context, const np_node *leaf, np_lists found) {
    const np_item *lists = found.items;
    const tree_job *job = context;
    job->summaries[leaf->number] = (leaf_summary){np_first_rows(leaf->count), 0, INFINITY};
    for (uint32_t point = leaf->begin; point < np_node_end(leaf); point++, lists += found.stride) {
        for (size_t rank = 0; rank < job->listed; rank++)
            job->list_targets[point * job->listed + rank] = np_packed_j(lists[rank].tie);
        for (size_t at = 0, first = job->listed - job->past_core; at < job->past_core; at++)
            job->list_lengths[point * job->past_core + at] = np_from_bits(lists[first + at].key);
        job->exits[point] = (exit_edge){np_from_bits(lists[0].key), np_packed_j(lists[0].tie), 1};
        if (job->cores) { /* its best target is not known until all the cores are */
            job->cores[point] = np_from_bits(lists[job->min_points - 2].key);
            job->exits[point] = (exit_edge){0, point, 0};
            job->leaves[point] = leaf->number;
        }
        job->labels[point] = point;
        np_set_parent(job->parents, point, point);
    }
}

static double least_weight(const tree_job *job, uint32_t label) {
    return np_from_bits(atomic_load_explicit(&job->components[label].weight, memory_order_relaxed));
}

static double measure(const tree_job *job, uint32_t point, uint32_t target) {
    const np_node *a = np_node_at(job->search.trees, job->leaves[point]);
    const np_node *b = np_node_at(job->search.trees, job->leaves[target]);
    np_point_pair points = np_points_at(&job->search, a, point - a->begin, b, target - b->begin);
    return np_distance_between(&points);
}

static np_edge edge_from(const tree_job *job, uint32_t point) {
    const uint32_t *indices = job->search.trees[0].indices;
    exit_edge edge = job->exits[point];
    return (np_edge){np_bits(edge.weight),
                     {np_bits(job->cores ? measure(job, point, edge.target) : edge.weight),
                      np_pack_pair(indices[point], indices[edge.target], false)}};
}

/* Makes a point's exit its component's choice, unless one that ranks before it has been offered. */
static void offer_exit(const tree_job *job, uint32_t point) {
    _Atomic uint32_t *chosen = &job->components[job->labels[point]].point;
    uint32_t seen = atomic_load_explicit(chosen, memory_order_acquire);
    while ((seen == NP_NO_INDEX || np_edge_less(edge_from(job, point), edge_from(job, seen))) &&
           !atomic_compare_exchange_weak_explicit(chosen, &seen, point, memory_order_acq_rel,
                                                  memory_order_acquire)) {
    }
}

/* What an edge must beat to be of use to a component. */
static np_edge edge_to_beat(const tree_job *job, uint32_t label) {
    uint32_t chosen = atomic_load_explicit(&job->components[label].point, memory_order_acquire);
    double weight = least_weight(job, label);
    return chosen != NP_NO_INDEX && job->exits[chosen].weight <= weight
               ? edge_from(job, chosen)
               : (np_edge){np_bits(weight), NP_NO_EDGE.pair};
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
            atomic_store_explicit(&job->components[point].weight, np_bits(INFINITY),
                                  memory_order_relaxed);
            atomic_store_explicit(&job->components[point].point, NP_NO_INDEX, memory_order_relaxed);
        }
    }
    job->node_labels[leaf->number] = differences ? MIXED : first;
}

static void relabel_parent(void *context, const np_node *node, np_worker *worker) {
    (void)worker;
    uint32_t *labels = ((const tree_job *)context)->node_labels, left = labels[node->number + 1];
    labels[node->number] = left == labels[node->right] ? left : MIXED;
}

/* Takes the point's next listed neighbour in another component. False if there is none. */
static bool follow_list(const tree_job *job, uint32_t point, uint32_t label) {
    exit_edge *edge = &job->exits[point];
    const uint32_t *targets = job->list_targets + point * job->listed;
    uint32_t foreign = 0;
    for (size_t rank = 0; rank < job->listed; rank++)
        foreign |= (uint32_t)(job->labels[targets[rank]] != label) << rank;
    uint32_t rank = (uint32_t)__builtin_ctz(foreign | 1u << job->listed >> 1);
    *edge = (exit_edge){job->list_lengths[point * job->listed + rank], targets[rank], rank + 1};
    return foreign != 0;
}

/* The same for its lightest listed edge, unless one that is not listed might be lighter. */
static bool weigh_list(const tree_job *job, uint32_t point, uint32_t label) {
    const uint32_t *targets = job->list_targets + point * job->listed;
    const double *lengths = job->list_lengths + point * job->past_core;
    size_t best = 0, within_core = job->listed - job->past_core;
    double bound = job->cores[point];
    uint64_t least = UINT64_MAX;
    for (size_t rank = 0; rank < job->listed; rank++) {
        bound = rank < within_core ? bound : lengths[rank - within_core];
        uint64_t weight = np_bits(np_max(bound, job->cores[targets[rank]])) |
                          -(uint64_t)(job->labels[targets[rank]] == label);
        best = weight < least ? rank : best;
        least = weight < least ? weight : least;
    }
    bool is_sure = least <= np_bits(bound);
    job->exits[point] = is_sure ? (exit_edge){np_from_bits(least), targets[best], 0}
                                : (exit_edge){bound, point, (uint32_t)job->listed};
    if (!is_sure) /* it still limits the searches */
        np_atomic_min(&job->components[label].weight, least);
    return is_sure;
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
        size_t point = leaf->begin + np_take_row(&rows);
        __builtin_prefetch(job->list_targets + point * job->listed);
        __builtin_prefetch(job->list_targets + (point + 1) * job->listed - 1);
        __builtin_prefetch(job->list_lengths + point * job->past_core + job->past_core / 2);
    }
    while (joined) {
        size_t row = np_take_row(&joined);
        uint32_t point = leaf->begin + (uint32_t)row;
        bool found =
            exits[row].listed < job->listed && (job->cores ? weigh_list(job, point, labels[row])
                                                           : follow_list(job, point, labels[row]));
        lost |= (uint64_t)!found << row;
    }
    summary->targeted &= ~lost;
    while (lost)
        summary->least_bound = np_min(summary->least_bound, exits[np_take_row(&lost)].weight);
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        np_atomic_min(&job->components[labels[row]].weight, np_bits(exits[row].weight));
    }
}

/* A search by some of a leaf's rows, all in one component. Only its best edge is kept. */
typedef struct {
    const tree_job *job;
    uint32_t label;
    uint64_t rows;
    np_edge best; /* the component's, until one of the rows beats that */
    np_cutoff cutoff;
    uint32_t point, target; /* NP_NO_INDEX until then */
} edge_search;

static void set_cutoff(edge_search *search, np_row_walk *walk) {
    const tree_job *job = search->job;
    np_edge best = search->best;
    double weight = np_from_bits(best.weight);
    /* An edge that is shorter than its weight beats all that are as long as that. */
    search->cutoff =
        np_cutoff_at(job->search.space, weight, best.pair.key < best.weight ? 0 : best.pair.tie);
    for (uint64_t rows = search->rows; rows;) {
        size_t row = np_take_row(&rows);
        bool is_too_heavy = job->cores && job->cores[walk->leaf->begin + row] > weight;
        walk->limits[row] = is_too_heavy ? -1 : search->cutoff.at.outside;
    }
}

/* The columns of another leaf at which a better edge might end, and a bound on each one's lengths.
 * Inexact keys cannot tell ties, so without these a mass of them would all be measured. */
static uint64_t find_targets(np_row_walk *walk, const np_node *other, uint64_t rows,
                             double least[NP_LEAF_SIZE]) {
    const edge_search *search = walk->context;
    const np_search *whole = &search->job->search;
    const uint32_t *labels = search->job->labels + other->begin;
    uint64_t columns = 0;
    for (size_t column = 0; column < other->count; column++) {
        columns |= (uint64_t)(labels[column] != search->label) << column;
        least[column] = 0;
    }
    if (whole->space->keys_are_exact || np_count_bits(rows) < FEWEST_ROWS_TO_BOUND)
        return columns;
    for (uint64_t left = columns; left;) {
        size_t column = np_take_row(&left);
        uint32_t index = whole->trees[0].indices[other->begin + column];
        least[column] = fmax(np_least_distance_from(walk->worker, other, column, walk->leaf), 0);
        np_edge bound =
            np_edge_of(0, least[column], np_pack_pair(walk->leaf->lowest_index, index, false));
        columns ^= (uint64_t)!np_edge_less(bound, search->best) << column;
    }
    return columns;
}

/* Leaves as hits the keys within the rows' limits that lead to these columns. */
static void find_exits(np_row_walk *walk, const np_node *other, uint64_t rows, uint64_t columns,
                       const np_leaf_kernels *kernels) {
    const edge_search *search = walk->context;
    np_leaf_scratch *scratch = &walk->worker->scratch;
    np_leaf_pair leaves = np_leaves_of(walk->worker->search, walk->leaf, other);
    kernels->scan(scratch, &leaves,
                  &(np_scan_goal){NP_OWN_LIMITS, 0, walk->widest_limit, rows, walk->limits});
    size_t kept = 0;
    double least = INFINITY;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        double key = scratch->hit_keys[hit];
        uint32_t place = scratch->hit_places[hit];
        if (!(columns >> np_hit_column(place) & 1) || key > least)
            continue;
        if (!search->job->cores) /* the rest need not be measured */
            least = np_min(least, np_last_rival(search->job->margin, key));
        scratch->hit_keys[kept] = key;
        scratch->hit_places[kept++] = place;
    }
    scratch->hit_count = kept;
}

static void compare(np_row_walk *walk, const np_node *other, uint64_t rows,
                    const np_leaf_kernels *kernels) {
    edge_search *search = walk->context;
    const tree_job *job = search->job;
    np_leaf_scratch *scratch = &walk->worker->scratch;
    double least[NP_LEAF_SIZE];
    uint64_t columns = find_targets(walk, other, rows, least);
    if (!columns)
        return;
    find_exits(walk, other, rows, columns, kernels);
    np_edge best = search->best;
    for (size_t hit = 0; hit < scratch->hit_count && !np_scan_stopped(scratch); hit++) {
        uint32_t place = scratch->hit_places[hit];
        size_t row = np_hit_row(place), column = np_hit_column(place);
        uint32_t point = walk->leaf->begin + (uint32_t)row;
        uint32_t target = other->begin + (uint32_t)column;
        double core = job->cores ? np_max(job->cores[point], job->cores[target]) : 0;
        uint64_t pair = np_hit_pair(&job->search, walk->leaf, other, place);
        if (!np_edge_less(np_edge_of(core, least[column], pair), best))
            continue;
        np_point_pair points = np_points_at(&job->search, walk->leaf, row, other, column);
        np_edge edge = np_edge_of(core, np_distance_between(&points), pair);
        if (np_edge_less(edge, best)) {
            best = edge;
            search->point = point;
            search->target = target;
        }
    }
    if (np_edge_less(best, search->best)) {
        search->best = best;
        set_cutoff(search, walk);
    }
}

static void search_from(const tree_job *job, const np_node *leaf, uint64_t rows, uint32_t label,
                        np_worker *worker) {
    edge_search search = {.job = job,
                          .label = label,
                          .rows = rows,
                          .best = edge_to_beat(job, label),
                          .point = NP_NO_INDEX};
    np_row_walk walk = {.worker = worker,
                        .leaf = leaf,
                        .context = &search,
                        .labels = job->node_labels,
                        .own_label = label,
                        .cutoffs = &search.cutoff,
                        .shares_cutoff = true,
                        .compare = compare};
    set_cutoff(&search, &walk);
    np_walk_rows(&walk, rows);
    while (rows) {
        exit_edge *edge = &job->exits[leaf->begin + np_take_row(&rows)];
        edge->weight = np_max(edge->weight, np_from_bits(search.best.weight));
    }
    if (search.point != NP_NO_INDEX) {
        job->exits[search.point].target = search.target;
        job->summaries[leaf->number].targeted |= (uint64_t)1 << (search.point - leaf->begin);
        np_atomic_min(&job->components[label].weight, search.best.weight);
        offer_exit(job, search.point);
    }
}

static void search_from_leaf(const tree_job *job, const np_node *leaf, np_worker *worker) {
    const uint32_t *labels = job->labels + leaf->begin;
    const exit_edge *exits = job->exits + leaf->begin;
    leaf_summary *summary = &job->summaries[leaf->number];
    uint32_t shared = job->node_labels[leaf->number];
    if (np_follows_duplicates(leaf, 0) ||
        (shared != MIXED && summary->least_bound > least_weight(job, shared)))
        return;
    uint64_t promising = 0;
    for (uint64_t rows = np_first_rows(leaf->count) & ~summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        promising |= (uint64_t)(exits[row].weight <= least_weight(job, labels[row])) << row;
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
        summary->least_bound = np_min(summary->least_bound, exits[np_take_row(&rows)].weight);
}

/* Lower indices go first, since they win the ties and so spare the others' searches. */
static void search_from_node(const tree_job *job, const np_node *node, np_worker *worker) {
    const np_tree *tree = job->search.trees;
    while (!np_is_leaf(node)) {
        const np_node *children[2] = {np_left(tree, node), np_right(tree, node)};
        size_t lower = children[1]->lowest_index < children[0]->lowest_index;
        search_from_node(job, children[lower], worker);
        node = children[!lower];
    }
    if (np_worker_goes_on(worker))
        search_from_leaf(job, node, worker);
}

/* Step 3: points with no target search for one, if it could be their component's least edge. */
static void search_tree(void *context, size_t part, np_worker *worker) {
    const tree_job *job = context;
    search_from_node(job, np_part(job->search.trees, part), worker);
}

/* Step 4: of a component's lightest edges, the one that ranks first wins. */
static void break_ties(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const tree_job *job = context;
    leaf_summary *summary = &job->summaries[leaf->number];
    uint64_t lightest = 0;
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows), point = leaf->begin + row;
        lightest |= (uint64_t)(job->exits[point].weight == least_weight(job, job->labels[point]))
                    << row;
    }
    for (summary->lightest = lightest; lightest;)
        offer_exit(job, leaf->begin + (uint32_t)np_take_row(&lightest));
}

/* Step 5: each component joins the one that its edge leads to. Of two that chose the same edge,
 * only the higher does. No longer cycle can form, since no two edges are equal. */
static void join(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const tree_job *job = context;
    for (uint64_t rows = job->summaries[leaf->number].lightest; rows;) {
        uint32_t point = leaf->begin + (uint32_t)np_take_row(&rows);
        uint32_t target = job->exits[point].target;
        uint32_t label = job->labels[point], other = job->labels[target];
        if (job->components[label].point != point ||
            (label < other && job->components[other].point == target &&
             job->exits[target].target == point))
            continue;
        np_set_parent(job->parents, label, other);
        if (job->cores)
            job->weighted_edges[label] = edge_from(job, point);
        else
            job->edges[label] = edge_from(job, point).pair;
    }
}

static bool run_rounds(tree_job *job) {
    const np_search *search = &job->search;
    for (int round = 0; np_search_upward(search, relabel, relabel_parent, job); round++) {
        if (job->node_labels[0] != MIXED)
            return true;
        np_progress_span(search->call, 1 - 0.6 * pow(0.8, round), 1 - 0.6 * pow(0.8, round + 1));
        np_search_leaves(search, follow_lists, job);
        np_search_run(search, search->trees[0].part_count, search_tree, job);
        np_search_leaves(search, break_ties, job);
        np_search_leaves(search, join, job);
    }
    return false;
}

static bool allocate(np_call *call, size_t count, tree_job *job) {
    size_t node_count = job->search.trees[0].node_count;
    if (job->min_points > 1)
        job->weighted_edges = np_allocate(call, count, sizeof *job->weighted_edges);
    else
        job->edges = np_allocate(call, count, sizeof *job->edges);
    job->summaries = np_allocate(call, node_count, sizeof *job->summaries);
    job->node_labels = np_allocate(call, node_count, sizeof *job->node_labels);
    job->list_targets = np_allocate(call, count, job->listed * sizeof *job->list_targets);
    job->list_lengths = np_allocate(call, count * job->past_core, sizeof *job->list_lengths);
    job->exits = np_allocate(call, count, sizeof *job->exits);
    job->labels = np_allocate(call, count, sizeof *job->labels);
    job->parents = np_allocate(call, count, sizeof *job->parents);
    job->components = np_allocate(call, count, sizeof *job->components);
    if (job->min_points > 1) {
        job->cores = np_allocate(call, count, sizeof *job->cores);
        job->leaves = np_allocate(call, count, sizeof *job->leaves);
    }
    return np_ok(call);
}

bool np_tree_spanning_tree(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    nearpair_pairs *result = &query->pairs;
    size_t min_points = query->min_points, count = problem->sets[0].count;
    size_t wanted = np_max_size(FEWEST_LISTED, min_points - 1 + LISTED_PAST_CORE);
    tree_job job = {.min_points = min_points,
                    .listed = np_min_size(np_min_size(wanted, MOST_LISTED), count - 1)};
    job.past_core = job.listed - np_min_size(job.listed, min_points - 1);
    if (!np_search_begin(problem, 0, &job.search) || !allocate(call, count, &job))
        return false;
    job.margin = np_key_margin_of(&problem->space);
    np_progress_span(call, 0, 0.4);
    if (!np_find_nearest(&job.search, np_max_size(job.listed, min_points - 1), INFINITY, keep_lists,
                         &job) ||
        !run_rounds(&job))
        return false;
    np_free(call, job.list_targets);
    np_free(call, job.list_lengths);
    uint32_t last = job.labels[0]; /* the component that ended with no edge */
    if (job.cores) {
        job.weighted_edges[last] = job.weighted_edges[count - 1];
        return np_pairs_from_edges(call, job.weighted_edges, count - 1, result);
    }
    job.edges[last] = job.edges[count - 1];
    return np_pairs_from_items(call, job.edges, count - 1, NP_NEAREST, NEARPAIR_BY_DISTANCE,
                               result);
}
