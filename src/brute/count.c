/* Counts and ranks of distances, from histograms over all pairs. */
#include "base/memory.h"
#include "brute/brute.h"
#include "brute/scan.h"

/* Each worker has its own bins, a cache line apart from the next one's. */
typedef struct {
    uint64_t *bins;
    size_t bin_count, stride;
} histogram;

/* Leaves the sums over all workers in the first worker's bins, which the caller frees. */
static bool fill_histogram(const np_brute_scan *scan, histogram *counts, np_brute_visitor visit,
                           void *context) {
    counts->stride = counts->bin_count + NP_CACHE_LINE / sizeof *counts->bins;
    counts->bins = np_allocate_zeroed(&scan->problem->call, scan->workers,
                                      counts->stride * sizeof *counts->bins);
    if (!counts->bins || !np_brute_visit(scan, visit, context))
        return false;
    for (size_t worker = 1; worker < scan->workers; worker++)
        for (size_t bin = 0; bin < counts->bin_count; bin++)
            counts->bins[bin] += counts->bins[worker * counts->stride + bin];
    return true;
}

typedef struct {
    histogram counts; /* of the pairs for which each radius is the first that reaches them */
    const double *radii;
} count_job;

/* The first radius that reaches a distance, which the last one must. */
static size_t first_to_reach(const double *radii, size_t radius_count, double distance) {
    size_t low = 0, high = radius_count - 1;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (distance <= radii[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void count_by_radius(void *context, const np_brute_run *run) {
    const count_job *job = context;
    uint64_t *bins = job->counts.bins + run->worker * job->counts.stride;
    size_t radius_count = job->counts.bin_count;
    for (size_t at = 0; at < run->count; at++)
        if (run->distances[at] <= job->radii[radius_count - 1])
            bins[first_to_reach(job->radii, radius_count, run->distances[at])]++;
}

bool np_brute_count(np_problem *problem, const double *radii, size_t radius_count,
                    uint64_t *counts) {
    np_brute_scan scan;
    count_job job = {{.bin_count = radius_count}, radii};
    if (!np_brute_begin(problem, &scan))
        return false;
    if (radius_count && !fill_histogram(&scan, &job.counts, count_by_radius, &job))
        return false;
    for (size_t radius = 0; radius < radius_count; radius++)
        counts[radius] = job.counts.bins[radius] + (radius ? counts[radius - 1] : 0);
    return true;
}

/* Each block has its own bins, so that the order of the additions is the same on any number of
 * threads. With more radii than this that takes too much memory, and one thread does all. */
enum { MOST_RADII_IN_BLOCKS = 256 };

typedef struct {
    const double *const *weights;
    const double *radii;
    size_t radius_count, bin_sets;
    double *bins;
} weigh_job;

static void weigh_by_radius(void *context, const np_brute_run *run) {
    const weigh_job *job = context;
    double *bins = job->bins + run->block % job->bin_sets * job->radius_count;
    double weight = job->weights[0] ? job->weights[0][run->i] : 1;
    for (size_t at = 0; at < run->count; at++)
        if (run->distances[at] <= job->radii[job->radius_count - 1])
            bins[first_to_reach(job->radii, job->radius_count, run->distances[at])] +=
                weight * (job->weights[1] ? job->weights[1][run->j + at] : 1);
}

bool np_brute_count_weighted(np_problem *problem, const double *const weights[2],
                             const double *radii, size_t radius_count, double *sums) {
    np_brute_scan scan;
    if (!np_brute_begin(problem, &scan))
        return false;
    weigh_job job = {weights, radii, radius_count, NP_BRUTE_MAX_BLOCKS, NULL};
    if (radius_count > MOST_RADII_IN_BLOCKS || scan.end <= scan.grain)
        job.bin_sets = scan.workers = 1;
    job.bins = np_allocate_zeroed(&problem->call, job.bin_sets * radius_count, sizeof *job.bins);
    if (!job.bins || !np_brute_visit(&scan, weigh_by_radius, &job))
        return false;
    double total = 0;
    for (size_t radius = 0; radius < radius_count; radius++) {
        for (size_t set = 0; set < job.bin_sets; set++)
            total += job.bins[set * radius_count + radius];
        sums[radius] = total;
    }
    return true;
}

enum { DIGIT_BITS = 11, DIGITS = 6 };

typedef struct {
    histogram counts; /* of the next digit, among the distances that start with the prefix */
    uint64_t prefix;
    unsigned shift;
} select_job;

static void count_by_digit(void *context, const np_brute_run *run) {
    const select_job job = *(const select_job *)context;
    uint64_t *bins = job.counts.bins + run->worker * job.counts.stride;
    for (size_t at = 0; at < run->count; at++) {
        uint64_t leading = np_bits(run->distances[at]) >> job.shift;
        if (leading >> DIGIT_BITS == job.prefix)
            bins[leading % (1u << DIGIT_BITS)]++;
    }
}

/* Finds the distance's bits a digit at a time, from the top, with one scan for each. */
static bool select_rank(const np_brute_scan *scan, uint64_t rank, double *distance) {
    np_call *call = &scan->problem->call;
    select_job job = {.counts.bin_count = 1u << DIGIT_BITS};
    for (unsigned place = 0; place < DIGITS; place++) {
        job.shift = (DIGITS - 1 - place) * DIGIT_BITS;
        np_step(call, (double)place / DIGITS, (double)(place + 1) / DIGITS);
        if (!fill_histogram(scan, &job.counts, count_by_digit, &job))
            return false;
        size_t digit = 0;
        while (rank >= job.counts.bins[digit])
            rank -= job.counts.bins[digit++];
        job.prefix = job.prefix << DIGIT_BITS | digit;
        np_free(call, job.counts.bins);
    }
    *distance = np_from_bits(job.prefix);
    return true;
}

bool np_brute_select(np_problem *problem, const uint64_t ranks[2], double distances[2]) {
    np_brute_scan scan;
    if (!np_brute_begin(problem, &scan) || !select_rank(&scan, ranks[0], &distances[0]))
        return false;
    distances[1] = distances[0];
    return ranks[1] == ranks[0] || select_rank(&scan, ranks[1], &distances[1]);
}
