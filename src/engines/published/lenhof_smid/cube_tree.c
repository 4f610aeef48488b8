/* Builds the tree of a covering's cubes. */
#include "engines/published/lenhof_smid/cube_tree.h"

#include "base/memory.h"
#include "base/threads.h"

typedef struct {
    const np_point_set *unordered;
    const np_ls_covering *covering;
    const np_ls_cube_tree *tree;
    double *rows;
    uint32_t *given_index;
} tree_job;

static void gather_points(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const tree_job *job = context;
    const np_point_set from = *job->unordered;
    for (size_t place = begin; place < end; place++) {
        uint32_t point = job->covering->points[place];
        job->given_index[place] = from.given_index[point];
        for (size_t axis = 0; axis < from.dimension; axis++)
            job->rows[place * from.dimension + axis] = np_row(&from, point)[axis];
    }
}

static void build_level(void *context, size_t depth, size_t worker) {
    (void)worker;
    const tree_job *job = context;
    const np_ls_cube_tree *tree = job->tree;
    const np_point_set *set = &tree->set;
    const np_ls_level level = tree->levels[depth];
    size_t child_axis = depth + 1 < tree->level_count ? tree->levels[depth + 1].axis : 0;
    const uint32_t *breaks = job->covering->breaks;
    uint32_t count = 0, children = 0;
    for (NP_EACH(place, set->count, set->call)) {
        double coordinate = np_row(set, place)[level.axis];
        if (breaks[place] <= level.axis)
            level.intervals[count++] =
                (np_ls_interval){coordinate, coordinate, (uint32_t)place, children};
        np_ls_interval *last = &level.intervals[count - 1];
        last->low = np_min(last->low, coordinate);
        last->high = np_max(last->high, coordinate);
        children += breaks[place] <= child_axis;
    }
    level.intervals[count] = (np_ls_interval){0, 0, (uint32_t)set->count, children};
}

/* Gives a level to each axis that parts some points. */
static bool plan_levels(np_ls_cube_tree *tree, const np_ls_covering *covering) {
    const np_point_set *set = &tree->set;
    size_t *begun = np_allocate_zeroed(set->call, set->dimension + 1, sizeof *begun);
    if (!begun)
        return false;
    for (NP_EACH(place, set->count - 1, set->call))
        begun[np_min_size(covering->breaks[place + 1], set->dimension)]++;
    for (size_t axis = 0, count = 1; axis < set->dimension && tree->level_count < NP_LS_MAX_LEVELS;
         axis++) {
        count += begun[axis];
        if (begun[axis])
            tree->levels[tree->level_count++] = (np_ls_level){
                axis, count, np_allocate(set->call, count + 1, sizeof(np_ls_interval))};
    }
    return np_ok(set->call);
}

bool np_ls_build_cube_tree(const np_point_set *set, const np_ls_covering *covering,
                           np_ls_cube_tree *tree) {
    np_call *call = set->call;
    size_t workers = np_workers(call, (double)set->count, 4 * NP_LS_BLOCK);
    tree_job job = {.unordered = set, .covering = covering, .tree = tree};
    *tree = (np_ls_cube_tree){.set = *set};
    tree->set.rows = job.rows = np_allocate(call, set->count, set->dimension * sizeof(double));
    tree->set.given_index = job.given_index = np_allocate(call, set->count, sizeof(uint32_t));
    return plan_levels(tree, covering) &&
           np_parallel_ranges(call, workers, set->count, NP_LS_BLOCK, gather_points, &job) &&
           np_parallel(call, workers, tree->level_count, build_level, &job);
}
