/* Farthest-point sampling that measures only what it must. A point's distance from those chosen can
 * only fall, so the points wait in a heap under old upper bounds. The top one meets more of the
 * chosen until it is no longer the top, which for most points is soon and for good. */
#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"
#include "engines/dense/bits/rows.h"
#include "engines/dense/codes.h"
#include "engines/dense/dense.h"
#include "engines/index.h"

enum { LONGEST_SCAN = 1 << 10, FEWEST_MET = 32 /* a return to the heap costs about as much */ };

/* A point's bound has met the first `seen` of the chosen, and exact distances the first `settled`.
 * Of those between, `likeliest` gave the bound, and no other is nearer than `others_low`. */
typedef struct {
    uint32_t seen, settled, likeliest;
    double exact, likeliest_low, others_low;
} progress;

typedef struct {
    np_problem *problem;
    const int64_t *chosen;
    size_t chosen_count, heap_size, work;
    uint64_t compared;
    np_item *heap; /* the farthest first */
    progress *points;

    /* The chosen have a copy of their own, which stays in the cache: of their bits, or codes. */
    const np_bit_kernels *bits;
    nearpair_points chosen_bits;
    np_coder coder;
    np_codes codes, chosen_codes;
    float *halves; /* of the chosen, as in a tile's screen */
    double *rows;  /* room for two */
} sample_job;

static void sift_down(const sample_job *job, size_t place, np_item item) {
    np_item *heap = job->heap;
    for (size_t child; (child = 2 * place + 1) < job->heap_size; place = child) {
        child += child + 1 < job->heap_size && np_item_less(heap[child + 1], heap[child]);
        if (!np_item_less(heap[child], item))
            break;
        heap[place] = heap[child];
    }
    heap[place] = item;
}

static np_item rank_of(size_t point, double distance) {
    return (np_item){np_rank_key(NP_FARTHEST, distance), point};
}

static size_t scan_bits(const sample_job *job, size_t point, size_t turn, size_t end, double limit,
                        np_bounds *found) {
    const np_problem *problem = job->problem;
    while (turn < end) {
        double distances[NP_BIT_COLUMNS];
        size_t count = np_min_size(end - turn, NP_BIT_COLUMNS);
        np_bit_distances(job->bits, &problem->space, np_address_of(problem->sets, point),
                         &job->chosen_bits, turn, count, distances);
        for (size_t at = 0; at < count; at++)
            if (distances[at] < limit) {
                *found = (np_bounds){distances[at], distances[at]};
                return turn + at;
            }
        turn += count;
    }
    return end - 1;
}

static size_t scan_codes(const sample_job *job, size_t point, size_t turn, size_t end, double limit,
                         np_bounds *found) {
    const np_coder *coder = &job->coder;
    const np_codes *chosen = &job->chosen_codes;
    const np_code_size own = job->codes.sizes[point];
    const int16_t *values = np_codes_at(&job->codes, point);
    float threshold =
        np_half_term(coder, own) - np_allowance(coder, chosen->error, own.step, limit);
    for (; turn < end; turn++) {
        int32_t product = np_product(coder, values, np_codes_at(chosen, turn), chosen->padded);
        if ((float)product * own.step * chosen->sizes[turn].step - job->halves[turn] >= threshold) {
            *found = np_bound_pair(coder, chosen->error, own, chosen->sizes[turn], product);
            return turn;
        }
    }
    return end - 1;
}

/* Moves `turn` past some more of the chosen, of which only the last may be nearer than the limit.
 * Returns that one's bounds, or infinities. */
static np_bounds scan(sample_job *job, size_t point, uint32_t *turn, double limit) {
    np_bounds found = {INFINITY, INFINITY};
    size_t end = np_min_size(job->chosen_count, *turn + (size_t)LONGEST_SCAN);
    size_t next = (job->bits ? scan_bits : scan_codes)(job, point, *turn, end, limit, &found) + 1;
    job->compared += next - *turn;
    np_pace(&job->problem->call, &job->work, (next - *turn) * job->problem->space.axes);
    *turn = (uint32_t)next;
    return found;
}

/* Returns the lowered bound. */
static double meet_more(sample_job *job, size_t point, double high, np_item rival) {
    progress *own = &job->points[point];
    size_t enough = own->seen + (size_t)FEWEST_MET;
    while (own->seen < job->chosen_count && high > 0 &&
           (own->seen < enough || np_item_less(rank_of(point, high), rival))) {
        np_bounds found = scan(job, point, &own->seen, high);
        double passed_over = found.low;
        if (found.high < high) {
            high = found.high;
            passed_over = own->likeliest_low;
            own->likeliest = own->seen - 1;
            own->likeliest_low = found.low;
        }
        own->others_low = np_min(own->others_low, passed_over);
    }
    return high;
}

static double measure(sample_job *job, size_t turn) {
    double *other = job->rows + job->coder.padded;
    np_row_is_valid(&job->coder, job->problem->sets, (size_t)job->chosen[turn], other);
    return np_distance(&job->coder.space, job->rows, other);
}

/* The exact distance of a point that has met all of the chosen. */
static double settle(sample_job *job, size_t point) {
    progress *own = &job->points[point];
    double exact = own->exact;
    np_row_is_valid(&job->coder, job->problem->sets, point, job->rows);
    if (own->likeliest_low < exact)
        exact = np_min(exact, measure(job, own->likeliest));
    while (own->settled < own->seen && own->others_low < exact && np_ok(&job->problem->call))
        if (scan(job, point, &own->settled, exact).low < exact)
            exact = np_min(exact, measure(job, own->settled - 1));
    *own = (progress){own->seen, own->seen, 0, exact, INFINITY, INFINITY};
    return exact;
}

/* Takes the farthest point off the heap. */
static size_t take_farthest(sample_job *job) {
    for (np_item *heap = job->heap;;) {
        size_t point = (size_t)heap->tie;
        np_item rival = {UINT64_MAX, UINT64_MAX};
        for (size_t child = 1; child < np_min_size(job->heap_size, 3); child++)
            rival = np_item_less(heap[child], rival) ? heap[child] : rival;
        double distance = meet_more(job, point, np_ranked_distance(NP_FARTHEST, heap->key), rival);
        if (!job->bits && distance > 0 && np_item_less(rank_of(point, distance), rival))
            distance = settle(job, point);
        if (np_item_less(rank_of(point, distance), rival) || !np_ok(&job->problem->call)) {
            job->heap_size--;
            sift_down(job, 0, heap[job->heap_size]);
            return point;
        }
        sift_down(job, 0, rank_of(point, distance));
    }
}

static void copy_chosen(sample_job *job, size_t point) {
    size_t turn = job->chosen_count++;
    if (job->bits) {
        memcpy((char *)np_address_of(&job->chosen_bits, turn),
               np_address_of(job->problem->sets, point), np_padded_bytes(&job->problem->space));
        return;
    }
    memcpy(np_codes_at(&job->chosen_codes, turn), np_codes_at(&job->codes, point),
           job->codes.padded * sizeof *job->codes.values);
    job->chosen_codes.sizes[turn] = job->codes.sizes[point];
    job->halves[turn] = np_half_term(&job->coder, job->codes.sizes[point]);
}

static bool prepare_bits(sample_job *job, size_t k) {
    np_problem *problem = job->problem;
    const np_kernels *kernels = np_choose_kernels(&problem->call);
    if (!kernels || !np_pack_bits(problem, 0, false))
        return false;
    size_t bytes = np_padded_bytes(&problem->space);
    problem->call.stats.path = "bits";
    job->bits = np_bit_kernels_for(kernels);
    job->chosen_bits = problem->sets[0];
    job->chosen_bits.data = np_allocate(&problem->call, k, bytes);
    job->chosen_bits.count = k;
    job->chosen_bits.point_stride = (ptrdiff_t)bytes;
    return np_ok(&problem->call);
}

static bool prepare_codes(sample_job *job, size_t k) {
    np_problem *problem = job->problem;
    problem->call.stats.path = "dense";
    if (!np_coder_init(problem, 0, &job->coder) ||
        !np_encode_points(problem, &job->coder, 0, NULL, problem->sets[0].count, &job->codes))
        return false;
    job->chosen_codes = np_codes_of(&job->coder);
    job->halves = np_allocate(&problem->call, k, sizeof *job->halves);
    job->rows = np_allocate(&problem->call, 2, job->coder.padded * sizeof *job->rows);
    return np_allocate_codes(&problem->call, k, &job->chosen_codes);
}

bool np_sample_lazily(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count, k = (size_t)query->k;
    sample_job job = {.problem = problem, .chosen = query->chosen};
    np_phase(call, "build");
    if (!np_restore_points(problem) ||
        !(problem->space.geometry->counts_bits ? prepare_bits : prepare_codes)(&job, k))
        return false;
    job.heap = np_allocate(call, count, sizeof *job.heap);
    job.points = np_allocate(call, count, sizeof *job.points);
    if (!np_ok(call))
        return false;
    for (NP_EACH(point, count, call)) {
        job.points[point] = (progress){0, 0, 0, INFINITY, INFINITY, INFINITY};
        job.heap[job.heap_size] = rank_of(point, INFINITY);
        job.heap_size += point != query->start;
    }
    np_phase(call, "search");
    for (size_t turn = 0; turn < k && np_progress(call, (double)turn / (double)k); turn++) {
        size_t point = turn == 0 ? query->start : take_farthest(&job);
        query->chosen[turn] = (int64_t)point;
        copy_chosen(&job, point);
    }
    np_count_distances(call, job.compared);
    return np_ok(call);
}
