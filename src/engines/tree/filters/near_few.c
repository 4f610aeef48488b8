/* Compares each block of 64 points of the large set with all of the few. */
#include "engines/tree/filters/near_few.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/threads.h"
#include "kernels/build.h"
#include "kernels/kernels.h"
#include "kernels/point.h"
#include "kernels/sieve.h"
#include "space/keys.h"

enum { VALUES_PER_TASK = 1 << 16, TRIAL_BLOCKS = 16 };

typedef struct {
    np_problem *problem;
    np_space space;
    const np_kernels *kernels;
    np_subset many;
    size_t few_count;
    double *few, *limits;
    np_balls balls;  /* the same as floats, where they serve */
    double *buffers; /* `room` for each worker: a block as it is read, and then as a leaf */
    size_t room;
    uint64_t *kept; /* a set for each block */
} scan_job;

/* For any space: lays the block out as a leaf, and takes its keys to each of the few points. */
static uint64_t scan_as_leaf(const scan_job *job, const double *rows, size_t count, double *leaf) {
    const np_space *space = &job->space;
    const np_point_kernels *kernels = &job->kernels->point[np_shape_of(space, false)];
    _Alignas(NP_CACHE_LINE) double keys[NP_LEAF_ROOM];
    np_measuring how;
    how.space = space;
    how.wrapping.lengths = NULL;
    how.wrapping.shift_count = 0;
    np_embed(space, rows, count, leaf, 1, count);
    if (job->kernels->build->find_special_values(leaf, count * space->columns) &
        NP_FOUND_NOT_FINITE)
        return np_first_rows(count);
    uint64_t kept = 0;
    for (size_t point = 0; point < job->few_count; point++) {
        how.limit = job->limits[point];
        kept |= kernels->scan(&how, job->few + point * space->columns, leaf, count, keys);
    }
    return kept;
}

static uint64_t scan_block(const scan_job *job, size_t block, size_t worker) {
    double *buffer = job->buffers + worker * job->room;
    size_t first = block * NP_LEAF_SIZE, count = np_min_size(NP_LEAF_SIZE, job->many.count - first);
    const double *rows =
        np_read_members(job->problem, job->many, first, count, job->kernels->normalize, buffer);
    return job->balls.balls && count == NP_LEAF_SIZE
               ? job->kernels->sieve->in_any_ball(&job->balls, rows)
               : scan_as_leaf(job, rows, count, buffer + NP_LEAF_SIZE * job->space.dimension);
}

static void scan_blocks(void *context, size_t begin, size_t end, size_t worker) {
    const scan_job *job = context;
    for (size_t block = begin; block < end; block++)
        job->kept[block] = scan_block(job, block, worker);
}

/* Whether some blocks from all over the set show that at least half of it would be dropped. */
static bool would_pay(const scan_job *job, size_t blocks) {
    size_t kept = 0;
    for (size_t trial = 0; trial < TRIAL_BLOCKS && np_keep_going(&job->problem->call); trial++)
        kept += np_count_bits(scan_block(job, blocks * trial / TRIAL_BLOCKS, 0));
    return 2 * kept <= (size_t)TRIAL_BLOCKS * NP_LEAF_SIZE;
}

/* In these units every ball lies within the cube from -1 to 1, so rounding a centre, a point in a
 * ball and their difference moves a distance by under 2^-21. The sum rounds by under 2^-21 of the
 * squared radius. */
static bool round_balls(scan_job *job) {
    const np_space *space = &job->space;
    np_balls *few = &job->balls;
    size_t dimension = space->dimension;
    if (!np_is_open(space) || space->key_norm != NP_L2 || dimension < 2 || dimension > 3 ||
        !np_takes(&job->problem->call, NP_PATH_SCAN_FLOATS, true))
        return true;
    double extent = 0;
    for (size_t at = 0; at < job->few_count * dimension; at++)
        extent = np_max(extent, fabs(job->few[at] - job->few[at % dimension]) +
                                    sqrt(job->limits[at / dimension]));
    if (!np_sum_is_safe(extent * extent))
        return true;
    *few =
        (np_balls){dimension, job->few_count, .scale = 1 / extent,
                   .balls = np_allocate(&job->problem->call, job->few_count, sizeof *few->balls)};
    memcpy(few->origin, job->few, dimension * sizeof *few->origin);
    for (size_t ball = 0; few->balls && ball < few->count; ball++) {
        for (size_t axis = 0; axis < dimension; axis++)
            few->balls[ball][axis] =
                (float)((job->few[ball * dimension + axis] - few->origin[axis]) * few->scale);
        double radius = sqrt(job->limits[ball]) * few->scale + 0x1p-20;
        few->balls[ball][3] = (float)(-radius * radius * (1 + 0x1p-20));
    }
    return few->balls != NULL;
}

static void list_kept(const scan_job *job, size_t blocks, np_subset *kept) {
    size_t count = 0;
    job->kept[0] |= 1; /* a tree needs a point */
    for (size_t block = 0; block < blocks; block++)
        count += job->kept[block] ? np_count_bits(job->kept[block]) : 0;
    *kept = (np_subset){job->many.set, 0,
                        np_allocate(&job->problem->call, count, sizeof *kept->members)};
    for (size_t block = 0; kept->members && block < blocks; block++)
        for (uint64_t rows = job->kept[block]; rows;)
            kept->members[kept->count++] =
                np_member(job->many, block * NP_LEAF_SIZE + np_take_row(&rows));
}

bool np_keep_near_few(np_problem *problem, const double *distances, size_t distance_stride,
                      np_subset subsets[2]) {
    NP_ASSERT(problem->two_sets && !np_is_periodic(&problem->space));
    np_call *call = &problem->call;
    size_t larger = subsets[1].count >= subsets[0].count, columns = problem->space.columns;
    np_subset few = subsets[!larger];
    scan_job job = {problem, problem->space, np_choose_kernels(call), subsets[larger],
                    .few_count = few.count};
    np_choose_keys(&job.space, NP_FEW_EXTREME); /* whose limits hold at any scale */
    size_t blocks = np_divide_up(job.many.count, NP_LEAF_SIZE);
    size_t grain = np_divide_up(VALUES_PER_TASK, NP_LEAF_SIZE * columns);
    size_t workers = np_workers(call, (double)blocks, (double)grain);
    job.room = 2 * NP_LEAF_ROOM * columns;
    job.buffers = np_allocate_zeroed(call, workers, job.room * sizeof *job.buffers);
    job.few = np_allocate(call, few.count, (columns + 1) * sizeof *job.few);
    job.kept = np_allocate(call, blocks, sizeof *job.kept);
    if (!job.buffers || !job.few || !job.kept)
        return false;
    job.limits = job.few + few.count * columns;
    for (size_t at = 0; at < few.count; at++) {
        np_embed(&job.space, np_read_members(problem, few, at, 1, np_normalize, job.buffers), 1,
                 job.few + at * columns, 0, 1);
        job.limits[at] =
            np_limit_at(&job.space, distances[np_member(few, at) * distance_stride]).outside;
    }
    if (round_balls(&job) && would_pay(&job, blocks)) {
        np_phase(call, "scan");
        call->stats.path = "scan";
        np_count_distances(call, (uint64_t)few.count * job.many.count);
        if (np_parallel_ranges(call, workers, blocks, grain, scan_blocks, &job))
            list_kept(&job, blocks, &subsets[larger]);
    }
    np_free(call, job.buffers);
    np_free(call, job.few);
    np_free(call, job.balls.balls);
    np_free(call, job.kept);
    return np_ok(call);
}
