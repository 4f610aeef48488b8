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

static void count_by_radius(void *context, const np_brute_run *run) {
    const count_job *job = context;
    uint64_t *bins = job->counts.bins + run->worker * job->counts.stride;
    for (size_t at = 0; at < run->count; at++) {
        size_t low = 0, high = job->counts.bin_count - 1;
        if (run->distances[at] > job->radii[high])
            continue;
        while (low < high) {
            size_t middle = low + (high - low) / 2;
            if (run->distances[at] <= job->radii[middle])
                high = middle;
            else
                low = middle + 1;
        }
        bins[low]++;
    }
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
