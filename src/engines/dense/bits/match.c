/* Two open points that are each other's nearest are a match. Going from a point to its nearest, and
 * from that to its own, ends at two such. Each step scans the other side's open points. */
#include "engines/dense/bits/match.h"

#include "base/memory.h"
#include "base/polling.h"
#include "collect/matching.h"
#include "engines/dense/bits/rows.h"
#include "engines/dense/walk.h"

enum { OPEN_IF_NEAR, OPEN, SETTLED };

/* A side's open points, in order, and some that were. */
typedef struct {
    nearpair_points rows;
    uint32_t *points;
    size_t settled_count;
    _Atomic uint8_t *states; /* by point */
} open_side;

typedef struct {
    np_dense_search search;
    double radius;
    open_side sides[2];
    size_t work;
} rest_job;

static void open_ends(void *context, np_dense_hit *hits, size_t count,
                      const np_dense_worker *worker) {
    (void)worker;
    const rest_job *job = context;
    for (const np_dense_hit *hit = hits; hit < hits + count; hit++) {
        _Atomic uint8_t *a = &job->sides[0].states[hit->i], *b = &job->sides[1].states[hit->j];
        if (*a != SETTLED && *b != SETTLED && (*a != OPEN || *b != OPEN))
            *a = *b = OPEN;
    }
}

/* Lists the open points anew, from those that were listed or else from all. */
static void list_open(rest_job *job, size_t set, bool from_all) {
    open_side *side = &job->sides[set];
    const nearpair_points *all = &job->search.problem->sets[set];
    size_t count = 0, bytes = (size_t)side->rows.point_stride;
    for (NP_EACH(at, from_all ? all->count : side->rows.count, job->search.call)) {
        uint32_t point = from_all ? (uint32_t)at : side->points[at];
        if (side->states[point] != OPEN)
            continue;
        memcpy((char *)np_address_of(&side->rows, count), np_address_of(all, point), bytes);
        side->points[count++] = point;
    }
    side->rows.count = count;
    side->settled_count = 0;
}

static bool find_open(rest_job *job, const np_matching *matching) {
    np_problem *problem = job->search.problem;
    np_call *call = &problem->call;
    size_t bytes = np_padded_bytes(&problem->space);
    bool all_are_near =
        job->radius >= (np_is_jaccard(&problem->space) ? 1 : 4 * (double)problem->space.dimension);
    for (size_t set = 0; set < 2; set++) {
        size_t count = problem->sets[set].count;
        open_side *side = &job->sides[set];
        *side =
            (open_side){{.data = np_allocate(call, count, bytes), .point_stride = (ptrdiff_t)bytes},
                        np_allocate(call, count, sizeof *side->points),
                        0,
                        np_allocate(call, count, 1)};
        if (!np_ok(call))
            return false;
        memset((void *)side->states, all_are_near ? OPEN : OPEN_IF_NEAR, count);
        for (NP_EACH(at, matching->count, call))
            side->states[(set ? np_packed_j : np_packed_i)(matching->matches[at].tie)] = SETTLED;
    }
    if (!all_are_near &&
        !np_dense_visit_within(&job->search, job->radius,
                               (np_dense_goal){.visit = open_ends, .context = job}))
        return false;
    list_open(job, 0, true);
    list_open(job, 1, true);
    return np_ok(call);
}

/* The distance's bits and the nearest open point of the other side, or else a key of UINT64_MAX. */
static np_item nearest_open(rest_job *job, size_t set, uint32_t point) {
    const np_problem *problem = job->search.problem;
    open_side *other = &job->sides[!set];
    if (2 * other->settled_count > other->rows.count)
        list_open(job, !set, false);
    np_item nearest = {UINT64_MAX, 0};
    uint64_t bar = np_bits(job->radius) + 1;
    for (size_t first = 0;
         first < other->rows.count &&
         np_pace(job->search.call, &job->work, NP_BIT_COLUMNS * problem->space.axes / 8);
         first += NP_BIT_COLUMNS) {
        double distances[NP_BIT_COLUMNS];
        size_t count = np_min_size(NP_BIT_COLUMNS, other->rows.count - first);
        np_bit_distances(job->search.bits, &problem->space,
                         np_address_of(&problem->sets[set], point), &other->rows, first, count,
                         distances);
        for (size_t at = 0; at < count; at++)
            if (np_bits(distances[at]) < bar && other->states[other->points[first + at]] == OPEN)
                nearest = (np_item){bar = np_bits(distances[at]), other->points[first + at]};
    }
    np_count_distances(job->search.call, other->rows.count);
    return nearest;
}

static void settle(rest_job *job, size_t set, uint32_t point) {
    job->sides[set].states[point] = SETTLED;
    job->sides[set].settled_count++;
}

bool np_match_rest_of_bits(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    np_matching *matching = query->matching;
    rest_job job = {.radius = fabs(query->radius)};
    size_t most = np_min_size(problem->sets[0].count, problem->sets[1].count);
    uint32_t *chain = np_allocate(call, 2 * most + 1, sizeof *chain); /* from each set in turn */
    if (!chain || !np_dense_begin(problem, query, &job.search) || !find_open(&job, matching))
        return false;
    matching->needs_sorting = true;
    for (NP_EACH(start, problem->sets[0].count, call)) {
        chain[0] = (uint32_t)start;
        for (size_t last = 0; job.sides[0].states[start] == OPEN && np_ok(call);) {
            size_t set = last % 2;
            np_item nearest = nearest_open(&job, set, chain[last]);
            if (nearest.key == UINT64_MAX) {
                settle(&job, 0, (uint32_t)start);
            } else if (last > 0 && nearest.tie == chain[last - 1]) {
                settle(&job, set, chain[last]);
                settle(&job, !set, chain[last - 1]);
                matching->matches[matching->count++] =
                    (np_item){nearest.key, np_pack(chain[last - set], chain[last - !set])};
                last -= np_min_size(last, 2);
            } else {
                chain[++last] = (uint32_t)nearest.tie;
            }
        }
    }
    return np_ok(call) && np_finish_matching(problem, query);
}
