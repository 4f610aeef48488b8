/* Loads, sorts and renumbers a set of points. */
#include "engines/published/point_set.h"

#include "base/memory.h"
#include "base/threads.h"

bool np_point_set_load(np_problem *problem, np_point_set *set) {
    const double *rows[2];
    np_phase(&problem->call, "presort");
    if (!np_load_points(problem, rows))
        return false;
    *set = (np_point_set){.call = &problem->call,
                          .space = &problem->space,
                          .count = problem->sets[0].count,
                          .dimension = problem->space.dimension,
                          .rows = rows[0]};
    return true;
}

typedef struct {
    const np_point_set *set;
    np_item *order;
    size_t axis;
    double *rows;
    uint32_t *given_index;
} arrangement;

static bool for_each_point(arrangement *job, size_t values_each, np_range_fn run) {
    const np_point_set *set = job->set;
    size_t grain = np_divide_up(NP_STRETCH, values_each);
    size_t workers = np_workers(set->call, (double)set->count, (double)grain);
    np_progress_span(set->call, 0, 0);
    return np_parallel_ranges(set->call, workers, set->count, grain, run, job);
}

static void read_keys(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const arrangement *job = context;
    /* Adding 0 turns -0 into 0, which must sort as its equal. */
    for (size_t point = begin; point < end; point++)
        job->order[point] = (np_item){np_signed_key(np_row(job->set, point)[job->axis] + 0), point};
}

np_item *np_order_along(const np_point_set *set, size_t axis) {
    arrangement job = {set, np_allocate(set->call, set->count, sizeof(np_item)), axis, NULL, NULL};
    bool sorted = job.order && for_each_point(&job, 1, read_keys) &&
                  np_sort(set->call, job.order, set->count);
    return sorted ? job.order : NULL;
}

static void move_rows(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const arrangement job = *(const arrangement *)context;
    const np_point_set set = *job.set;
    for (size_t place = begin; place < end; place++) {
        uint32_t point = (uint32_t)job.order[place].tie;
        job.given_index[place] = set.given_index ? set.given_index[point] : point;
        for (size_t axis = 0; axis < set.dimension; axis++)
            job.rows[place * set.dimension + axis] = np_row(&set, point)[axis];
    }
}

bool np_rearrange(np_point_set *set, np_item *order) {
    if (!order)
        return false;
    arrangement job = {.set = set, .order = order};
    job.rows = np_allocate(set->call, set->count, set->dimension * sizeof *job.rows);
    job.given_index = np_allocate(set->call, set->count, sizeof *job.given_index);
    if (!job.rows || !job.given_index || !for_each_point(&job, set->dimension, move_rows))
        return false;
    np_free(set->call, order);
    if (set->given_index) { /* the rows are an earlier rearrangement's, not the caller's */
        np_free(set->call, (void *)set->rows);
        np_free(set->call, (void *)set->given_index);
    }
    set->rows = job.rows;
    set->given_index = job.given_index;
    return true;
}

/* The n-th of a fixed series of random pairs of different rows. */
static np_point_pair sample_pair(const np_point_set *set, size_t n) {
    size_t a = np_draw(2 * n, set->count);
    size_t b = (a + 1 + np_draw(2 * n + 1, set->count - 1)) % set->count;
    return (np_point_pair){np_row(set, a), np_row(set, b), 1, 1, set->space};
}

/* Counts in each axis's key the sampled pairs that are as close along it as the closest of them is
 * along every axis. Unlike an axis's width, this is not swayed by outliers or by far clusters. */
static void count_close_pairs(const np_point_set *set, np_item *axes) {
    enum { SAMPLES = 1024 };
    size_t samples = np_min_size(set->count, SAMPLES), tally = 0;
    double least = INFINITY;
    for (size_t n = 0; n < samples && np_pace(set->call, &tally, set->dimension); n++) {
        np_point_pair pair = sample_pair(set, n);
        least = np_min(least, np_accumulate(NP_LINF, set->dimension, np_open_difference, &pair));
    }
    for (size_t n = 0; n < samples && np_pace(set->call, &tally, set->dimension); n++) {
        np_point_pair pair = sample_pair(set, n);
        for (size_t axis = 0; axis < set->dimension; axis++)
            axes[axis].key += np_open_difference(&pair, axis) <= least;
    }
}

np_item *np_rank_axes(const np_point_set *set) {
    np_item *axes = np_allocate(set->call, set->dimension, sizeof *axes);
    if (!axes)
        return NULL;
    for (size_t axis = 0; axis < set->dimension; axis++)
        axes[axis] = (np_item){0, axis};
    if (set->dimension > 2)
        count_close_pairs(set, axes);
    return np_sort(set->call, axes, set->dimension) ? axes : NULL;
}
