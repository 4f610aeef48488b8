/* The binary search over all coordinate differences, which are never listed: each A_i[j] keeps the
 * interval of later places whose differences from it are still candidates. */
#include "base/memory.h"
#include "base/threads.h"
#include "engines/published/lenhof_smid/lenhof_smid.h"
#include "engines/published/lenhof_smid/weighted_median.h"

/* The paper's [l : h], as l and h - l + 1. */
typedef struct {
    uint32_t low, weight;
} interval;

struct np_ls_candidates {
    const np_ls_arrays *arrays;
    interval *intervals;
    np_ls_weighted
        *sequence; /* section 3: all the weighted differences; section 4: one for each block */
    np_ls_weighted *buffers; /* section 4: a block for each worker */
    size_t length;
    uint64_t delta;
    np_ls_verdict verdict;
};

np_ls_candidates *np_ls_candidates_open(const np_ls_arrays *arrays) {
    const np_point_set *set = &arrays->set;
    np_ls_candidates *candidates = np_allocate_zeroed(set->call, 1, sizeof *candidates);
    if (!candidates)
        return NULL;
    candidates->arrays = arrays;
    candidates->intervals = np_allocate(set->call, set->count, set->dimension * sizeof(interval));
    candidates->sequence = np_allocate(set->call, arrays->parallel ? arrays->blocks : set->count,
                                       set->dimension * sizeof(np_ls_weighted));
    if (arrays->parallel)
        candidates->buffers =
            np_allocate(set->call, arrays->workers,
                        np_min_size(set->count, NP_LS_BLOCK) * sizeof(np_ls_weighted));
    return np_ok(set->call) ? candidates : NULL;
}

void np_ls_candidates_close(np_ls_candidates *candidates) {
    np_call *call = candidates->arrays->set.call;
    np_free(call, candidates->intervals);
    np_free(call, candidates->sequence);
    np_free(call, candidates->buffers);
    np_free(call, candidates);
}

/* A_i[floor((l + h) / 2)] - A_i[j]. An empty interval gives some value that is never used. */
static inline uint64_t middle_difference(const double *array, size_t j, interval range) {
    size_t middle = range.low + ((size_t)range.weight + 1) / 2 - 1;
    return np_bits(array[middle] - array[j]);
}

/* Step 3, cases 2 and 3. */
NP_INLINE interval narrow(np_ls_verdict last, uint64_t delta, uint64_t difference, interval range) {
    uint32_t up_to_middle = range.weight - range.weight / 2;
    if (last == NP_LS_TOO_SMALL) {
        uint32_t dropped = up_to_middle & -(uint32_t)(difference <= delta);
        return (interval){range.low + dropped, range.weight - dropped};
    }
    uint32_t from_middle = range.weight / 2 + (range.weight > 0);
    return (interval){range.low, range.weight - (from_middle & -(uint32_t)(difference >= delta))};
}

/* Applies the last verdict to a block and takes step 1 on it, in one pass over memory. Returns how
 * many weighted differences it wrote. */
NP_INLINE size_t take_differences_after(np_ls_verdict last, const np_ls_candidates *candidates,
                                        size_t block, np_ls_weighted *out) {
    const np_ls_arrays *arrays = candidates->arrays;
    size_t count = arrays->set.count, axis = block / arrays->blocks, taken = 0;
    size_t begin = block % arrays->blocks * NP_LS_BLOCK;
    size_t end = np_min_size(begin + NP_LS_BLOCK, count);
    const double *array = arrays->coordinates + axis * count;
    interval *intervals = candidates->intervals + axis * count;
    uint64_t delta = candidates->delta;
    for (size_t j = begin; j < end; j++) {
        interval range =
            last == NP_LS_UNTRIED
                ? (interval){(uint32_t)(j + 1), (uint32_t)(count - 1 - j)}
                : narrow(last, delta, middle_difference(array, j, intervals[j]), intervals[j]);
        intervals[j] = range;
        out[taken] = (np_ls_weighted){middle_difference(array, j, range), range.weight};
        taken += range.weight > 0;
    }
    return taken;
}

static size_t take_differences(const np_ls_candidates *candidates, size_t block,
                               np_ls_weighted *out) {
    switch (candidates->verdict) {
    case NP_LS_TOO_SMALL:
        return take_differences_after(NP_LS_TOO_SMALL, candidates, block, out);
    case NP_LS_TOO_LARGE:
        return take_differences_after(NP_LS_TOO_LARGE, candidates, block, out);
    default:
        return take_differences_after(NP_LS_UNTRIED, candidates, block, out);
    }
}

/* Section 3.1: one weighted median of the whole sequence. */
static void append_block(void *context, size_t block, size_t worker) {
    (void)worker;
    np_ls_candidates *candidates = context;
    candidates->length +=
        take_differences(candidates, block, candidates->sequence + candidates->length);
}

/* Section 4.1, step 2: the weighted median b_i of each block, and then one of those. */
static void summarize_block(void *context, size_t block, size_t worker) {
    const np_ls_candidates *candidates = context;
    np_ls_weighted *buffer = candidates->buffers + worker * NP_LS_BLOCK;
    size_t taken = take_differences(candidates, block, buffer);
    candidates->sequence[block] =
        np_ls_weighted_median(candidates->arrays->set.call, buffer, taken);
}

/* Each round discards a fixed share of the candidates, so progress goes by their logarithm. */
static void note_progress(const np_ls_arrays *arrays, uint64_t left) {
    double count = (double)arrays->set.count;
    double done = 1 - log((double)left) / log((double)arrays->set.dimension * count * count);
    np_progress_span(arrays->set.call, done, done);
}

bool np_ls_propose(np_ls_candidates *candidates, double *delta) {
    const np_ls_arrays *arrays = candidates->arrays;
    np_call *call = arrays->set.call;
    size_t blocks = arrays->set.dimension * arrays->blocks;
    candidates->length = arrays->parallel ? blocks : 0;
    if (!np_parallel(call, arrays->workers, blocks,
                     arrays->parallel ? summarize_block : append_block, candidates))
        return false;
    np_ls_weighted median = np_ls_weighted_median(call, candidates->sequence, candidates->length);
    if (median.weight == 0 || !np_ok(call))
        return false;
    note_progress(arrays, median.weight);
    candidates->delta = median.value;
    *delta = np_from_bits(median.value);
    return true;
}

/* The intervals are narrowed on the way to the next proposal. */
void np_ls_discard(np_ls_candidates *candidates, np_ls_verdict verdict) {
    candidates->verdict = verdict;
}
