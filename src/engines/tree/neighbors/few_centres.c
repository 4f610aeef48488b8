/* Reads the points once, in their own order, and compares each with the centres of its square. */
#include "engines/tree/neighbors/few_centres.h"

#include "base/memory.h"
#include "base/threads.h"
#include "engines/index.h"
#include "engines/tree/neighbors/centre_grid.h"

enum {
    SAMPLES = 1024,
    SQUARES_PER_CENTRE = 64,
    POINTS_PER_SQUARE = 48,
    MOST_SQUARES = 1 << 16,
    LONGEST_MEAN_LIST = 24, /* past this, a tree is quicker */
    BLOCK = 256,
    GRAIN = 1 << 14,
    TAG = NP_MAX_CENTRES /* a key's low bits give way to its centre's number */
};

typedef struct {
    np_problem *problem;
    np_centre_grid grid;
    const nearpair_neighbors *result;
    atomic_bool met_invalid;
} centres_job;

NP_INLINE double key_to(const np_centre_grid *grid, size_t axes, const double *point,
                        size_t centre) {
    np_point_pair pair = {point, grid->centres + centre * axes, 1, 1, NULL};
    return np_accumulate(NP_L2, axes, np_open_difference, &pair);
}

/* For keys that tie, overflow or underflow. */
static void settle_by_distances(centres_job *job, const double *point, np_centre_list list,
                                size_t row) {
    const np_centre_grid *grid = &job->grid;
    if (!np_are_finite(point, grid->axes))
        job->met_invalid = true;
    for (size_t at = list.first; at < list.end && grid->members[at] < grid->centre_count; at++) {
        double distance = np_distance(&job->problem->space, point,
                                      grid->centres + grid->members[at] * grid->axes);
        if (at == list.first || distance < job->result->distance[row]) {
            job->result->distance[row] = distance;
            job->result->index[row] = grid->members[at];
        }
    }
}

/* Returns the centres compared. */
NP_INLINE size_t serve_block(centres_job *job, size_t axes, const double *points, size_t begin,
                             size_t count) {
    const np_centre_grid grid = job->grid;
    const nearpair_neighbors result = *job->result;
    np_centre_list lists[BLOCK]; /* first, so that a long list is no surprise to the branch */
    for (size_t at = 0; at < count; at++)
        lists[at] = np_centres_near(&grid, axes, points + at * axes);
    size_t compared = 0;
    for (size_t at = 0; at < count; at++) {
        const double *point = points + at * axes;
        uint64_t least = UINT64_MAX, next = UINT64_MAX;
        for (size_t first = lists[at].first; first < lists[at].end; first += NP_CENTRES_AT_ONCE)
            for (size_t member = 0; member < NP_CENTRES_AT_ONCE; member++) {
                size_t centre = grid.members[first + member];
                uint64_t tagged = (np_bits(key_to(&grid, axes, point, centre)) & ~TAG) | centre;
                uint64_t greater = tagged > least ? tagged : least;
                least = tagged < least ? tagged : least;
                next = greater < next ? greater : next;
            }
        double key = key_to(&grid, axes, point, least & TAG);
        result.distance[begin + at] = sqrt(key);
        result.index[begin + at] = (int64_t)(least & TAG);
        if (next - least <= 2 * TAG + 1 || !np_sum_is_safe(2 * key))
            settle_by_distances(job, point, lists[at], begin + at);
        compared += lists[at].end - lists[at].first;
    }
    return compared;
}

static void serve_range(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    centres_job *job = context;
    size_t axes = job->grid.axes, compared = 0;
    for (; begin < end && np_keep_going(&job->problem->call); begin += BLOCK) {
        size_t count = np_min_size(BLOCK, end - begin);
        double buffer[3 * BLOCK];
        const double *points = np_read_points(job->problem, 0, begin, count, np_normalize, buffer);
        compared += axes == 3   ? serve_block(job, 3, points, begin, count)
                    : axes == 2 ? serve_block(job, 2, points, begin, count)
                                : serve_block(job, 1, points, begin, count);
    }
    np_count_distances(&job->problem->call, compared);
}

static const double *draw_point(const np_problem *problem, size_t number, double *buffer) {
    return np_read_points(problem, 0, np_draw(number, problem->sets[0].count), 1, np_normalize,
                          buffer);
}

/* A box a little larger than a sample's. False if it is too small or too large for squares. */
static bool find_box(const np_problem *problem, double *box) {
    size_t axes = problem->space.axes;
    double buffer[3], longest = 0;
    for (size_t number = 0; number < SAMPLES; number++) {
        const double *point = draw_point(problem, number, buffer);
        for (size_t axis = 0; axis < axes; axis++) {
            box[axis] = number ? np_min(point[axis], box[axis]) : point[axis];
            box[axes + axis] = number ? np_max(point[axis], box[axes + axis]) : point[axis];
            longest = np_max(box[axes + axis] - box[axis], longest);
        }
    }
    bool is_usable = true;
    for (size_t axis = 0; axis < axes; axis++) {
        box[axis] -= longest / 32;
        box[axes + axis] += longest / 32;
        is_usable &=
            np_sum_is_safe((box[axes + axis] - box[axis]) * (box[axes + axis] - box[axis]));
    }
    return is_usable;
}

static bool has_short_lists(const centres_job *job) {
    size_t total = 0;
    for (size_t number = SAMPLES; number < 2 * SAMPLES; number++) {
        double buffer[3];
        np_centre_list list =
            np_centres_near(&job->grid, job->grid.axes, draw_point(job->problem, number, buffer));
        total += list.end - list.first;
    }
    return total <= LONGEST_MEAN_LIST * SAMPLES;
}

/* False too if a centre is not valid. */
static bool load_centres(np_problem *problem, np_centre_grid *grid) {
    size_t values = grid->centre_count * grid->axes;
    double *centres = np_allocate(&problem->call, values + grid->axes, sizeof *centres);
    if (!centres || !np_restore_points(problem))
        return false;
    np_copy_points(&problem->sets[1], 0, grid->centre_count, centres);
    for (size_t axis = 0; axis < grid->axes; axis++)
        centres[values + axis] = INFINITY;
    grid->centres = centres;
    return np_are_finite(centres, values);
}

bool np_find_nearest_centres(np_problem *problem, const nearpair_neighbors *result) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count, centres = problem->sets[1].count;
    NP_ASSERT(result->k == 1 && problem->space.axes <= 3 && centres <= NP_MAX_CENTRES);
    centres_job job = {
        problem, {.axes = problem->space.axes, .centre_count = centres}, result, false};
    size_t squares = np_min_size(SQUARES_PER_CENTRE * centres, count / POINTS_PER_SQUARE + 1);
    double box[6];
    np_phase(call, "build");
    if (!load_centres(problem, &job.grid) || !find_box(problem, box) ||
        !np_make_centre_grid(call, box, np_min_size(squares, MOST_SQUARES), &job.grid) ||
        !has_short_lists(&job))
        return false;
    np_phase(call, "search");
    call->stats.path = "grid";
    /* The tree's build is what reports an invalid point. */
    return np_parallel_ranges(call, np_workers(call, (double)count, GRAIN), count, GRAIN,
                              serve_range, &job) &&
           !job.met_invalid;
}
