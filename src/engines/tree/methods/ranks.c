/* A distance by its rank, and quantiles, without listing the pairs.
 *
 * A sample of pairs gives a bracket. A walk counts the pairs below it, and sorts those inside into
 * bins, keeping their distances too while they are few. If they were, the answer is among those
 * kept. If not, the bin that holds the rank is the next bracket. */
#include "base/memory.h"
#include "engines/index.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/pair_walk.h"

enum {
    BIN_BITS = 10,
    BINS = 1 << BIN_BITS,
    FEW_PAIRS = 1 << 16,
    MOST_SAMPLES = 1 << 21,
    KEPT_AT_LEAST = 1 << 22
};

/* Distances appear as their bits. Knowing the extremes ends the search in a bin of ties. */
typedef struct {
    uint64_t count, least, greatest;
} bin;

typedef struct {
    _Alignas(NP_CACHE_LINE) uint64_t below;
    bin bins[BINS];
} tally;

typedef struct {
    np_search search;
    uint64_t low, high; /* the bracket, inclusive */
    np_limit under, over;
    unsigned shift;
    tally *tallies;
    uint64_t *kept;
    uint64_t kept_capacity;
    _Atomic uint64_t kept_count; /* past the capacity once some were not kept */
} select_job;

static void add_to_bin(bin *total, bin more) {
    total->count += more.count;
    total->least = more.least < total->least ? more.least : total->least;
    total->greatest = more.greatest > total->greatest ? more.greatest : total->greatest;
}

/* Returns whether the distance is in the bracket. */
static inline bool record(const select_job *job, tally *mine, uint64_t bits, uint64_t count) {
    if (bits < job->low)
        mine->below += count;
    if (bits < job->low || bits > job->high)
        return false;
    add_to_bin(&mine->bins[(bits - job->low) >> job->shift], (bin){count, bits, bits});
    return true;
}

/* Where to keep `count` more distances, or NULL. */
static uint64_t *room_to_keep(select_job *job, uint64_t count) {
    if (atomic_load_explicit(&job->kept_count, memory_order_relaxed) > job->kept_capacity)
        return NULL;
    uint64_t first = atomic_fetch_add_explicit(&job->kept_count, count, memory_order_relaxed);
    return first + count <= job->kept_capacity ? job->kept + first : NULL;
}

/* Where keys are exact, this tells only a distance that all of two nodes' pairs share. */
static np_range bound_distances(const np_search *search, const np_pair_walk *walk, double max_key) {
    if (!search->space->keys_are_exact || walk->bound != max_key)
        return np_distances_between(search, walk->a, walk->b);
    double shared =
        search->space->key_norm == NP_L2 ? sqrt(max_key) : fabs(max_key); /* it may be -0.0 */
    return (np_range){shared, shared};
}

static void tally_leaves(select_job *job, tally *mine, np_worker *worker, const np_node *a,
                         const np_node *b) {
    mine->below += np_scan_band(worker, a, b, job->under, job->over);
    size_t hits = worker->scratch.hit_count;
    const double *distances = np_measure_hits(worker, a, b);
    for (size_t hit = 0; hit < hits; hit++)
        record(job, mine, np_bits(distances[hit]), 1);
    uint64_t *room = hits ? room_to_keep(job, hits) : NULL;
    if (room)
        memcpy(room, distances, hits * sizeof *room);
}

static void tally_part(void *context, size_t part, np_worker *worker) {
    select_job *job = context;
    const np_search *search = &job->search;
    tally *mine = &job->tallies[worker->number];
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next(&walk, job->over.outside)) {
        uint64_t pairs = np_pairs_between(walk.a, walk.b);
        double max_key = np_max_key(search->space, walk.a->box, walk.b->box);
        np_range range = bound_distances(search, &walk, max_key);
        if (range.least > job->over.distance)
            continue;
        if (max_key <= job->under.inside || range.greatest <= job->under.distance || pairs == 0) {
            mine->below += pairs;
        } else if (range.least == range.greatest) {
            uint64_t shared = np_bits(range.least);
            uint64_t *room = record(job, mine, shared, pairs) ? room_to_keep(job, pairs) : NULL;
            for (uint64_t copy = 0; room && copy < pairs; copy++)
                room[copy] = shared;
        } else if (!np_pair_walk_split(&walk)) {
            tally_leaves(job, mine, worker, walk.a, walk.b);
        }
    }
}

/* Leaves the totals in the first tally. */
static bool tally_bracket(select_job *job) {
    const np_search *search = &job->search;
    job->under = np_limit_below(search->space, np_from_bits(job->low));
    job->over = np_limit_at(search->space, np_from_bits(job->high));
    for (job->shift = 0; (job->high - job->low) >> job->shift >= BINS;)
        job->shift++;
    job->kept_count = 0;
    for (size_t worker = 0; worker < search->worker_count; worker++) {
        job->tallies[worker].below = 0;
        for (size_t at = 0; at < BINS; at++)
            job->tallies[worker].bins[at] = (bin){0, UINT64_MAX, 0};
    }
    np_search_run(search, search->trees[0].part_count, tally_part, job);
    for (size_t worker = 1; worker < search->worker_count; worker++) {
        job->tallies->below += job->tallies[worker].below;
        for (size_t at = 0; at < BINS; at++)
            add_to_bin(&job->tallies->bins[at], job->tallies[worker].bins[at]);
    }
    return np_ok(search->call);
}

static const double *sample_point(np_problem *problem, size_t set, size_t point, double *room) {
    const np_space *space = &problem->space;
    const double *normal =
        np_read_points(problem, set, point, 1, np_normalize, room + space->columns);
    if (space->columns == space->dimension)
        return normal;
    np_embed(space, normal, 1, room, 0, 1);
    return room;
}

/* Four standard deviations each way. A bracket that misses costs time, not the answer. */
static bool bracket_from_sample(select_job *job, uint64_t rank) {
    np_problem *problem = job->search.problem;
    np_call *call = &problem->call;
    double total = (double)problem->pair_count;
    size_t samples = (size_t)np_min(pow(total, 2.0 / 3) / 4, MOST_SAMPLES),
           room = 2 * problem->space.columns;
    np_item *sample = np_allocate(call, samples, sizeof *sample);
    double *points = np_allocate(call, 2 * room, sizeof *points);
    if (!sample || !points || !np_restore_points(problem))
        return false;
    for (size_t at = 0; at < samples; at++) {
        if (at % 64 == 0 && !np_keep_going(call))
            return false;
        uint64_t draw = np_scramble(at), others = problem->sets[1].count - !problem->two_sets;
        size_t i = np_packed_i(draw) * (uint64_t)problem->sets[0].count >> 32;
        size_t j = np_packed_j(draw) * others >> 32;
        j += !problem->two_sets && j >= i;
        double distance = np_distance(&problem->space, sample_point(problem, 0, i, points),
                                      sample_point(problem, 1, j, points + room));
        sample[at] = (np_item){np_bits(distance), 0};
    }
    np_count_distances(call, samples);

    double share = (double)rank / total, expected = share * (double)samples;
    double margin = 4 * sqrt(expected * (1 - share)) + 8;
    size_t first = 0;
    if (expected - margin > 0) {
        first = (size_t)(expected - margin);
        np_select(call, sample, samples, first);
        job->low = sample[first].key;
    }
    if (expected + margin < (double)samples) {
        size_t last = (size_t)(expected + margin);
        np_select(call, sample + first, samples - first, last - first);
        job->high = sample[last].key;
    }
    np_free(call, sample);
    return np_ok(call);
}

/* `ranks` count from the start of the bin. */
static bool pick_from_kept(select_job *job, bin chosen, const uint64_t ranks[2],
                           uint64_t found[2]) {
    np_item *items = np_allocate(job->search.call, (size_t)chosen.count + 1, sizeof *items);
    if (!items)
        return false;
    size_t count = 0;
    for (size_t at = 0, end = (size_t)job->kept_count; at < end; at++) {
        items[count] = (np_item){job->kept[at], 0};
        count += job->kept[at] - chosen.least <= chosen.greatest - chosen.least;
    }
    for (size_t which = 0; which < 2; which++) {
        np_select(job->search.call, items, count, (size_t)ranks[which]);
        found[which] = items[ranks[which]].key;
    }
    return true;
}

/* Returns true if the tally gives the answer, and else moves the bracket. */
static bool narrow(select_job *job, const uint64_t ranks[2], uint64_t found[2]) {
    const bin *bins = job->tallies->bins;
    uint64_t before = job->tallies->below;
    size_t places[2] = {0, 0};
    if (ranks[0] < before) {
        job->low = 0;
        return false;
    }
    for (size_t which = 0, at = 0; which < 2; places[which++] = at)
        for (; before + bins[at].count <= ranks[which]; before += bins[at++].count)
            if (at == BINS - 1) {
                job->high = np_bits(INFINITY);
                return false;
            }
    bin chosen = bins[places[0]];
    if (places[0] != places[1] || chosen.least == chosen.greatest) {
        found[0] = chosen.greatest;
        found[1] = bins[places[1]].least;
        return true;
    }
    if (job->kept_count <= job->kept_capacity)
        return pick_from_kept(job, chosen, (uint64_t[]){ranks[0] - before, ranks[1] - before},
                              found);
    job->low = chosen.least;
    job->high = chosen.greatest;
    return false;
}

bool np_tree_ranks(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    const uint64_t *ranks = query->ranks;
    size_t points = problem->sets[0].count + problem->sets[1].count;
    select_job job = {.high = np_bits(INFINITY)};
    if (!np_search_begin(problem, INFINITY, &job.search) ||
        (problem->pair_count > FEW_PAIRS && !bracket_from_sample(&job, ranks[0])))
        return false;
    job.kept_capacity = np_max_size(KEPT_AT_LEAST, 2 * points);
    if (job.kept_capacity > problem->pair_count)
        job.kept_capacity = problem->pair_count;
    while (job.kept_capacity > FEW_PAIRS && !np_fits(call, 32.0 * (double)job.kept_capacity))
        job.kept_capacity /= 2; /* a tight budget costs only more passes */
    job.kept = np_allocate(call, (size_t)job.kept_capacity, sizeof *job.kept);
    job.tallies = np_allocate(call, job.search.worker_count, sizeof *job.tallies);
    if (!job.kept || !job.tallies)
        return false;

    uint64_t found[2] = {0, 0};
    while (tally_bracket(&job) && !narrow(&job, ranks, found))
        np_phase(call, "narrow");
    query->ranked[0] = np_from_bits(found[0]);
    query->ranked[1] = np_from_bits(found[1]);
    return np_ok(call);
}
