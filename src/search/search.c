/* Sets up a search, and turns the kernels' keys into exact answers. */
#include "search/search.h"

#include "base/memory.h"
#include "base/threads.h"
#include "sieve/sieve.h"

#define WORK_PER_WORKER 1e6

enum { SLOW_AXES = 256 };

/* The points in nodes too small for squares, and in leaves that reach too far out for them. */
static size_t count_extreme(const np_node *node, size_t axes) {
    double extent = 0, size = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        extent = np_max(extent, node->box[axes + axis] - node->box[axis]);
        size = np_max(size, np_max(-node->box[axis], node->box[axes + axis]));
    }
    if (extent > 0 && extent < NP_TINY_COORDINATE)
        return node->count;
    if (np_is_leaf(node))
        return size > NP_HUGE_COORDINATE ? node->count : 0;
    return count_extreme(node->left, axes) + count_extreme(node->right, axes);
}

/* A stray extreme value, such as a vanishing probability or 1e300 for "missing", need not cost
 * every pair the slower kernel: its own pairs can be measured one by one. */
static np_scale scale_of(const np_tree *tree, size_t axes) {
    bool has_huge_values = false;
    for (size_t bound = 0; bound < 2 * axes; bound++)
        has_huge_values |= fabs(tree->root->box[bound]) > NP_HUGE_COORDINATE;
    if (!has_huge_values && !tree->has_tiny_values)
        return NP_ORDINARY;
    return count_extreme(tree->root, axes) > 2 * NP_LEAF_SIZE ? NP_EXTREME : NP_FEW_EXTREME;
}

static bool equip_searchers(np_search *search) {
    double sketch_scale = 0, sketch_floor = 0;
    if (!np_sketch_trees(search->problem, search->trees, search->workers, &sketch_scale,
                         &sketch_floor))
        return false;
    size_t largest = np_max_size(search->trees[0].count, search->trees[1].count);
    size_t stride =
        (np_divide_up(np_min_size(largest, NP_LEAF_SIZE), NP_MAX_LANES) + 1) * NP_MAX_LANES;
    size_t packed_values = stride * search->space->axes;
    search->searchers = np_allocate(search->call, search->workers, sizeof *search->searchers);
    double *packed =
        np_allocate_zeroed(search->call, 2 * search->workers * packed_values, sizeof *packed);
    if (!search->searchers || !packed)
        return false;
    for (size_t worker = 0; worker < search->workers; worker++) {
        np_searcher *searcher = &search->searchers[worker];
        np_scanner *scanner = &searcher->scanner;
        memset(searcher, 0, offsetof(np_searcher, scanner.hit_keys));
        searcher->search = search;
        searcher->worker = worker;
        scanner->space = search->space;
        scanner->slow_call = search->space->axes > SLOW_AXES ? search->call : NULL;
        scanner->sketch_scale = sketch_scale;
        scanner->sketch_floor = sketch_floor;
        scanner->packed[0] = packed + 2 * worker * packed_values;
        scanner->packed[1] = scanner->packed[0] + packed_values;
        scanner->packed_stride = stride;
    }
    return true;
}

bool np_search_among(np_problem *problem, const np_subset subsets[2], double effort,
                     np_search *search) {
    np_space *space = &problem->space;
    *search = (np_search){.problem = problem,
                          .call = &problem->call,
                          .space = space,
                          .kernels = np_choose_kernels(&problem->call),
                          .two_sets = problem->two_sets,
                          .periodic = space->geometry == NP_BOX || space->geometry == NP_CELL};
    if (!search->kernels)
        return false;
    np_scale scale = NP_ORDINARY;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        np_phase(search->call, "build");
        if (!np_tree_build(problem, subsets[set], search->kernels, &search->trees[set]))
            return false;
        search->trees[1] = search->trees[set];
        scale = (np_scale)np_max_size(scale, scale_of(&search->trees[set], space->axes));
    }
    np_choose_keys(space, scale);
    search->unwrapped = *space;
    if (search->periodic)
        search->unwrapped.geometry = NP_OPEN;
    search->open = np_searches_for(search->kernels, space, false);
    search->wrapped = np_searches_for(search->kernels, space, true);

    /* Powers are slow, and such a ball fills over half of its cube. */
    if (space->key_norm == NP_LP && space->p >= 2 && space->axes <= 3 && !search->periodic)
        search->rough = &search->kernels->searches[NP_SHAPE_LINF];

    double axes = (double)space->axes;
    double partners =
        np_min(effort + NP_LEAF_SIZE * np_max(1, axes * axes / 8), (double)search->trees[1].count);
    double work = (double)search->trees[0].count * partners * axes;
    search->workers =
        np_min_size(np_workers(search->call, work, WORK_PER_WORKER), search->trees[0].part_count);
    if (!equip_searchers(search))
        return false;
    np_phase(search->call, "search");
    return true;
}

bool np_search_begin(np_problem *problem, double effort, np_search *search) {
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    return np_search_among(problem, subsets, effort, search);
}

bool np_search_within(np_problem *problem, double radius, double effort, np_search *search) {
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    return np_sieve(problem, radius, subsets) && np_search_among(problem, subsets, effort, search);
}

typedef struct {
    const np_search *search;
    np_search_fn run;
    void *context;
} search_loop;

static void run_task(void *context, size_t task, size_t worker) {
    const search_loop *loop = context;
    loop->run(loop->context, task, &loop->search->searchers[worker]);
}

bool np_search_run(const np_search *search, size_t tasks, np_search_fn run, void *context) {
    search_loop loop = {search, run, context};
    np_parallel(search->call, search->workers, tasks, run_task, &loop);
    for (size_t worker = 0; worker < search->workers; worker++) {
        np_searcher *searcher = &search->searchers[worker];
        np_count_distances(search->call, searcher->scanner.distances);
        searcher->scanner.distances = searcher->distances_at_poll = 0;
    }
    return np_ok(search->call);
}

typedef struct {
    np_leaf_fn run;
    void *context;
} leaf_loop;

static void run_part(void *context, size_t part, np_searcher *searcher) {
    const leaf_loop *loop = context;
    const np_tree *tree = &searcher->search->trees[0];
    for (size_t number = tree->parts[part]->number;
         number < np_part_end(tree, part) && np_searcher_step(searcher); number++) {
        __builtin_prefetch(tree->leaves[np_min_size(number + 4, tree->leaf_count - 1)]);
        loop->run(loop->context, tree->leaves[number], searcher);
    }
}

bool np_search_leaves(const np_search *search, np_leaf_fn run, void *context) {
    return np_search_run(search, search->trees[0].part_count, run_part, &(leaf_loop){run, context});
}

const double *np_measure_hits(np_searcher *searcher, const np_node *a, const np_node *b) {
    const np_search *search = searcher->search;
    np_scanner *scanner = &searcher->scanner;
    if (!search->space->keys_are_exact) {
        for (size_t hit = 0; hit < scanner->hit_count; hit++) {
            uint32_t place = scanner->hit_places[hit];
            np_point_pair points =
                np_points_at(search, a, np_hit_row(place), b, np_hit_column(place));
            scanner->hit_keys[hit] = np_distance_between(&points);
            if (np_scan_stopped(scanner))
                scanner->hit_count = 0;
        }
    } else if (search->space->key_norm == NP_L2) {
        search->kernels->take_roots(scanner->hit_keys, scanner->hit_count);
    }
    return scanner->hit_keys;
}

static void drop_hits_beyond(np_scanner *scanner, double distance) {
    size_t kept = 0;
    for (size_t hit = 0; hit < scanner->hit_count; hit++) {
        double found = scanner->hit_keys[hit];
        scanner->hit_keys[kept] = found;
        scanner->hit_places[kept] = scanner->hit_places[hit];
        kept += found <= distance;
    }
    scanner->hit_count = kept;
}

const double *np_find_within(np_searcher *searcher, const np_node *a, const np_node *b,
                             np_limit limit) {
    np_scan_within(searcher, a, b, limit.outside);
    const double *distances = np_measure_hits(searcher, a, b);
    if (limit.inside != limit.outside)
        drop_hits_beyond(&searcher->scanner, limit.distance);
    return distances;
}

size_t np_count_within(np_searcher *searcher, const np_node *a, const np_node *b, np_limit limit) {
    if (limit.inside == limit.outside)
        return np_scan(searcher, a, b, (np_scan_goal){.mode = NP_COUNT, .high = limit.outside});
    size_t surely = np_scan_band(searcher, a, b, limit.inside, limit.outside);
    np_measure_hits(searcher, a, b);
    drop_hits_beyond(&searcher->scanner, limit.distance);
    return surely + searcher->scanner.hit_count;
}

double np_measure_sites(const np_search *search, const np_node *a, const np_node *b) {
    np_point_pair points = np_points_at(search, np_first_leaf(a), 0, np_first_leaf(b), 0);
    return np_distance_between(&points);
}
