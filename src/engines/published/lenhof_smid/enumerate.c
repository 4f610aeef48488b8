/* Step 2 of sections 3.2 and 4.2: the pairs in each cube and its neighbouring cubes. Where the
 * paper probes 4^D points around a cube, this walks down the tree of cubes beside it, and so meets
 * only cubes that exist. */
#include "base/threads.h"
#include "engines/published/lenhof_smid/cube_tree.h"

enum { FEW_PAIRS = 4, TASKS_PER_WORKER = 64 };

typedef struct {
    np_ls_cube_tree tree;
    double radius;
    double padded_radius; /* more than the true distance of any pair computed to be within it */
    np_best *best;
} enumeration;

typedef struct {
    size_t begin, end;
} span;

/* A task finds the pairs whose earlier point lies in its share. */
typedef struct {
    const enumeration *job;
    span points, intervals[NP_LS_MAX_LEVELS]; /* the share, and the intervals that meet it */
    np_best_buffer feed;
    uint64_t distances;
    size_t tally;
} task_state;

static span overlap(span a, span b) {
    return (span){np_max_size(a.begin, b.begin), np_min_size(a.end, b.end)};
}

static span points_of(const np_ls_interval *interval) {
    return (span){interval->first_point, interval[1].first_point};
}

static span children_of(const np_ls_interval *interval) {
    return (span){interval->first_child, interval[1].first_child};
}

static bool offer_pairs(task_state *task, span earlier, span later) {
    const np_point_set *set = &task->job->tree.set;
    earlier = overlap(earlier, task->points);
    for (size_t p = earlier.begin; p < earlier.end; p++)
        for (size_t q = np_max_size(later.begin, p + 1); q < later.end; q++) {
            np_ls_offer(set, p, q, &task->feed);
            task->distances++;
            if (!np_pace(set->call, &task->tally, set->dimension))
                return false;
        }
    return true;
}

/* (gap / radius)^t for two intervals. Where these add up to more than 1 over the axes, two cubes
 * hold no pair within the radius, as with most of those that meet at a corner. */
static double share_of_radius(const enumeration *job, const np_ls_interval *a,
                              const np_ls_interval *b) {
    const np_space *space = job->tree.set.space;
    double gap = np_max(a->low - b->high, b->low - a->high);
    return gap > 0 && space->norm != NP_LINF ? np_power(gap / job->padded_radius, space->p) : 0;
}

static bool join_runs(task_state *task, size_t level, span earlier, span later, double spent);

/* The pairs of two neighbouring intervals. `spent` is the sum of the shares on earlier axes. */
static bool join(task_state *task, size_t level, const np_ls_interval *a, const np_ls_interval *b,
                 double spent) {
    spent += share_of_radius(task->job, a, b);
    if (spent > 1)
        return true;
    span from = points_of(a), to = points_of(b);
    bool few = (uint64_t)(from.end - from.begin) * (to.end - to.begin) <= FEW_PAIRS;
    if (few || level + 1 == task->job->tree.level_count)
        return offer_pairs(task, from, to);
    return join_runs(task, level + 1, children_of(a), children_of(b), spent);
}

/* Takes two runs of sibling intervals, which are one run or in lexicographic order, and joins each
 * two intervals that are neighbours. */
static bool join_runs(task_state *task, size_t level, span earlier, span later, double spent) {
    const np_ls_cube_tree *tree = &task->job->tree;
    const np_ls_interval *intervals = tree->levels[level].intervals, *end = intervals + later.end;
    double radius = task->job->radius;
    earlier = overlap(earlier, task->intervals[level]);
    for (size_t at = earlier.begin; at < earlier.end; at++) {
        const np_ls_interval *a = &intervals[at];
        later.begin = np_max_size(later.begin, at);
        while (later.begin < later.end && a->low - intervals[later.begin].high > radius)
            later.begin++;
        for (const np_ls_interval *b = intervals + later.begin;
             b < end && b->low - a->high <= radius; b++)
            if (!join(task, level, a, b, spent))
                return false;
        if (!np_pace(tree->set.call, &task->tally, 1))
            return false;
    }
    return true;
}

static size_t interval_holding(const np_ls_level *level, size_t point) {
    size_t low = 0, high = level->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(level->intervals[middle].first_point <= point ? &low : &high) = middle;
    }
    return low;
}

static void enumerate_share(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const enumeration *job = context;
    const np_ls_cube_tree *tree = &job->tree;
    task_state task = {.job = job, .points = {begin, end}};
    np_best_open(&task.feed, job->best);
    for (size_t level = 0; level < tree->level_count; level++)
        task.intervals[level] = (span){interval_holding(&tree->levels[level], begin),
                                       interval_holding(&tree->levels[level], end - 1) + 1};
    if (tree->level_count)
        join_runs(&task, 0, task.intervals[0], (span){0, tree->levels[0].count}, 0);
    else
        offer_pairs(&task, task.points, (span){0, tree->set.count});
    np_best_flush(&task.feed);
    np_count_distances(tree->set.call, task.distances);
}

bool np_ls_enumerate(const np_point_set *set, const np_ls_covering *covering, double radius,
                     np_best *best) {
    enumeration job = {.tree.set = *set,
                       .radius = radius,
                       .padded_radius = (radius + DBL_TRUE_MIN) * (1 + 0x1p-20),
                       .best = best};
    if (covering && !np_ls_build_cube_tree(set, covering, &job.tree))
        return false;
    double work = (double)(set->count * set->dimension) + (double)best->k;
    size_t workers = np_workers(set->call, work, 4 * NP_LS_BLOCK);
    size_t share = np_max_size(set->count / (workers * TASKS_PER_WORKER), 64);
    np_progress_span(set->call, 0, 1);
    return np_parallel_ranges(set->call, workers, set->count, share, enumerate_share, &job);
}
