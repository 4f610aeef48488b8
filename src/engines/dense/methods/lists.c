/* Each point keeps its candidates while they may still be among its k nearest: a short list in
 * order of their upper bounds, and a long one as they come, until it is full. Few are measured
 * before the end, and most of those are then neighbours. */
#include "engines/dense/methods/lists.h"

#include "base/lock.h"
#include "base/memory.h"
#include "base/paths.h"
#include "base/polling.h"
#include "base/threads.h"
#include "collect/results.h"
#include "engines/dense/methods/methods.h"

enum { SPARE_IN_ORDER = 6, LONGEST_IN_ORDER = 48, PLACES_PER_TASK = 256 };

typedef struct {
    uint32_t count;
    atomic_bool lock;
} list_head;

/* A candidate is an item: its upper bound, then its index, then the ratio of its lower bound to the
 * upper as a float. */
typedef struct {
    np_dense_walk walk;
    size_t k, capacity;
    list_head *heads;
    np_item *items, *spares; /* `capacity` for each point, and for each worker */
    const nearpair_neighbors *result;
} lists_job;

static np_item item_of(uint32_t index, np_bounds distance) {
    double ratio = distance.low / distance.high * (1 - 0x1p-22);
    float rounded = distance.low == distance.high ? 1 : ratio > 0x1p-100 ? (float)ratio : 0;
    uint32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    return (np_item){np_bits(distance.high), np_pack(index, bits)};
}

static np_bounds bounds_of(np_item item) {
    uint32_t bits = np_packed_j(item.tie);
    float ratio;
    memcpy(&ratio, &bits, sizeof ratio);
    double high = np_from_bits(item.key);
    return (np_bounds){ratio == 1 ? high : ratio == 0 || high < DBL_MIN ? 0 : high * ratio, high};
}

static bool may_beat(np_item item, np_item kth) {
    return np_item_less((np_item){np_bits(bounds_of(item).low), item.tie}, kth);
}

static void insert(np_item *items, size_t count, np_item item) {
    for (; count > 0 && np_item_less(item, items[count - 1]); count--)
        items[count] = items[count - 1];
    items[count] = item;
}

/* Only one thread at a time writes a point's list, so this needs no compare-and-swap. */
static void lower_limit(const lists_job *job, uint32_t point, np_item kth) {
    const np_dense_goal *goal = &job->walk.goal;
    if (kth.key > atomic_load_explicit(&goal->limits[point], memory_order_relaxed))
        return;
    atomic_store_explicit(&goal->last_wanted[point], np_packed_i(kth.tie), memory_order_relaxed);
    atomic_store_explicit(&goal->limits[point], kth.key, memory_order_release);
}

/* Drops the last candidates of an ordered list while k others surely beat them. */
static void trim(const lists_job *job, uint32_t point, size_t count) {
    const np_item *items = job->items + point * job->capacity;
    if (count >= job->k) {
        while (count > job->k && !may_beat(items[count - 1], items[job->k - 1]))
            count--;
        lower_limit(job, point, items[job->k - 1]);
    }
    job->heads[point].count = (uint32_t)count;
}

/* Likewise for a list in any order, of more than k. */
static void select_and_trim(const lists_job *job, uint32_t point) {
    np_item *items = job->items + point * job->capacity;
    size_t all = job->heads[point].count, count = job->k;
    np_select(job->walk.search->call, items, all, job->k - 1);
    for (size_t at = job->k; at < all; at++) {
        items[count] = items[at];
        count += may_beat(items[at], items[job->k - 1]);
    }
    lower_limit(job, point, items[job->k - 1]);
    job->heads[point].count = (uint32_t)count;
}

/* Measures the candidates, and keeps the best k, in order. */
static void settle(const lists_job *job, uint32_t point, const np_dense_worker *worker) {
    np_call *call = job->walk.search->call;
    np_item *items = job->items + point * job->capacity;
    size_t all = job->heads[point].count;
    for (size_t first = 0; first < all && (first == 0 || np_keep_going(call));
         first += NP_MAX_DENSE_HITS) {
        np_dense_hit hits[NP_MAX_DENSE_HITS];
        size_t count = np_min_size(NP_MAX_DENSE_HITS, all - first);
        for (size_t at = 0; at < count; at++)
            hits[at] = (np_dense_hit){point, np_packed_i(items[first + at].tie),
                                      bounds_of(items[first + at])};
        np_dense_measure(worker, hits, count);
        for (size_t at = 0; at < count; at++)
            items[first + at] = item_of(hits[at].j, hits[at].distance);
    }
    np_sort_serial(call, items, job->spares + worker->number * job->capacity, all);
    trim(job, point, np_min_size(all, job->k));
}

static void offer(const lists_job *job, uint32_t point, uint32_t partner, np_bounds distance,
                  const np_dense_worker *worker) {
    list_head *head = &job->heads[point];
    if (distance.low > np_load_limit(&job->walk.goal.limits[point]) ||
        !np_lock_unless_stopped(job->walk.search->call, &head->lock))
        return;
    np_item *items = job->items + point * job->capacity;
    bool is_crowded = false; /* by candidates that their bounds cannot part */
    if (job->k <= LONGEST_IN_ORDER) {
        insert(items, head->count, item_of(partner, distance));
        trim(job, point, head->count + 1);
        is_crowded = head->count == job->capacity;
    } else {
        items[head->count++] = item_of(partner, distance);
        if (head->count == job->capacity) {
            select_and_trim(job, point);
            is_crowded = head->count > (job->k + job->capacity) / 2;
        }
    }
    if (is_crowded)
        settle(job, point, worker);
    np_unlock(&head->lock);
}

static void offer_hits(void *context, np_dense_hit *hits, size_t count,
                       const np_dense_worker *worker) {
    const lists_job *job = context;
    for (const np_dense_hit *hit = hits;
         job->walk.triangle && job->k <= LONGEST_IN_ORDER && hit < hits + count; hit++) {
        const np_item *last = job->items + hit->j * job->capacity + job->k;
        __builtin_prefetch(last, 1);
        __builtin_prefetch(last - np_min_size(job->k, 4), 1);
        __builtin_prefetch(last - np_min_size(job->k, 8), 1);
    }
    for (const np_dense_hit *hit = hits; hit < hits + count; hit++) {
        offer(job, hit->i, hit->j, hit->distance, worker);
        if (job->walk.triangle)
            offer(job, hit->j, hit->i, hit->distance, worker);
    }
}

/* Near points share neighbours, so they go in the search's order. */
static void write_rows(void *context, size_t begin, size_t end, size_t worker) {
    const lists_job *job = context;
    const np_dense_walk *walk = &job->walk;
    const uint32_t *order = walk->goal.members ? walk->goal.members : walk->search->order.points;
    for (size_t at = begin; at < end; at++) {
        uint32_t point = order ? order[at] : (uint32_t)at;
        if (job->k > LONGEST_IN_ORDER && job->heads[point].count > job->k)
            select_and_trim(job, point);
        settle(job, point, np_dense_worker_of(walk, worker));
        np_item *items = job->items + point * job->capacity;
        size_t count = job->heads[point].count;
        int64_t *index = job->result->index + point * job->result->k;
        double *distance = job->result->distance + point * job->result->k;
        for (size_t rank = 0; rank < count; rank++) {
            index[rank] = np_packed_i(items[rank].tie);
            distance[rank] = np_from_bits(items[rank].key);
        }
        np_clear_neighbors(index + count, distance + count, job->k - count);
    }
}

/* `limits` is optional: each point's own first limit. */
static bool start_lists(lists_job *job, const np_dense_search *search, size_t k,
                        const double *max_distance, const double *limits, np_dense_goal goal) {
    np_call *call = search->call;
    size_t count = search->counts[0];
    *job =
        (lists_job){.k = k, .capacity = k + (k <= LONGEST_IN_ORDER ? SPARE_IN_ORDER : 3 * k / 4)};
    goal.limits = np_allocate(call, count, sizeof *goal.limits);
    goal.limit_stride = 1;
    goal.last_wanted = np_allocate(call, count, sizeof *goal.last_wanted);
    goal.radius = isinf(*max_distance) ? NULL : max_distance;
    goal.visit = offer_hits;
    goal.context = job;
    job->heads = np_allocate_zeroed(call, count, sizeof *job->heads);
    job->items = np_allocate(call, count, job->capacity * sizeof *job->items);
    if (!np_ok(call) || !np_dense_walk_init(&job->walk, search, goal))
        return false;
    job->spares = np_allocate(call, job->walk.worker_count, job->capacity * sizeof *job->spares);
    for (NP_EACH(point, job->spares ? count : 0, call)) {
        atomic_init(&goal.limits[point], np_bits(fabs(limits ? limits[point] : *max_distance)));
        atomic_init(&goal.last_wanted[point], UINT32_MAX);
    }
    return np_ok(call);
}

static bool find_lists(const np_dense_search *search, size_t k, double max_distance,
                       const double *limits, np_dense_goal goal, const nearpair_neighbors *result) {
    lists_job job;
    np_dense_walk *walk = &job.walk;
    if (!start_lists(&job, search, k, &max_distance, limits, goal))
        return false;
    job.result = result;
    size_t first = walk->triangle ? walk->first_tasks : 0;
    if (!np_dense_walk_run(walk, 0, first) || !np_dense_walk_run(walk, first, walk->task_count))
        return false;
    np_phase(search->call, "measure");
    return np_parallel_ranges(search->call, walk->worker_count, walk->column_count,
                              np_divide_up(PLACES_PER_TASK, k), write_rows, &job);
}

bool np_dense_nearest(const np_dense_search *search, size_t k, double max_distance,
                      np_dense_goal goal, const nearpair_neighbors *result) {
    return find_lists(search, k, max_distance, NULL, goal, result);
}

/* A limit for each point that most likely holds its k nearest, from the rows that a walk's first
 * tasks meet. */
static bool guess_limits(const np_dense_search *search, size_t k, np_dense_goal everyone,
                         double *limits) {
    double expected = (double)k * np_first_share(search);
    size_t rank = (size_t)(expected + 3 * sqrt(expected) + 2);
    lists_job job;
    if (!start_lists(&job, search, rank, &(double){INFINITY}, NULL, everyone) ||
        !np_dense_walk_run(&job.walk, 0, job.walk.first_tasks))
        return false;
    for (NP_EACH(point, search->counts[0], search->call)) {
        if (rank > LONGEST_IN_ORDER && job.heads[point].count > rank)
            select_and_trim(&job, (uint32_t)point);
        limits[point] = np_load_limit(&job.walk.goal.limits[point]);
    }
    return np_ok(search->call);
}

/* Long lists would turn over several times while their limits fell from infinity. They start from a
 * guess instead, and the few that it leaves short are found again. */
static bool find_from_guesses(const np_dense_search *search, size_t k,
                              const nearpair_neighbors *result) {
    np_call *call = search->call;
    size_t count = search->counts[0];
    uint32_t *points = np_allocate(call, count, sizeof *points),
             *members = np_allocate(call, count, sizeof *members);
    double *limits = np_allocate(call, count, sizeof *limits);
    for (NP_EACH(point, limits ? count : 0, call))
        points[point] = (uint32_t)point;
    np_dense_goal goal = {.members = points,
                          .member_count = count,
                          .labels = search->problem->two_sets ? NULL : points};
    if (!np_ok(call) || !guess_limits(search, k, goal, limits))
        return false;
    np_free_after(call, limits);
    if (!find_lists(search, k, INFINITY, limits, (np_dense_goal){0}, result))
        return false;
    np_free_after(call, limits);
    goal.members = members;
    goal.member_count = 0;
    for (NP_EACH(point, count, call))
        if (result->distance[point * result->k + k - 1] > limits[point])
            members[goal.member_count++] = (uint32_t)point;
    return np_ok(call) &&
           (goal.member_count == 0 || np_dense_nearest(search, k, INFINITY, goal, result));
}

bool np_dense_neighbors(np_dense_search *search, np_query *query) {
    size_t k = np_min_size(query->neighbors.k, search->counts[1] - !search->problem->two_sets);
    bool is_long =
        k > LONGEST_IN_ORDER && np_first_share(search) < 0.1 && search->counts[0] > NP_PANEL;
    /* In the order of a projection, the first rows are no sample. */
    if (isinf(query->radius) && np_takes(search->call, NP_PATH_SAMPLED_LIMITS, is_long)) {
        search->order = (np_order){0};
        return find_from_guesses(search, k, &query->neighbors);
    }
    return np_dense_nearest(search, k, query->radius, (np_dense_goal){0}, &query->neighbors);
}
