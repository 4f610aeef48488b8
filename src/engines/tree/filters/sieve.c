/* The sieve's rounds. Each batch, a run of 32,768 points of the input, is hashed and sorted by bin.
 * Then, one bin at a time and in the cache, each point marks its voxel in a table of bits and looks
 * for marks around it. */
#include "engines/tree/filters/sieve.h"

#include "base/memory.h"
#include "base/threads.h"
#include "engines/tree/filters/voxels.h"

enum {
    ROUNDS = 2,
    BATCH = 1 << 15,
    POINTS_PER_WORKER = BATCH,
    BIN_POINTS = 1 << 14,
    CHEAP_BINS = 256, /* past these, more bins cost more than larger tables */
    LARGE_BIN_POINTS = 1 << 19,
    MOST_BINS = 4096,
    BITS_PER_POINT = 96,
    MOST_BITS = 1 << 24
};

/* One set, with each batch's points in order of their bins. */
typedef struct {
    np_subset subset;
    size_t batch_count;
    uint32_t *hashes;
    uint16_t *offsets; /* of the same points in their batch */
    uint16_t *starts;  /* for each bin and then the end: where it starts in each batch */
    uint8_t *kept;     /* in the subset's order */
} batched_set;

/* One worker's scratch memory. */
typedef struct {
    uint32_t hashes[BATCH];
    uint16_t bins[BATCH];
} batch_scratch;

typedef struct {
    np_sieve sieve;
    size_t bin_count, table_bytes, workers;
    batched_set sets[2], *current;
    batch_scratch *scratches;
    uint8_t *tables; /* for each worker, with a cache line after it */
} sieve_round;

static void sort_batch(void *context, size_t begin, size_t end, size_t worker) {
    const sieve_round *job = context;
    const batched_set *set = job->current;
    batch_scratch *scratch = &job->scratches[worker];
    size_t count = end - begin, bin_count = job->bin_count;
    np_hash_voxels(&job->sieve, set->subset, begin, count, scratch->hashes, scratch->bins);

    uint32_t places[MOST_BINS + 1], total = 0;
    memset(places, 0, (bin_count + 1) * sizeof *places);
#pragma GCC unroll 4
    for (size_t at = 0; at < count; at++)
        places[scratch->bins[at]]++;
    for (size_t bin = 0; bin <= bin_count; bin++) {
        uint32_t size = places[bin];
        set->starts[begin / BATCH * (bin_count + 1) + bin] = (uint16_t)(places[bin] = total);
        total += size;
    }

    /* Clearing these brings them into the cache faster than the scattered writes would. */
    uint32_t *hashes = memset(set->hashes + begin, 0, count * sizeof *hashes);
    uint16_t *offsets = memset(set->offsets + begin, 0, count * sizeof *offsets);
#pragma GCC unroll 4
    for (size_t at = 0; at < count; at++) {
        size_t place = places[scratch->bins[at]]++;
        hashes[place] = scratch->hashes[at];
        offsets[place] = (uint16_t)at;
    }
    memset(set->kept + begin, 0, count);
}

static np_hashed_points points_in(const sieve_round *job, const batched_set *set, size_t batch,
                                  size_t bin) {
    const uint16_t *start = set->starts + batch * (job->bin_count + 1) + bin;
    size_t first = batch * BATCH + start[0];
    return (np_hashed_points){set->hashes + first, set->offsets + first,
                              (size_t)(start[1] - start[0])};
}

NP_INLINE void prefetch_points(np_hashed_points points) {
    for (size_t at = 0; at < np_min_size(points.count + 15, 256); at += 16) {
        __builtin_prefetch(points.hashes + at);
        __builtin_prefetch(points.offsets + at, 0, 2);
    }
}

/* Whether there is such a batch, and the call, polled now and then, has not stopped. */
static bool goes_on_to(const sieve_round *job, const batched_set *set, size_t batch) {
    return batch < set->batch_count && (batch % 256 || np_keep_going(&job->sieve.problem->call));
}

static size_t table_bytes_for(size_t points) {
    size_t bytes = NP_CACHE_LINE;
    while (8 * bytes < np_min_size(points * BITS_PER_POINT, MOST_BITS))
        bytes *= 2;
    return bytes;
}

/* Keeps the bin's points of one set that are near any of another, or of the same. */
static void keep_near(const sieve_round *job, const batched_set *set, const batched_set *other,
                      size_t bin, uint8_t *bytes) {
    enum { BATCHES_AHEAD = 2 };
    const np_kernels *kernels = job->sieve.kernels;
    size_t count = 0;
    for (size_t batch = 0; batch < other->batch_count; batch++)
        count += points_in(job, other, batch, bin).count;
    size_t size = np_min_size(table_bytes_for(count), job->table_bytes);
    np_voxel_table table = {memset(bytes, 0, size + NP_CACHE_LINE), (uint32_t)(8 * size - 1)};
    for (size_t batch = 0; goes_on_to(job, other, batch); batch++) {
        if (batch + BATCHES_AHEAD < other->batch_count)
            prefetch_points(points_in(job, other, batch + BATCHES_AHEAD, bin));
        np_hashed_points points = points_in(job, other, batch, bin);
        kernels->sieve->occupy(table, points.hashes, points.count);
    }
    table.bytes[size] = table.bytes[0];
    for (size_t batch = 0; goes_on_to(job, set, batch); batch++)
        kernels->sieve->pick(table, job->sieve.grid.coordinates.dimension, set == other,
                             points_in(job, set, batch, bin), set->kept + batch * BATCH);
}

static void sieve_bin(void *context, size_t bin, size_t worker) {
    const sieve_round *job = context;
    uint8_t *table = job->tables + worker * (job->table_bytes + NP_CACHE_LINE);
    size_t last = job->sieve.problem->two_sets;
    for (size_t set = 0; set <= last; set++)
        keep_near(job, &job->sets[set], &job->sets[last - set], bin, table);
}

/* Lists a batch's kept members over its hashes, and their count over its first offset. */
static void list_batch(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const batched_set set = *((const sieve_round *)context)->current;
    uint32_t *members = set.hashes + begin;
    size_t count = 0;
    for (size_t first = begin; first < end; first += 64) {
        uint64_t kept = np_pack_flags(set.kept + first) & np_first_rows(end - first);
        while (kept)
            members[count++] = np_member(set.subset, first + np_take_row(&kept));
    }
    set.offsets[begin] = (uint16_t)count;
}

static bool list_kept(sieve_round *job, batched_set *set, np_subset *kept) {
    np_call *call = &job->sieve.problem->call;
    job->current = set;
    set->kept[0] = 1; /* a tree needs a point */
    if (!np_parallel_ranges(call, job->workers, set->subset.count, BATCH, list_batch, job))
        return false;
    size_t count = 0;
    for (size_t batch = 0; batch < set->batch_count; batch++)
        count += set->offsets[batch * BATCH];
    *kept = (np_subset){set->subset.set, 0, np_allocate(call, count, sizeof *kept->members)};
    for (size_t batch = 0; kept->members && goes_on_to(job, set, batch); batch++) {
        size_t size = set->offsets[batch * BATCH];
        memcpy(kept->members + kept->count, set->hashes + batch * BATCH,
               size * sizeof *set->hashes);
        kept->count += size;
    }
    np_free(call, set->hashes);
    return np_ok(call);
}

/* The arrays share one allocation, which is then more often large enough for huge pages. */
static bool sort_batches(sieve_round *job, np_subset subset, batched_set *set) {
    np_call *call = &job->sieve.problem->call;
    size_t count = subset.count, batch_count = np_divide_up(count, BATCH);
    size_t start_count = batch_count * (job->bin_count + 1);
    size_t point_bytes = sizeof *set->hashes + sizeof *set->offsets + sizeof *set->kept;
    uint32_t *hashes = np_allocate(
        call, count + np_divide_up(start_count * sizeof *set->starts, point_bytes), point_bytes);
    if (!hashes)
        return false;
    uint16_t *offsets = (uint16_t *)(hashes + count), *starts = offsets + count;
    *set = (batched_set){subset,  batch_count, hashes,
                         offsets, starts,      (uint8_t *)(starts + start_count)};
    job->current = set;
    return np_parallel_ranges(call, job->workers, count, BATCH, sort_batch, job);
}

static bool run_round(np_sieve sieve, np_subset kept[2]) {
    np_problem *problem = sieve.problem;
    np_call *call = &problem->call;
    size_t total = np_points_in(problem, sieve.subsets);
    sieve_round job = {.sieve = sieve,
                       .bin_count = 2,
                       .workers = np_workers(call, (double)total, POINTS_PER_WORKER)};
    while (job.bin_count < MOST_BINS &&
           total / job.bin_count > (job.bin_count < CHEAP_BINS ? BIN_POINTS : LARGE_BIN_POINTS))
        job.bin_count *= 2;
    job.sieve.grid.bin_bits = (unsigned)__builtin_ctzll(job.bin_count);
    job.table_bytes = table_bytes_for(2 * total / job.bin_count);
    job.scratches = np_allocate(call, job.workers, sizeof *job.scratches);
    job.tables = np_allocate(call, job.workers, job.table_bytes + NP_CACHE_LINE);
    np_progress_span(call, 0, 0.5);
    for (size_t set = 0; set <= problem->two_sets && np_ok(call); set++)
        sort_batches(&job, sieve.subsets[set], &job.sets[set]);
    np_progress_span(call, 0.5, 1);
    if (!np_parallel(call, job.workers, job.bin_count, sieve_bin, &job))
        return false;
    np_free(call, job.scratches);
    np_free(call, job.tables);
    for (size_t set = 0; set <= problem->two_sets; set++)
        if (!list_kept(&job, &job.sets[set], &kept[set]))
            return false;
    kept[1] = kept[problem->two_sets];
    return true;
}

/* Most points kept without a partner lie at a block's wall or share a bit by chance, which another
 * grid does not repeat. */
bool np_sieve_points(np_problem *problem, double distance, size_t fewest, np_subset subsets[2]) {
    np_call *call = &problem->call;
    for (size_t round = 0; round < ROUNDS && np_points_in(problem, subsets) >= fewest; round++) {
        np_sieve sieve = {
            .problem = problem, .kernels = np_choose_kernels(call), .subsets = subsets};
        np_subset kept[2];
        np_phase(call, "sieve");
        if (!sieve.kernels || !np_lay_voxel_grid(&sieve, distance, round) ||
            !run_round(sieve, kept))
            break;
        call->stats.path = "sieve";
        for (size_t set = 0; round > 0 && set <= problem->two_sets; set++)
            np_free(call, subsets[set].members);
        double share = (double)np_points_in(problem, kept) / (double)np_points_in(problem, subsets);
        memcpy(subsets, kept, sizeof kept);
        if (share > NP_MOST_KEPT)
            break;
    }
    return np_ok(call);
}
