/* Cuts the numbered pairs into blocks, and each block into runs. */
#include "engines/brute/scan.h"

#include "base/threads.h"

bool np_brute_begin(np_problem *problem, np_brute_scan *scan) {
    *scan = (np_brute_scan){.problem = problem, .end = problem->pair_count};
    scan->grain = np_divide_up(NP_STRETCH, problem->space.columns);
    scan->workers = np_workers(&problem->call, (double)scan->end, (double)scan->grain);
    np_phase(&problem->call, "search");
    return np_load_points(problem, scan->rows);
}

static size_t first_partner(const np_problem *problem, size_t i) {
    return problem->two_sets ? 0 : i + 1;
}

static uint64_t pairs_before_row(const np_problem *problem, uint64_t i) {
    return i * problem->sets[1].count - (problem->two_sets ? 0 : i * (i + 1) / 2);
}

static size_t row_of_pair(const np_problem *problem, uint64_t number) {
    size_t low = 0, high = problem->sets[0].count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(pairs_before_row(problem, middle) <= number ? &low : &high) = middle;
    }
    return low;
}

NP_INLINE void measure_euclidean(size_t axes, const double *a, const double *b, np_brute_run *run) {
    for (size_t at = 0, count = run->count; at < count; at++)
        run->distances[at] = np_euclidean_length(axes, np_open_difference,
                                                 &(np_point_pair){a, b + at * axes, 1, 1, NULL});
}

/* np_distance for each pair, with its commonest cases unrolled. */
static void measure_run(const np_brute_scan *scan, np_brute_run *run) {
    const np_space *space = &scan->problem->space;
    const double *a = scan->rows[0] + run->i * space->columns;
    const double *b = scan->rows[1] + run->j * space->columns;
    bool euclidean = np_is_open(space) && space->norm == NP_L2;
    if (euclidean && space->axes == 2)
        measure_euclidean(2, a, b, run);
    else if (euclidean && space->axes == 3)
        measure_euclidean(3, a, b, run);
    else
        for (size_t at = 0; at < run->count; at++)
            run->distances[at] = np_distance(space, a, b + at * space->columns);
    const np_condition *condition = &scan->problem->condition;
    for (size_t at = 0; np_has_condition(condition) && at < run->count; at++)
        run->distances[at] = np_apply_condition(condition, run->i, run->j + at, run->distances[at]);
}

typedef struct {
    const np_brute_scan *scan;
    uint64_t block_size;
    np_brute_visitor visit;
    void *context;
} scan_job;

static void scan_block(void *context, size_t block, size_t worker) {
    const scan_job *job = context;
    const np_brute_scan scan = *job->scan;
    np_problem *problem = scan.problem;
    uint64_t first = scan.begin + block * job->block_size;
    uint64_t size = scan.end - first < job->block_size ? scan.end - first : job->block_size;
    size_t partners = problem->sets[1].count, longest = np_min_size(NP_BRUTE_MAX_RUN, scan.grain);

    np_brute_run run = {.i = row_of_pair(problem, first), .block = block, .worker = worker};
    run.j = first_partner(problem, run.i) + (size_t)(first - pairs_before_row(problem, run.i));
    uint64_t done = 0;
    for (uint64_t polled = 0; done < size; done += run.count) {
        if (done - polled >= scan.grain) {
            if (!np_keep_going(&problem->call))
                break;
            polled = done;
        }
        run.count = np_min_size(longest, partners - run.j);
        if (run.count > size - done)
            run.count = (size_t)(size - done);
        measure_run(&scan, &run);
        job->visit(job->context, &run);
        run.j += run.count;
        if (run.j == partners)
            run.j = first_partner(problem, ++run.i);
    }
    np_count_distances(&problem->call, done);
}

bool np_brute_visit(const np_brute_scan *scan, np_brute_visitor visit, void *context) {
    uint64_t pairs = scan->end - scan->begin;
    scan_job job = {scan, pairs / NP_BRUTE_MAX_BLOCKS + scan->grain, visit, context};
    size_t blocks = (size_t)(pairs / job.block_size + (pairs % job.block_size != 0));
    return np_parallel(&scan->problem->call, scan->workers, blocks, scan_block, &job);
}
