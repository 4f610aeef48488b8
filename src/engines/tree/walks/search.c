/* Sets up a search, and turns the kernels' keys into exact answers. */
#include "engines/tree/walks/search.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/threads.h"
#include "engines/index.h"
#include "engines/tree/choices.h"

#define WORK_PER_WORKER 1e6

enum {
    SLOW_AXES = 256,
    POINT_EFFORT = 1000 /* a point on its own waits for memory about as long as so many keys take */
};

static bool prepare_workers(np_search *search) {
    size_t largest = np_max_size(search->trees[0].count, search->trees[1].count);
    size_t stride =
        (np_divide_up(np_min_size(largest, NP_LEAF_SIZE), NP_MAX_LANES) + 1) * NP_MAX_LANES;
    size_t packed_values = stride * search->space->axes;
    search->workers = np_allocate(search->call, search->worker_count, sizeof *search->workers);
    double *packed =
        np_allocate_zeroed(search->call, 2 * search->worker_count * packed_values, sizeof *packed);
    if (!search->workers || !packed)
        return false;
    for (size_t number = 0; number < search->worker_count; number++) {
        np_worker *worker = &search->workers[number];
        np_leaf_scratch *scratch = &worker->scratch;
        memset(worker, 0, offsetof(np_worker, scratch.hit_keys));
        worker->search = search;
        worker->number = number;
        scratch->measuring.space = search->space;
        scratch->slow_call = search->space->axes > SLOW_AXES ? search->call : NULL;
        scratch->filters_by_ball = np_takes(search->call, NP_PATH_BALL, true);
        scratch->filters_by_bytes = np_takes(search->call, NP_PATH_BYTES, true);
        scratch->float_scale = search->floats.scale;
        scratch->float_floor = search->floats.floor;
        scratch->packed[0] = packed + 2 * number * packed_values;
        scratch->packed[1] = scratch->packed[0] + packed_values;
        scratch->packed_stride = stride;
    }
    return true;
}

/* An index's tree serves wherever all of its points are wanted. */
static bool take_tree(np_search *search, np_subset subset, bool apart, np_tree *tree) {
    const nearpair_index *index = search->problem->indexes[subset.set];
    if (index && index->tree.root && !subset.members) {
        *tree = index->tree;
        return true;
    }
    if (index && !index->tree.root)
        search->problem->sets[subset.set] = index->rows;
    np_phase(search->call, "build");
    return np_tree_build(search->problem, subset, search->kernels, apart, tree);
}

/* Walks take a node that meets itself for one set's, so one index as both sets needs two sets of
 * nodes. */
static bool separate_trees(np_search *search) {
    np_tree *tree = &search->trees[0];
    if (!search->two_sets || tree->root != search->trees[1].root)
        return true;
    np_node *nodes = np_allocate(search->call, tree->node_count, tree->node_bytes);
    if (nodes)
        tree->root = memcpy(nodes, tree->root, tree->node_count * tree->node_bytes);
    return nodes != NULL;
}

static bool take_trees(np_problem *problem, const np_subset subsets[2], bool apart,
                       np_search *search) {
    np_space *space = &problem->space;
    *search = (np_search){.problem = problem,
                          .call = &problem->call,
                          .space = space,
                          .kernels = np_choose_kernels(&problem->call),
                          .two_sets = problem->two_sets,
                          .periodic = np_is_periodic(space)};
    if (!search->kernels)
        return false;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        if (!take_tree(search, subsets[set], apart && set == 0, &search->trees[set]))
            return false;
        search->trees[1] = search->trees[set];
    }
    np_choose_keys(space, (np_scale)np_max_size(search->trees[0].scale, search->trees[1].scale));
    search->unwrapped = *space;
    if (search->periodic)
        search->unwrapped.geometry = &np_open_geometry;
    search->open = &search->kernels->leaves[np_shape_of(space, false)];
    search->wrapped = &search->kernels->leaves[np_shape_of(space, true)];
    return separate_trees(search);
}

static bool get_ready(np_search *search, double effort) {
    np_tree *trees = search->trees;
    double axes = (double)search->space->axes;
    double partners =
        np_min(effort + NP_LEAF_SIZE * np_max(1, axes * axes / 8), (double)trees[1].count);
    double work = (double)trees[0].count * partners * axes;
    search->worker_count =
        np_min_size(np_workers(search->call, work, WORK_PER_WORKER), np_task_count(search));
    if (search->by_points)
        np_add_branches(search->call, &trees[1]);
    else if (np_plan_float_copies(search->problem, trees))
        np_copy_as_floats(search->problem, trees, search->worker_count, &search->floats);
    if (!prepare_workers(search))
        return false;
    np_phase(search->call, "search");
    return true;
}

bool np_search_among(np_problem *problem, const np_subset subsets[2], double effort,
                     np_search *search) {
    return take_trees(problem, subsets, np_plan_points_apart(problem, subsets), search) &&
           get_ready(search, effort);
}

bool np_search_by_points(np_problem *problem, const np_subset subsets[2], double effort,
                         np_search *search) {
    if (!take_trees(problem, subsets, false, search))
        return false;
    search->by_points = problem->two_sets && np_plan_each_point(search->call, search->trees);
    if (search->by_points && !subsets[1].members)
        problem->call.stats.path = "points";
    return get_ready(search, effort + (search->by_points ? POINT_EFFORT : 0));
}

bool np_search_begin(np_problem *problem, double effort, np_search *search) {
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    return np_search_among(problem, subsets, effort, search);
}

bool np_search_within(np_problem *problem, double radius, double effort, np_search *search) {
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    return np_drop_lone_points(problem, radius, subsets) &&
           np_search_among(problem, subsets, effort, search);
}

typedef struct {
    const np_search *search;
    np_search_fn run;
    void *context;
} search_loop;

static void run_task(void *context, size_t task, size_t worker) {
    const search_loop *loop = context;
    loop->run(loop->context, task, &loop->search->workers[worker]);
}

bool np_search_run(const np_search *search, size_t tasks, np_search_fn run, void *context) {
    search_loop loop = {search, run, context};
    np_parallel(search->call, search->worker_count, tasks, run_task, &loop);
    for (size_t number = 0; number < search->worker_count; number++) {
        np_worker *worker = &search->workers[number];
        np_count_distances(search->call, worker->scratch.distances);
        search->call->stats.nodes += worker->steps;
        worker->steps = worker->scratch.distances = worker->distances_at_poll = 0;
    }
    return np_ok(search->call);
}

typedef struct {
    np_leaf_fn run;
    void *context;
} leaf_loop;

static void run_part(void *context, size_t part, np_worker *worker) {
    const leaf_loop *loop = context;
    const np_tree *tree = &worker->search->trees[0];
    const np_node *top = np_part(tree, part);
    for (const np_node *leaf = np_first_leaf(tree, top); leaf && np_worker_goes_on(worker);
         leaf = np_next_leaf(tree, top, leaf))
        loop->run(loop->context, leaf, worker);
}

bool np_search_leaves(const np_search *search, np_leaf_fn run, void *context) {
    return np_search_run(search, search->trees[0].part_count, run_part, &(leaf_loop){run, context});
}

/* A leaf's three axes and its box, with the last axis stretched. */
typedef struct {
    double values[3 * NP_LEAF_SIZE + NP_MAX_LANES], box[6];
} stretched_leaf;

static void stretch(np_leaf *leaf, double factor, stretched_leaf *copy) {
    size_t count = leaf->count;
    memcpy(copy->values, leaf->values, (3 * count + NP_MAX_LANES) * sizeof *copy->values);
    memcpy(copy->box, leaf->box, sizeof copy->box);
    for (size_t at = 2 * count; at < 3 * count; at++)
        copy->values[at] *= factor;
    copy->box[2] *= factor;
    copy->box[5] *= factor;
    *leaf = (np_leaf){copy->values, copy->box, count, NULL};
}

size_t np_scan_far_band(np_worker *worker, const np_node *a, const np_node *b, double low,
                        double high) {
    const np_search *search = worker->search;
    const np_far_keys *far = search->space->geometry->far_keys;
    NP_ASSERT(search->space->axes == 3);
    np_leaf_pair leaves = np_leaves_of(search, a, b);
    stretched_leaf copies[2];
    stretch(&leaves.a, far->stretch, &copies[0]);
    stretch(&leaves.b, far->stretch, &copies[1]);
    np_scan_goal goal = {
        .mode = NP_BAND, .low = far->limit_at(low).inside, .high = far->limit_at(high).outside};
    return np_kernels_between(worker, a, b, goal.high)->scan(&worker->scratch, &leaves, &goal);
}

const double *np_measure_hits(np_worker *worker, const np_node *a, const np_node *b) {
    const np_search *search = worker->search;
    np_leaf_scratch *scratch = &worker->scratch;
    if (!search->space->keys_are_exact) {
        for (size_t hit = 0; hit < scratch->hit_count; hit++) {
            uint32_t place = scratch->hit_places[hit];
            np_point_pair points =
                np_points_at(search, a, np_hit_row(place), b, np_hit_column(place));
            scratch->hit_keys[hit] = np_distance_between(&points);
            if (np_scan_stopped(scratch))
                scratch->hit_count = 0;
        }
    } else if (search->space->key_norm == NP_L2) {
        search->kernels->take_roots(scratch->hit_keys, scratch->hit_count);
    }
    return scratch->hit_keys;
}

static void drop_hits_beyond(np_leaf_scratch *scratch, double distance) {
    size_t kept = 0;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        double found = scratch->hit_keys[hit];
        scratch->hit_keys[kept] = found;
        scratch->hit_places[kept] = scratch->hit_places[hit];
        kept += found <= distance;
    }
    scratch->hit_count = kept;
}

const double *np_find_within(np_worker *worker, const np_node *a, const np_node *b,
                             np_limit limit) {
    np_scan_within(worker, a, b, limit.outside);
    const double *distances = np_measure_hits(worker, a, b);
    if (limit.inside != limit.outside)
        drop_hits_beyond(&worker->scratch, limit.distance);
    return distances;
}

size_t np_count_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit) {
    if (limit.inside == limit.outside)
        return np_scan(worker, a, b, (np_scan_goal){.mode = NP_COUNT, .high = limit.outside});
    size_t surely = np_scan_band(worker, a, b, limit, limit);
    np_measure_hits(worker, a, b);
    drop_hits_beyond(&worker->scratch, limit.distance);
    return surely + worker->scratch.hit_count;
}

double np_measure_sites(const np_search *search, const np_node *a, const np_node *b) {
    np_point_pair points = np_points_at(search, np_first_leaf(&search->trees[0], a), 0,
                                        np_first_leaf(&search->trees[1], b), 0);
    return np_distance_between(&points);
}
