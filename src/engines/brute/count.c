/* Counts and ranks of distances, from histograms over all pairs. */
#include "base/memory.h"
#include "collect/shells.h"
#include "engines/brute/brute.h"
#include "engines/brute/scan.h"

typedef struct {
    const np_query *query;
    double *shells; /* for each block, or with too many radii for that, for the one worker */
    size_t set_count;
} count_job;

static void count_run(void *context, const np_brute_run *run) {
    const count_job *job = context;
    const np_query *query = job->query;
    double *shells = job->shells + run->block % job->set_count * np_shell_stride(query);
    for (size_t at = 0; at < run->count; at++)
        if (run->distances[at] <= query->radii[query->radius_count - 1])
            shells[np_shell_of(query, run->distances[at])] +=
                np_pair_weight(query, run->i, run->j + at);
}

bool np_brute_count(np_problem *problem, np_query *query) {
    np_brute_scan scan;
    if (!np_brute_begin(problem, &scan))
        return false;
    count_job job = {query, NULL, NP_BRUTE_MAX_BLOCKS};
    if (np_most_shell_sets(query) < NP_BRUTE_MAX_BLOCKS || scan.end <= scan.grain)
        job.set_count = scan.workers = 1;
    job.shells = np_allocate_zeroed(&problem->call, job.set_count,
                                    np_shell_stride(query) * sizeof *job.shells);
    if (!job.shells || !np_brute_visit(&scan, count_run, &job))
        return false;
    np_add_shell_sets(query, job.shells, job.set_count);
    return true;
}

enum { DIGIT_BITS = 11, DIGITS = 6, BINS = 1 << DIGIT_BITS };

typedef struct {
    uint64_t (
        *bins)[BINS]; /* for each worker: the next digit of the distances that have the prefix */
    uint64_t prefix;
    unsigned shift;
} rank_job;

static void count_by_digit(void *context, const np_brute_run *run) {
    const rank_job job = *(const rank_job *)context;
    for (size_t at = 0; at < run->count; at++) {
        uint64_t leading = np_bits(run->distances[at]) >> job.shift;
        if (leading >> DIGIT_BITS == job.prefix)
            job.bins[run->worker][leading % BINS]++;
    }
}

/* Finds the distance's bits a digit at a time, from the top, with one scan for each. */
static bool find_rank(const np_brute_scan *scan, uint64_t rank, double *distance) {
    np_call *call = &scan->problem->call;
    rank_job job = {0};
    for (unsigned place = 0; place < DIGITS; place++) {
        job.shift = (DIGITS - 1 - place) * DIGIT_BITS;
        job.bins = np_allocate_zeroed(call, scan->workers, sizeof *job.bins);
        np_progress_span(call, (double)place / DIGITS, (double)(place + 1) / DIGITS);
        if (!job.bins || !np_brute_visit(scan, count_by_digit, &job))
            return false;
        for (size_t worker = 1; worker < scan->workers; worker++)
            for (size_t digit = 0; digit < BINS; digit++)
                job.bins[0][digit] += job.bins[worker][digit];
        size_t digit = 0;
        while (rank >= job.bins[0][digit])
            rank -= job.bins[0][digit++];
        job.prefix = job.prefix << DIGIT_BITS | digit;
        np_free(call, job.bins);
    }
    *distance = np_from_bits(job.prefix);
    return true;
}

bool np_brute_ranks(np_problem *problem, np_query *query) {
    np_brute_scan scan;
    if (!np_brute_begin(problem, &scan) || !find_rank(&scan, query->ranks[0], &query->ranked[0]))
        return false;
    query->ranked[1] = query->ranked[0];
    return query->ranks[1] == query->ranks[0] ||
           find_rank(&scan, query->ranks[1], &query->ranked[1]);
}
