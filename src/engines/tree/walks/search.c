/* Sets up a search, and runs its tasks. */
#include "engines/tree/walks/search.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/threads.h"
#include "engines/index.h"
#include "engines/tree/choices.h"

#define WORK_PER_WORKER 1e6

enum { SLOW_AXES = 256 };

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

static bool take_trees(np_problem *problem, const np_subset subsets[2], bool may_be_apart,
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
    for (size_t set = 0; set <= problem->two_sets; set++)
        if (!take_tree(search, subsets[set], false, &search->trees[set]))
            return false;
    if (may_be_apart && np_plan_points_apart(search->call, search->trees) &&
        !take_tree(search, subsets[0], true, &search->trees[0]))
        return false;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        if (np_has_condition(&problem->condition) &&
            !np_find_traits(problem, subsets[set].set, &search->trees[set], &search->traits[set]))
            return false;
        search->traits[1] = search->traits[set];
    }
    search->trees[1] = search->trees[problem->two_sets];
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
    return take_trees(problem, subsets, problem->two_sets, search) && get_ready(search, effort);
}

bool np_search_by_points(np_problem *problem, const np_subset subsets[2], double effort,
                         np_search *search) {
    if (!take_trees(problem, subsets, false, search))
        return false;
    search->by_points = problem->two_sets && !search->traits->nodes &&
                        np_plan_each_point(search->call, search->trees, &effort);
    if (search->by_points && !subsets[1].members)
        problem->call.stats.path = "points";
    return get_ready(search, effort);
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
