/* Thinning. One walk finds each point's lowest partner. A point with none before it is kept, and
 * one whose lowest partner is such a point takes its label, which settles most near-duplicates. The
 * rest go in order, a batch at a time, against the points that are kept and each other. */
#include "base/memory.h"
#include "base/polling.h"
#include "engines/dense/methods/methods.h"
#include "engines/dense/walk.h"

enum { BATCH = 1536, BATCH_WORDS = BATCH / 64 };

typedef struct {
    np_dense_search *search;
    double radius;
    _Atomic uint64_t *lowest; /* each point's lowest partner, and then its lowest kept one */
    int64_t *labels;          /* -1 until a point is settled */
    uint32_t *batch;
    size_t batch_count;
    _Atomic uint64_t
        *near; /* for each of the batch, a bit for each earlier one within the radius */
} thin_job;

static void note_lowest(void *context, np_dense_hit *hits, size_t count,
                        const np_dense_worker *worker) {
    const thin_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        uint32_t lower = hit->i < hit->j ? hit->i : hit->j;
        _Atomic uint64_t *lowest = &job->lowest[hit->i ^ hit->j ^ lower];
        if (lower < atomic_load_explicit(lowest, memory_order_relaxed) &&
            np_hit_is_within(worker, hit, job->radius))
            np_atomic_min(lowest, lower);
    }
}

static size_t place_in_batch(const thin_job *job, uint32_t point) {
    size_t place = 0;
    for (size_t step = 1024; step > 0; step /= 2)
        place += place + step < job->batch_count && job->batch[place + step] <= point ? step : 0;
    return place;
}

/* An earlier point that is not settled is in the batch. */
static void note_rivals(void *context, np_dense_hit *hits, size_t count,
                        const np_dense_worker *worker) {
    const thin_job *job = context;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        int64_t label = job->labels[hit->j];
        if (hit->j >= atomic_load_explicit(&job->lowest[hit->i], memory_order_relaxed) ||
            (label >= 0 && label != hit->j) || !np_hit_is_within(worker, hit, job->radius))
            continue;
        if (label >= 0) {
            np_atomic_min(&job->lowest[hit->i], hit->j);
            continue;
        }
        size_t place = place_in_batch(job, hit->j);
        atomic_fetch_or_explicit(&job->near[place_in_batch(job, hit->i) * BATCH_WORDS + place / 64],
                                 (uint64_t)1 << place % 64, memory_order_relaxed);
    }
}

static bool settle_batch(thin_job *job) {
    for (size_t word = 0; word < job->batch_count * BATCH_WORDS; word++)
        atomic_init(&job->near[word], 0);
    np_dense_goal goal = {.visit = note_rivals,
                          .context = job,
                          .members = job->batch,
                          .member_count = job->batch_count};
    if (!np_dense_visit_within(job->search, job->radius, goal))
        return false;
    uint64_t kept[BATCH_WORDS] = {0};
    for (size_t place = 0; place < job->batch_count; place++) {
        uint32_t point = job->batch[place];
        for (size_t word = 0; word < BATCH_WORDS; word++) {
            uint64_t rivals = job->near[place * BATCH_WORDS + word] & kept[word];
            if (rivals)
                np_atomic_min(&job->lowest[point], job->batch[64 * word + np_take_row(&rivals)]);
        }
        job->labels[point] = (int64_t)job->lowest[point];
        kept[place / 64] |= (uint64_t)(job->labels[point] == point) << place % 64;
    }
    job->batch_count = 0;
    return true;
}

static void thin(thin_job *job, size_t count) {
    np_call *call = job->search->call;
    job->lowest = np_allocate(call, count, sizeof *job->lowest);
    job->batch = np_allocate(call, BATCH, sizeof *job->batch);
    job->near = np_allocate(call, np_min_size(count, BATCH), BATCH_WORDS * sizeof *job->near);
    job->batch_count = 0;
    if (!np_ok(call))
        return;
    for (NP_EACH(point, count, call))
        atomic_init(&job->lowest[point], point);
    if (!np_dense_visit_within(job->search, job->radius,
                               (np_dense_goal){.visit = note_lowest, .context = job}))
        return;
    for (NP_EACH(point, count, call)) {
        uint64_t lowest = job->lowest[point];
        job->labels[point] = job->lowest[lowest] == lowest ? (int64_t)lowest : -1;
    }
    for (NP_EACH(point, count, call)) {
        if (job->labels[point] >= 0)
            continue;
        atomic_init(&job->lowest[point], point);
        job->batch[job->batch_count++] = (uint32_t)point;
        if (job->batch_count == BATCH && !settle_batch(job))
            return;
    }
    settle_batch(job);
}

bool np_dense_thin(np_dense_search *search, np_query *query) {
    thin(&(thin_job){.search = search, .radius = query->radius, .labels = query->labels},
         search->counts[0]);
    return np_ok(search->call);
}
