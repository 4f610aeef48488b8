/* The signature heuristic for the closest pair, step by step as printed. It can be wrong: the
 * signature orders the points by their distance from one point, and nothing keeps the closest two
 * near each other in that order. */
#include "base/memory.h"
#include "base/threads.h"
#include "collect/best.h"
#include "engines/published/point_set.h"
#include "engines/published/published.h"

enum { MAX_EXTREMES = 6, GRAIN = 1 << 13 };

typedef struct {
    double primes[MAX_EXTREMES];
    size_t window;
} recipe;

static const recipe PLANE = {{11, 101, 1009, 10007}, 10};
static const recipe SPACE = {{11, 101, 547, 1009, 5501, 10007}, 100};

typedef struct {
    np_point_set set;
    const recipe *recipe;
    const double *extremes[MAX_EXTREMES]; /* the lowest and highest in x, then in y, then in z */
    double scale;
    np_item *sums;
    np_item *closest; /* for each range of points */
} heuristic;

/* Step 1. */
static bool find_extremes(heuristic *job) {
    const np_point_set *set = &job->set;
    double largest = DBL_MIN;
    for (size_t axis = 0; axis < set->dimension; axis++) {
        const double *lowest = set->rows, *highest = set->rows;
        for (NP_EACH(point, set->count, set->call)) {
            const double *row = np_row(set, point);
            if (row[axis] < lowest[axis])
                lowest = row;
            if (row[axis] > highest[axis])
                highest = row;
        }
        job->extremes[2 * axis] = lowest;
        job->extremes[2 * axis + 1] = highest;
        largest = np_max(largest, np_min(highest[axis] - lowest[axis], 0x1p1000));
    }
    /* A power of two keeps the squares in range and changes no rounding. */
    job->scale = ldexp(1, -ilogb(largest));
    return np_ok(set->call);
}

/* Steps 2 to 4. */
static void compute_sums(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const heuristic job = *(const heuristic *)context;
    size_t dimension = job.set.dimension;
    for (size_t point = begin; point < end; point++) {
        const double *row = np_row(&job.set, point);
        double sum = 0;
        for (size_t extreme = 0; extreme < 2 * dimension; extreme++) {
            double square = 0;
            for (size_t axis = 0; axis < dimension; axis++) {
                double difference = (row[axis] - job.extremes[extreme][axis]) * job.scale;
                square += difference * difference;
            }
            sum += job.recipe->primes[extreme] * square;
        }
        job.sums[point] = (np_item){np_bits(sum), point};
    }
    np_count_distances(job.set.call, (end - begin) * 2 * dimension);
}

/* Step 6. */
NP_INLINE void compare_in(size_t dimension, const heuristic *job, size_t begin, size_t end) {
    const np_point_set set = job->set;
    np_item closest = NP_NO_ITEM;
    uint64_t compared = 0;
    for (size_t point = begin; point < end; point++) {
        size_t last = np_min_size(point + job->recipe->window, set.count - 1);
        for (size_t next = point + 1; next <= last; next++) {
            np_point_pair pair = {np_row(&set, point), np_row(&set, next), 1, 1, set.space};
            double distance = np_euclidean_length(dimension, np_open_difference, &pair);
            if (np_bits(distance) < closest.key)
                closest = np_pair_item(&set, point, next, distance);
        }
        compared += last - point;
    }
    job->closest[begin / GRAIN] = closest;
    np_count_distances(set.call, compared);
}

static void compare_with_next(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const heuristic *job = context;
    if (job->set.dimension == 2)
        compare_in(2, job, begin, end);
    else
        compare_in(3, job, begin, end);
}

bool np_signature_closest(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    heuristic job = {.recipe = problem->space.dimension == 2 ? &PLANE : &SPACE};
    if (!np_point_set_load(problem, &job.set) || !find_extremes(&job))
        return false;
    size_t count = job.set.count, ranges = np_divide_up(count, GRAIN);
    size_t workers = np_workers(call, (double)count, GRAIN);
    job.sums = np_allocate(call, count, sizeof *job.sums);
    job.closest = np_allocate(call, ranges, sizeof *job.closest);
    np_progress_span(call, 0, 0);
    if (!job.sums || !job.closest ||
        !np_parallel_ranges(call, workers, count, GRAIN, compute_sums, &job))
        return false;

    /* Step 5. Equal sums keep the order of their indices, as in the paper's merge sort. */
    if (!np_sort(call, job.sums, count) || !np_rearrange(&job.set, job.sums))
        return false;

    np_phase(call, "search");
    if (!np_parallel_ranges(call, workers, count, GRAIN, compare_with_next, &job))
        return false;

    /* Step 7. */
    np_item closest = job.closest[0];
    for (size_t range = 1; range < ranges; range++)
        if (job.closest[range].key < closest.key)
            closest = job.closest[range];
    return np_answer_with(call, closest, query);
}
