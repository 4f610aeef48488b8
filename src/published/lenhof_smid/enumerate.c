/* Step 2 of sections 3.2 and 4.2: the pairs in each cube and its neighbouring cubes.
 *
 * In lexicographic order the cubes form a tree, with a level of intervals for each axis. Where the
 * paper probes 4^D points around a cube, this walks down the tree beside it, and so meets only
 * cubes that exist. Intervals are shrunk to the points that they hold, so no edge is rounded. */
#include "base/memory.h"
#include "base/threads.h"
#include "published/lenhof_smid/lenhof_smid.h"

/* Deeper levels would only deepen the recursion: their cubes are taken together. */
enum { MAX_LEVELS = 64, FEW_PAIRS = 4, GRAIN = 1 << 12, TASKS_PER_WORKER = 64 };

/* Its points and its children end where the next interval's begin. */
typedef struct {
    double low, high;
    uint32_t first_point, first_child;
} interval;

typedef struct {
    size_t axis, count;
    interval *intervals;
} tree_level;

typedef struct {
    np_point_set set; /* in the order of the cubes */
    const np_point_set *unordered;
    const np_ls_covering *covering;
    double side, *rows;
    uint32_t *given_index;
    np_best *best;
    size_t level_count;
    tree_level levels[MAX_LEVELS];
} cube_tree;

typedef struct {
    size_t begin, end;
} span;

/* A task finds the pairs whose earlier point lies in its share. */
typedef struct {
    const cube_tree *tree;
    span points, intervals[MAX_LEVELS]; /* the share, and the intervals that meet it */
    np_best_buffer feed;
    uint64_t distances;
    size_t tally;
} task_state;

static span overlap(span a, span b) {
    return (span){np_max_size(a.begin, b.begin), np_min_size(a.end, b.end)};
}

static bool offer_pairs(task_state *task, span earlier, span later) {
    const np_point_set *set = &task->tree->set;
    earlier = overlap(earlier, task->points);
    for (size_t p = earlier.begin; p < earlier.end; p++)
        for (size_t q = np_max_size(later.begin, p + 1); q < later.end; q++) {
            double distance = np_distance_in(set, p, q);
            task->distances++;
            if (np_bits(distance) <= task->feed.kth_best.key)
                np_best_offer(&task->feed, np_pair_item(set, p, q, distance));
            if (!np_pace(set->call, &task->tally, set->dimension))
                return false;
        }
    return true;
}

/* Takes two runs of sibling intervals, which are one run or in lexicographic order, and follows
 * each pair of intervals that are neighbours. */
static bool join(task_state *task, size_t level, span earlier, span later) {
    const cube_tree *tree = task->tree;
    const interval *intervals = tree->levels[level].intervals;
    double side = tree->side;
    earlier = overlap(earlier, task->intervals[level]);
    for (size_t at = earlier.begin; at < earlier.end; at++) {
        const interval *a = &intervals[at], *end = intervals + later.end;
        later.begin = np_max_size(later.begin, at);
        while (later.begin < later.end && a->low - intervals[later.begin].high > side)
            later.begin++;
        for (const interval *b = intervals + later.begin; b < end && b->low - a->high <= side;
             b++) {
            span from = {a->first_point, a[1].first_point}, to = {b->first_point, b[1].first_point};
            bool few = (uint64_t)(from.end - from.begin) * (to.end - to.begin) <= FEW_PAIRS;
            if (few || level + 1 == tree->level_count
                    ? !offer_pairs(task, from, to)
                    : !join(task, level + 1, (span){a->first_child, a[1].first_child},
                            (span){b->first_child, b[1].first_child}))
                return false;
        }
        if (!np_pace(tree->set.call, &task->tally, 1))
            return false;
    }
    return true;
}

static size_t interval_holding(const tree_level *level, size_t point) {
    size_t low = 0, high = level->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(level->intervals[middle].first_point <= point ? &low : &high) = middle;
    }
    return low;
}

static void enumerate_share(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const cube_tree *tree = context;
    task_state task = {.tree = tree, .points = {begin, end}};
    np_best_open(&task.feed, tree->best);
    for (size_t level = 0; level < tree->level_count; level++)
        task.intervals[level] = (span){interval_holding(&tree->levels[level], begin),
                                       interval_holding(&tree->levels[level], end - 1) + 1};
    if (tree->level_count)
        join(&task, 0, task.intervals[0], (span){0, tree->levels[0].count});
    else
        offer_pairs(&task, task.points, (span){0, tree->set.count});
    np_best_flush(&task.feed);
    np_count_distances(tree->set.call, task.distances);
}

static void gather_points(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const cube_tree *tree = context;
    const np_point_set from = *tree->unordered;
    for (size_t place = begin; place < end; place++) {
        uint32_t point = tree->covering->points[place];
        tree->given_index[place] = from.given_index[point];
        for (size_t axis = 0; axis < from.dimension; axis++)
            tree->rows[place * from.dimension + axis] = np_row(&from, point)[axis];
    }
}

static void build_level(void *context, size_t depth, size_t worker) {
    (void)worker;
    const cube_tree *tree = context;
    const np_point_set *set = &tree->set;
    const tree_level level = tree->levels[depth];
    size_t child_axis = depth + 1 < tree->level_count ? tree->levels[depth + 1].axis : 0;
    const uint32_t *breaks = tree->covering->breaks;
    uint32_t count = 0, children = 0;
    for (size_t place = 0, end = 0; place < end || np_next_stretch(set->call, &end, set->count);
         place++) {
        double coordinate = np_row(set, place)[level.axis];
        if (breaks[place] <= level.axis)
            level.intervals[count++] =
                (interval){coordinate, coordinate, (uint32_t)place, children};
        interval *last = &level.intervals[count - 1];
        last->low = np_min(last->low, coordinate);
        last->high = np_max(last->high, coordinate);
        children += breaks[place] <= child_axis;
    }
    level.intervals[count] = (interval){0, 0, (uint32_t)set->count, children};
}

/* Gives a level to each axis that parts some points. */
static bool plan_levels(cube_tree *tree) {
    const np_point_set *set = &tree->set;
    size_t *begun = np_allocate_zeroed(set->call, set->dimension + 1, sizeof *begun);
    if (!begun)
        return false;
    for (size_t place = 1, end = 0; place < end || np_next_stretch(set->call, &end, set->count);
         place++)
        begun[np_min_size(tree->covering->breaks[place], set->dimension)]++;
    for (size_t axis = 0, count = 1; axis < set->dimension && tree->level_count < MAX_LEVELS;
         axis++) {
        count += begun[axis];
        if (begun[axis])
            tree->levels[tree->level_count++] =
                (tree_level){axis, count, np_allocate(set->call, count + 1, sizeof(interval))};
    }
    return np_ok(set->call);
}

static bool build_tree(cube_tree *tree) {
    np_point_set *set = &tree->set;
    size_t workers = np_workers(set->call, (double)set->count, 4 * GRAIN);
    set->rows = tree->rows = np_allocate(set->call, set->count, set->dimension * sizeof(double));
    set->given_index = tree->given_index = np_allocate(set->call, set->count, sizeof(uint32_t));
    return plan_levels(tree) &&
           np_parallel_ranges(set->call, workers, set->count, GRAIN, gather_points, tree) &&
           np_parallel(set->call, workers, tree->level_count, build_level, tree);
}

bool np_ls_enumerate(const np_point_set *set, const np_ls_covering *covering, double side,
                     np_best *best) {
    cube_tree tree = {
        .set = *set, .unordered = set, .covering = covering, .side = side, .best = best};
    if (covering && !build_tree(&tree))
        return false;
    double work = (double)(set->count * set->dimension) + (double)best->k;
    size_t workers = np_workers(set->call, work, 4 * GRAIN);
    size_t share = np_max_size(set->count / (workers * TASKS_PER_WORKER), 64);
    np_step(set->call, 0, 1);
    return np_parallel_ranges(set->call, workers, set->count, share, enumerate_share, &tree);
}
