/* Farthest-point sampling. Each node knows which of its points is farthest from those chosen. A new
 * choice can change that only in the nodes that are nearer to it than that point's distance. */
#include "base/bit_sets.h"
#include "base/memory.h"
#include "base/polling.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/hits.h"
#include "engines/tree/walks/upward.h"
#include "kernels/point.h"

/* A node's farthest unchosen point. */
typedef struct {
    double distance; /* -1 if there is none */
    double limit;    /* a key over this is no nearer to any of the node's points */
    uint32_t index, position;
} farthest_point;

typedef struct {
    np_search search;
    farthest_point *nodes;
    /* By position, to the nearest chosen point, or -1 for a chosen one. Exact keys need no
     * distances. */
    double *keys, *distances;
    np_node *chosen; /* a leaf of just the last one */
    uint32_t chosen_position, turn;
    double *chosen_columns; /* of every turn if there are sources, and else of the last */

    /* Inexact squares still rank most pairs. A distance then stays UNMEASURED until it is in doubt,
     * and its source is the turn of the nearest chosen point. `keys` has that pair's last rival. */
    uint32_t *sources;
    np_key_margin margin;
} sample_job;

#define UNMEASURED (-2.0)

static double *columns_of(const sample_job *job, size_t turn) {
    return job->chosen_columns + (job->sources ? turn : 0) * job->search.trees->columns;
}

static double measure(const sample_job *job, const np_node *leaf, size_t row, size_t turn) {
    return np_distance_between(&(np_point_pair){np_leaf_values(job->search.trees, leaf) + row,
                                                columns_of(job, turn), leaf->count, 1,
                                                job->search.space});
}

static double known_distance(const sample_job *job, const np_node *leaf, size_t row) {
    size_t position = leaf->begin + row;
    if (job->sources && job->distances[position] == UNMEASURED)
        job->distances[position] = measure(job, leaf, row, job->sources[position]);
    return job->distances[position];
}

static void measure_farthest(const sample_job *job, const np_node *leaf) {
    const np_kernels *kernels = job->search.kernels;
    double least, greatest;
    kernels->extent(job->keys + leaf->begin, leaf->count, &least, &greatest);
    greatest = np_min(greatest, DBL_MAX);
    double surely_nearer = (greatest - 2 * job->margin.floor) /
                           np_key_factor(job->margin, fabs(greatest)) * (1 - 0x1p-48);
    for (uint64_t rows = ~kernels->point->keys_up_to(job->keys + leaf->begin, surely_nearer) &
                         np_first_rows(leaf->count);
         rows;)
        known_distance(job, leaf, np_take_row(&rows));
}

/* For a row whose key to the last choice is within its limit. */
static void lower_distance(const sample_job *job, const np_node *leaf, size_t row, double key) {
    size_t position = leaf->begin + row;
    double rival = np_last_rival(job->margin, key);
    if (job->sources && np_last_rival(job->margin, rival) < job->keys[position]) {
        job->distances[position] = UNMEASURED;
        job->sources[position] = job->turn;
        job->keys[position] = rival;
        return;
    }
    double distance = measure(job, leaf, row, job->turn);
    if (distance < known_distance(job, leaf, row)) {
        job->distances[position] = distance;
        job->keys[position] =
            job->sources ? rival : np_limit_below(job->search.space, distance).outside;
    }
}

static void find_in_leaf(const sample_job *job, const np_node *leaf) {
    const np_search *search = &job->search;
    const double *values = (job->distances ? job->distances : job->keys) + leaf->begin;
    const uint32_t *indices = search->trees->indices + leaf->begin;
    if (job->sources)
        measure_farthest(job, leaf);
    double least, greatest;
    search->kernels->extent(values, leaf->count, &least, &greatest);
    bool are_squares = !job->distances && search->space->key_norm == NP_L2 && greatest > 0;
    farthest_point found = {are_squares ? sqrt(greatest) : greatest, greatest, NP_NO_INDEX, 0};
    if (job->distances || greatest <= 0)
        found.limit = np_limit_below(search->space, greatest).outside;
    else if (isfinite(greatest))
        found.limit = np_just_below(greatest);

    /* Several squares have one root. */
    double lesser =
        greatest > 0 ? np_min(greatest, DBL_MAX) * (1 - 0x1p-49) - DBL_TRUE_MIN : greatest - 0.5;
    for (uint64_t rows =
             ~search->kernels->point->keys_up_to(values, lesser) & np_first_rows(leaf->count);
         rows;) {
        size_t row = np_take_row(&rows);
        if (indices[row] < found.index &&
            (values[row] == greatest || (are_squares && sqrt(values[row]) == found.distance))) {
            found.index = indices[row];
            found.position = leaf->begin + (uint32_t)row;
        }
    }
    job->nodes[leaf->number] = found;
}

static void join_children(void *context, const np_node *node, np_worker *worker) {
    (void)worker;
    farthest_point *nodes = ((const sample_job *)context)->nodes;
    const farthest_point *left = &nodes[node->number + 1], *right = &nodes[node->right];
    bool is_right = (right->distance > left->distance) |
                    ((right->distance == left->distance) & (right->index < left->index));
    nodes[node->number] = *(is_right ? right : left);
}

static void lower_leaf(const sample_job *job, const np_node *leaf, np_worker *worker) {
    const np_search *search = &job->search;
    np_leaf points = np_leaf_of(search->trees, leaf);
    double found[NP_LEAF_ROOM], *keys = job->keys + leaf->begin;
    const np_leaf_kernels *kernels =
        np_kernels_between(worker, leaf, job->chosen, job->nodes[leaf->number].limit);
    uint64_t nearer = kernels->near_rows(&worker->scratch.measuring, &points,
                                         np_first_rows(leaf->count), job->chosen->box, keys, found);
    worker->scratch.distances += leaf->count;
    for (uint64_t rows = nearer; rows && !job->distances;) {
        size_t row = np_take_row(&rows);
        keys[row] = found[row];
    }
    for (uint64_t rows = nearer; rows && job->distances;) {
        size_t row = np_take_row(&rows);
        lower_distance(job, leaf, row, found[row]);
    }
    if (nearer >> (job->nodes[leaf->number].position - leaf->begin) & 1 ||
        job->chosen_position - leaf->begin < leaf->count)
        find_in_leaf(job, leaf);
}

static void lower_node(sample_job *job, const np_node *node, np_worker *worker) {
    const np_tree *tree = job->search.trees;
    if (np_is_leaf(node)) {
        if (np_worker_goes_on(worker))
            lower_leaf(job, node, worker);
        return;
    }
    const np_node *children[2] = {np_left(tree, node), np_right(tree, node)};
    bool enters[2];
    for (size_t side = 0; side < 2; side++) {
        const np_node *child = children[side];
        double limit = job->nodes[child->number].limit;
        enters[side] = job->chosen_position - child->begin < child->count ||
                       np_gap(job->search.space, child->box, job->chosen->box, limit) <= limit;
        np_prefetch_children(tree, child);
    }
    for (size_t side = 0; side < 2; side++)
        if (enters[side])
            lower_node(job, children[side], worker);
    join_children(job, node, worker);
}

static void choose(sample_job *job, uint32_t position) {
    const np_tree *tree = job->search.trees;
    const np_node *leaf = tree->root;
    while (!np_is_leaf(leaf))
        leaf = position < np_right(tree, leaf)->begin ? np_left(tree, leaf) : np_right(tree, leaf);
    double *columns = columns_of(job, job->turn);
    for (size_t column = 0; column < tree->columns; column++)
        columns[column] =
            np_leaf_values(tree, leaf)[column * leaf->count + (position - leaf->begin)];
    for (size_t axis = 0; axis < tree->axes; axis++)
        job->chosen->box[axis] = job->chosen->box[tree->axes + axis] = columns[axis];
    job->chosen_position = position;
    job->keys[position] = -1;
    if (job->distances)
        job->distances[position] = -1;
}

static void start_leaf(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const sample_job *job = context;
    for (size_t position = leaf->begin; position < np_node_end(leaf); position++) {
        job->keys[position] = INFINITY;
        if (job->distances)
            job->distances[position] = INFINITY;
    }
    uint32_t lowest = leaf->begin;
    while (job->search.trees->indices[lowest] != leaf->lowest_index)
        lowest++;
    job->nodes[leaf->number] = (farthest_point){INFINITY, INFINITY, leaf->lowest_index, lowest};
}

bool np_tree_sample(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    sample_job job = {0};
    if (!np_search_begin(problem, 0, &job.search))
        return false;
    const np_tree *tree = job.search.trees;
    job.nodes = np_allocate(call, tree->node_count, sizeof *job.nodes);
    job.chosen = np_allocate(call, 1, tree->node_bytes);
    job.keys = np_allocate_zeroed(call, tree->count + NP_LEAF_ROOM, sizeof *job.keys);
    if (!problem->space.keys_are_exact)
        job.distances = np_allocate_zeroed(call, tree->count + NP_LEAF_ROOM, sizeof *job.distances);
    if (job.distances && problem->space.key_norm == NP_L2 && !job.search.periodic)
        job.sources = np_allocate(call, tree->count, sizeof *job.sources);
    job.margin = np_key_margin_of(&problem->space);
    job.chosen_columns =
        np_allocate(call, job.sources ? (size_t)query->k : 1, tree->columns * sizeof(double));
    np_progress_span(call, 0, 0);
    if (!np_ok(call) || !np_search_upward(&job.search, start_leaf, join_children, &job))
        return false;

    uint32_t position = 0;
    while (tree->indices[position] != query->start)
        position++;
    np_progress_span(call, 0, 1);
    for (size_t turn = 0; turn < query->k && np_ok(call); turn++, position = job.nodes->position) {
        query->chosen[turn] = tree->indices[position];
        job.turn = (uint32_t)turn;
        choose(&job, position);
        lower_node(&job, tree->root, job.search.workers);
        if (turn % 256 == 0)
            np_progress(call, log1p((double)turn) / log1p((double)query->k));
    }
    np_count_distances(call, job.search.workers->scratch.distances);
    return np_ok(call);
}
