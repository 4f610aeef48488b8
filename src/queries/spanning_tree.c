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

/* A point's way out of its component. */
typedef struct {
    double length;   /* to the target, or else a lower bound */
    uint32_t target; /* its nearest point in another component, if the row is targeted */
    uint32_t listed; /* how many of its list it has used */
} way_out;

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
    leaf_summary *summaries;
    size_t listed;
    uint32_t *list_targets;
    double *list_lengths;
    way_out *ways;
    uint32_t *labels; /* each point's component */
    np_parent *parents;
    component *components;
    np_item *edges; /* by the component that each one ended */
} boruvka;

static void keep_lists(void *context, const np_node *leaf, const np_item *lists, size_t stride) {
    const boruvka *job = context;
    job->summaries[leaf->number] = (leaf_summary){np_first_rows(leaf->count), 0, INFINITY};
    for (uint32_t point = leaf->begin; point < np_node_end(leaf); point++, lists += stride) {
        for (size_t rank = 0; rank < job->listed; rank++) {
            job->list_targets[point * job->listed + rank] = np_packed_j(lists[rank].tie);
            job->list_lengths[point * job->listed + rank] = np_from_bits(lists[rank].key);
        }
        job->ways[point] = (way_out){np_from_bits(lists[0].key), np_packed_j(lists[0].tie), 1};
        job->labels[point] = point;
        np_set_parent(job->parents, point, point);
    }
}

static double least_length(const boruvka *job, uint32_t label) {
    return np_from_bits(atomic_load_explicit(&job->components[label].length, memory_order_relaxed));
}

static uint64_t indices_of_way(const boruvka *job, uint32_t point) {
    const uint32_t *indices = job->search.trees[0].indices;
    return np_pack_pair(indices[point], indices[job->ways[point].target], false);
}

/* Step 1: every point and node learns its component. */
static void relabel(void *context, np_node *leaf, np_searcher *searcher) {
    (void)searcher;
    const boruvka *job = context;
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
    leaf->label = differences ? MIXED : first;
}

static uint32_t label_nodes(np_node *node) {
    if (!np_is_leaf(node)) {
        uint32_t left = label_nodes(node->left);
        node->label = label_nodes(node->right) == left ? left : MIXED;
    }
    return node->label;
}

/* Takes the point's next listed neighbour in another component. False if there is none. */
static bool follow_list(const boruvka *job, uint32_t point, uint32_t label) {
    way_out *way = &job->ways[point];
    const uint32_t *targets = job->list_targets + point * job->listed;
    if (way->listed >= job->listed)
        return false;
    uint32_t foreign = 0;
    for (size_t rank = 0; rank < job->listed; rank++)
        foreign |= (uint32_t)(job->labels[targets[rank]] != label) << rank;
    uint32_t rank = (uint32_t)__builtin_ctz(foreign | 1u << (job->listed - 1));
    *way = (way_out){job->list_lengths[point * job->listed + rank], targets[rank], rank + 1};
    return foreign != 0;
}

/* Step 2: points whose target has joined them go on down their lists. */
static void follow_lists(void *context, np_node *leaf, np_searcher *searcher) {
    (void)searcher;
    const boruvka *job = context;
    leaf_summary *summary = &job->summaries[leaf->number];
    const uint32_t *labels = job->labels + leaf->begin;
    const way_out *ways = job->ways + leaf->begin;
    uint64_t joined = 0, lost = 0;
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        joined |= (uint64_t)(job->labels[ways[row].target] == labels[row]) << row;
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
        summary->least_bound = np_min(summary->least_bound, ways[np_take_row(&lost)].length);
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        np_atomic_min(&job->components[labels[row]].length, np_bits(ways[row].length));
    }
}

/* A search by some of a leaf's rows, all in one component. Only its best edge is kept. */
typedef struct {
    const boruvka *job;
    uint32_t label;
    uint64_t rows;
    double length;   /* of the longest edge of interest */
    np_limit closer; /* the shorter ones */
    np_item best;
    uint32_t point, target;
} scouting;

static void shorten(scouting *scout, np_row_walk *walk, double length) {
    const np_space *space = scout->job->search.space;
    double limit = np_limit_at(space, length).outside;
    scout->length = length;
    scout->closer = np_limit_below(space, length);
    for (uint64_t rows = scout->rows; rows;)
        walk->limits[np_take_row(&rows)] = limit;
}

static uint64_t screen(np_row_walk *walk, const np_node *node, uint64_t rows, const double *gaps) {
    const scouting *scout = walk->context;
    const uint32_t *indices = scout->job->search.trees[0].indices + walk->leaf->begin;
    uint64_t kept = 0;
    for (uint64_t left = rows; left;) {
        size_t row = np_take_row(&left);
        if (gaps[row] <= scout->closer.inside)
            return rows; /* the node is entered anyway */
        double least = gaps[row] > scout->closer.outside ? scout->length
                                                         : np_least_distance_from(walk, row, node);
        bool loses_tie = np_pack_pair(indices[row], node->lowest_index, false) > scout->best.tie;
        kept |= (uint64_t) !(least > scout->length || (least == scout->length && loses_tie)) << row;
    }
    return kept;
}

static void compare(np_row_walk *walk, const np_node *other, uint64_t rows,
                    const np_searches *kernels) {
    scouting *scout = walk->context;
    const boruvka *job = scout->job;
    const np_scanner *scanner = &walk->searcher->scanner;
    const double *distances = np_find_within_limits(walk, other, rows, kernels);
    for (size_t hit = 0; hit < scanner->hit_count; hit++) {
        uint32_t place = scanner->hit_places[hit];
        uint32_t target = other->begin + (uint32_t)np_hit_column(place);
        if (job->labels[target] == scout->label || distances[hit] > scout->length)
            continue;
        np_item edge = {np_bits(distances[hit]),
                        np_hit_pair(&job->search, walk->leaf, other, place)};
        if (np_item_less(edge, scout->best)) {
            scout->best = edge;
            scout->point = walk->leaf->begin + (uint32_t)np_hit_row(place);
            scout->target = target;
        }
    }
    if (scout->best.key < np_bits(scout->length))
        shorten(scout, walk, np_from_bits(scout->best.key));
}

static void scout_from(const boruvka *job, np_node *leaf, uint64_t rows, uint32_t label,
                       np_searcher *searcher) {
    scouting scout = {.job = job, .label = label, .rows = rows, .best = {NO_EDGE, NO_EDGE}};
    np_row_walk walk = {.searcher = searcher,
                        .leaf = leaf,
                        .context = &scout,
                        .own_label = &label,
                        .screen = screen,
                        .compare = compare};
    shorten(&scout, &walk, least_length(job, label));
    np_walk_rows(&walk, rows);
    while (rows) {
        way_out *way = &job->ways[leaf->begin + np_take_row(&rows)];
        way->length = np_max(way->length, scout.length);
    }
    if (scout.best.tie != NO_EDGE) {
        job->ways[scout.point].target = scout.target;
        job->summaries[leaf->number].targeted |= (uint64_t)1 << (scout.point - leaf->begin);
        np_atomic_min(&job->components[label].length, scout.best.key);
    }
}

/* Step 3: points with no target search for one, if it could be their component's least edge. */
static void search_tree(void *context, np_node *leaf, np_searcher *searcher) {
    const boruvka *job = context;
    const uint32_t *labels = job->labels + leaf->begin;
    const way_out *ways = job->ways + leaf->begin;
    leaf_summary *summary = &job->summaries[leaf->number];
    if (np_is_outranked(leaf, 0) ||
        (leaf->label != MIXED && summary->least_bound > least_length(job, leaf->label)))
        return;
    uint64_t hopeful = 0;
    for (uint64_t rows = np_first_rows(leaf->count) & ~summary->targeted; rows;) {
        size_t row = np_take_row(&rows);
        hopeful |= (uint64_t)(ways[row].length <= least_length(job, labels[row])) << row;
    }
    if (!hopeful)
        return;
    while (hopeful) {
        uint32_t label = labels[__builtin_ctzll(hopeful)];
        uint64_t rows = 0;
        for (uint64_t left = hopeful; left;) {
            size_t row = np_take_row(&left);
            rows |= (uint64_t)(labels[row] == label) << row;
        }
        hopeful &= ~rows;
        scout_from(job, leaf, rows, label, searcher);
    }
    summary->least_bound = INFINITY;
    for (uint64_t rows = np_first_rows(leaf->count) & ~summary->targeted; rows;)
        summary->least_bound = np_min(summary->least_bound, ways[np_take_row(&rows)].length);
}

/* Step 4: of a component's shortest edges, the one with the lowest indices wins. */
static void break_ties(void *context, np_node *leaf, np_searcher *searcher) {
    (void)searcher;
    const boruvka *job = context;
    leaf_summary *summary = &job->summaries[leaf->number];
    uint64_t shortest = 0;
    for (uint64_t rows = summary->targeted; rows;) {
        size_t row = np_take_row(&rows), point = leaf->begin + row;
        shortest |= (uint64_t)(job->ways[point].length == least_length(job, job->labels[point]))
                    << row;
    }
    for (summary->shortest = shortest; shortest;) {
        uint32_t point = leaf->begin + (uint32_t)np_take_row(&shortest);
        np_atomic_min(&job->components[job->labels[point]].indices, indices_of_way(job, point));
    }
}

/* Step 5: each component joins the one that its edge leads to. Of two that chose the same edge,
 * only the higher does. No longer cycle can form, since no two edges are equal. */
static void join(void *context, np_node *leaf, np_searcher *searcher) {
    (void)searcher;
    const boruvka *job = context;
    for (uint64_t rows = job->summaries[leaf->number].shortest; rows;) {
        uint32_t point = leaf->begin + (uint32_t)np_take_row(&rows);
        uint32_t label = job->labels[point], other = job->labels[job->ways[point].target];
        uint64_t indices = indices_of_way(job, point);
        if (indices != job->components[label].indices ||
            (indices == job->components[other].indices && label < other))
            continue;
        np_set_parent(job->parents, label, other);
        job->edges[label] = (np_item){np_bits(job->ways[point].length), indices};
    }
}

static bool run_rounds(boruvka *job) {
    const np_search *search = &job->search;
    for (int round = 0; np_search_leaves(search, relabel, job); round++) {
        if (label_nodes(search->trees[0].root) != MIXED)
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
    boruvka job = {.listed = np_min_size(LISTED, count - 1)};
    if (!np_search_begin(problem, 0, &job.search))
        return false;
    job.list_targets = np_allocate(call, count, job.listed * sizeof *job.list_targets);
    job.list_lengths = np_allocate(call, count, job.listed * sizeof *job.list_lengths);
    job.summaries = np_allocate(call, job.search.trees[0].leaf_count, sizeof *job.summaries);
    job.ways = np_allocate(call, count, sizeof *job.ways);
    job.labels = np_allocate(call, count, sizeof *job.labels);
    job.parents = np_allocate(call, count, sizeof *job.parents);
    job.components = np_allocate(call, count, sizeof *job.components);
    job.edges = np_allocate(call, count, sizeof *job.edges);
    np_step(call, 0, 0.4);
    if (!np_ok(call) || !np_find_nearest(&job.search, job.listed, keep_lists, &job) ||
        !run_rounds(&job))
        return false;
    job.edges[job.labels[0]] = job.edges[count - 1]; /* the last component ended with no edge */
    np_free(call, job.list_targets);
    np_free(call, job.list_lengths);
    return np_pairs_from_items(call, job.edges, count - 1, false, NEARPAIR_BY_DISTANCE, result);
}
