/* Points go through the tiers one by one, unless they are many or wide: a tier is then searched as
 * any index is, with its removed points given the queries' own colour.
 *
 * On the way a point is named by its slot: its index in its tier, after all those of the tiers
 * before. */
#include "plan/dynamic/queries.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/polling.h"
#include "base/threads.h"
#include "collect/pair_list.h"
#include "collect/results.h"
#include "engines/dense/packing.h"
#include "plan/answer.h"
#include "plan/dynamic/point.h"
#include "plan/restated.h"

enum { POINTS_PER_TASK = 64, ROOM_FOR_A_POINT = 1 << 10, FEWEST_TO_ORDER = 1 << 10 };

static int64_t id_of_slot(const np_tier *tier, int64_t slot) {
    for (; slot >= (int64_t)tier->count; tier++)
        slot -= (int64_t)tier->count;
    return tier->members[slot].id;
}

/* The largest tier's ids arrive from memory while the others are searched. */
NP_INLINE void prefetch_ids(const np_tier *first, const np_nearest_list *list) {
    for (size_t rank = 0; rank < list->size; rank++)
        __builtin_prefetch(first->members + list->index[rank]);
}

/* Some tiers, and which of them are done with: a bit for each. */
typedef struct {
    const nearpair_dynamic *dynamic;
    uint32_t done;
} tier_choice;

static void finish_with_ids(const nearpair_dynamic *dynamic, const np_nearest_list *list) {
    np_finish_nearest_list(list, NULL);
    for (size_t rank = 0; rank < list->size; rank++)
        list->index[rank] = id_of_slot(dynamic->tiers, list->index[rank]);
}

nearpair_status np_nearest_live(const nearpair_dynamic *dynamic, const double *point,
                                np_nearest_so_far *so_far) {
    const np_tier *tiers = dynamic->tiers;
    nearpair_status status = NEARPAIR_OK;
    for (size_t tier = 0, base = 0; tier < dynamic->tier_count && status == NEARPAIR_OK;
         base += tiers[tier++].count) {
        status = np_nearest_in_tier(dynamic, &tiers[tier], point, so_far, (int64_t)base);
        if (tier == 0)
            prefetch_ids(tiers, &so_far->list);
    }
    finish_with_ids(dynamic, &so_far->list);
    return status;
}

/* Counts those that do not fit too. */
static nearpair_status add_within(tier_choice choice, const double *point, double radius,
                                  np_list_room *room) {
    const np_tier *tiers = choice.dynamic->tiers;
    nearpair_status status = NEARPAIR_OK;
    for (size_t tier = 0, base = 0; tier < choice.dynamic->tier_count && status == NEARPAIR_OK;
         base += tiers[tier++].count) {
        size_t used = np_min_size(room->count, room->capacity), left = room->capacity - used,
               count = 0;
        if (!(choice.done >> tier & 1))
            status = np_within_in_tier(choice.dynamic, &tiers[tier], point, radius, left,
                                       left ? room->indices + used : NULL,
                                       left ? room->distances + used : NULL, &count);
        for (size_t at = 0; at < np_min_size(count, left); at++)
            room->indices[used + at] += (int64_t)base;
        room->count += count;
    }
    return status;
}

nearpair_status np_live_within(const nearpair_dynamic *dynamic, const double *point, double radius,
                               size_t capacity, int64_t *found, double *distance, size_t *count) {
    np_list_room room = {found, distance, capacity, 0};
    nearpair_status status = add_within((tier_choice){dynamic, 0}, point, radius, &room);
    for (size_t at = 0; at < np_min_size(*count = room.count, capacity); at++)
        found[at] = id_of_slot(dynamic->tiers, found[at]);
    return status;
}

bool np_is_wide(const nearpair_dynamic *dynamic) {
    return dynamic->tiers->index &&
           (!dynamic->tiers->index->tree.root || dynamic->tiers->index->packing);
}

/* ---- Many points ----------------------------------------------------------------------------- */

typedef struct {
    np_problem *problem;
    np_query *query;
    np_stated given;
    tier_choice choice;
    np_query answers[NP_MOST_TIERS]; /* of the tiers that are done with, by their own indices */
    const uint32_t *order;           /* optional, of the points */
    double widest;                   /* of the radii */
    size_t workers, grain;
    double *rows; /* one for each worker */
    np_pair_list list;
} tiers_job;

static bool is_searched_whole(const tiers_job *job, const np_tier *tier) {
    enum { RATIO_FOR_EACH_POINT = 4, FEWEST_POINTS = 128 };
    const nearpair_index *index = tier->index;
    size_t points = job->given.sets[0].count;
    bool is_wide =
        index && (index->packing ? !np_tree_is_quicker(index->packing, points, job->widest)
                                 : !index->tree.root && points > 4);
    return tier->live > 0 &&
           np_takes(&job->problem->call, NP_PATH_WHOLE_TIERS,
                    is_wide ||
                        points >= np_max_size(tier->count / RATIO_FOR_EACH_POINT, FEWEST_POINTS));
}

static bool color_removed(np_problem *problem, const np_tier *tier) {
    np_call *call = &problem->call;
    int64_t *colors = np_allocate(call, tier->count, sizeof *colors);
    for (NP_EACH(member, colors ? tier->count : 0, call))
        colors[member] = !np_is_removed(tier, member);
    problem->condition.colors[0] = np_allocate_zeroed(call, problem->sets[0].count, sizeof *colors);
    problem->condition.colors[1] = colors;
    return np_ok(call);
}

static bool search_whole(tiers_job *job, const np_tier *tier, np_query *answer) {
    np_problem *problem = job->problem;
    size_t dimension = problem->space.dimension;
    np_stated stated = job->given;
    stated.indexes[1] = tier->index;
    stated.sets[1] = (nearpair_points){tier->index ? NULL : job->choice.dynamic->newest.rows,
                                       tier->count,
                                       dimension,
                                       (ptrdiff_t)(dimension * sizeof(double)),
                                       sizeof(double),
                                       NEARPAIR_DOUBLE};
    np_restate(problem, stated);
    *answer = (np_query){.kind = job->query->kind,
                         .k = np_min_size((size_t)job->query->k, tier->live),
                         .radius = job->query->radius,
                         .row_radii = job->query->row_radii};
    if ((tier->live < tier->count && !color_removed(problem, tier)) || !np_answer(problem, answer))
        return false;
    problem->condition = (np_condition){0};
    np_restate(problem, job->given);
    return true;
}

static const double *read_point(const tiers_job *job, size_t point, size_t worker) {
    double *row = job->rows + worker * np_max_size(job->given.sets->dimension, NP_CACHE_LINE);
    np_copy_points(job->given.sets, point, 1, row);
    return row;
}

static void note_status(const tiers_job *job, nearpair_status status) {
    if (status != NEARPAIR_OK)
        np_fail(&job->problem->call, status, "%s", nearpair_status_text(status));
}

static void find_neighbors(void *context, size_t begin, size_t end, size_t worker) {
    const tiers_job *job = context;
    const nearpair_dynamic *dynamic = job->choice.dynamic;
    const nearpair_neighbors *result = &job->query->neighbors;
    for (size_t at = begin, k = result->k; at < end; at++) {
        size_t point = job->order ? job->order[at] : at;
        const double *row = read_point(job, point, worker);
        np_nearest_so_far so_far = {{k, 0, result->index + point * k, result->distance + point * k},
                                    {job->query->radius, INT64_MAX}};
        for (size_t tier = 0, base = 0; tier < dynamic->tier_count;
             base += dynamic->tiers[tier++].count) {
            const nearpair_neighbors *own = &job->answers[tier].neighbors;
            if (!(job->choice.done >> tier & 1))
                note_status(job, np_nearest_in_tier(dynamic, &dynamic->tiers[tier], row, &so_far,
                                                    (int64_t)base));
            for (size_t place = point * own->k;
                 place < (point + 1) * own->k && own->index[place] >= 0 &&
                 own->distance[place] <= so_far.kth.distance;
                 place++)
                np_offer_neighbor(
                    &so_far.list,
                    (np_neighbor){own->distance[place], (int64_t)base + own->index[place]},
                    &so_far.kth);
            if (tier == 0)
                prefetch_ids(dynamic->tiers, &so_far.list);
        }
        finish_with_ids(dynamic, &so_far.list);
        np_clear_neighbors(so_far.list.index + so_far.list.size,
                           so_far.list.distance + so_far.list.size, k - so_far.list.size);
    }
}

/* The first tasks copy the lists of the tiers that are done with. */
static void list_pairs(void *context, size_t task, size_t worker) {
    tiers_job *job = context;
    const nearpair_dynamic *dynamic = job->choice.dynamic;
    if (task < dynamic->tier_count) {
        const nearpair_pairs *pairs = &job->answers[task].pairs;
        size_t base = 0;
        for (size_t tier = 0; tier < task; tier++)
            base += dynamic->tiers[tier].count;
        np_list_room room = np_open_room(&job->list, task, worker, pairs->count);
        for (NP_EACH(at, pairs->count, job->list.call))
            np_list_pair(&room,
                         np_pack((uint32_t)pairs->i[at], (uint32_t)(base + (size_t)pairs->j[at])),
                         pairs->distance[at]);
        np_close_room(&job->list, task, worker, room.count);
        return;
    }
    size_t begin = (task - dynamic->tier_count) * job->grain,
           end = np_min_size(begin + job->grain, job->given.sets->count);
    for (size_t at = begin; at < end; at++) {
        size_t point = job->order ? job->order[at] : at;
        np_list_room room = np_open_room(&job->list, task, worker, ROOM_FOR_A_POINT);
        double radius = fabs(np_radius_of(job->query, point));
        note_status(job, add_within(job->choice, read_point(job, point, worker), radius, &room));
        for (size_t place = 0; place < np_min_size(room.count, room.capacity); place++)
            room.indices[place] |= (int64_t)np_pack((uint32_t)point, 0);
        np_close_room(&job->list, task, worker, room.count);
    }
}

static bool run_list(void *context) {
    tiers_job *job = context;
    return np_parallel(job->list.call, job->workers, job->list.task_count, list_pairs, job);
}

static bool find_pairs(tiers_job *job) {
    np_call *call = &job->problem->call;
    const nearpair_dynamic *dynamic = job->choice.dynamic;
    nearpair_pairs *pairs = &job->query->pairs;
    job->list = (np_pair_list){.call = call,
                               .task_count = dynamic->tier_count +
                                             np_divide_up(job->given.sets->count, job->grain),
                               .worker_count = job->workers,
                               .sort = job->query->sort,
                               .most_kept = INFINITY};
    if (!np_list_pairs(&job->list, run_list, job, pairs) ||
        !np_pairs_sort(call, pairs, NP_NEAREST, job->query->sort))
        return false;
    for (NP_EACH(at, pairs->count, call))
        pairs->j[at] = id_of_slot(dynamic->tiers, pairs->j[at]);
    return np_ok(call);
}

/* Points in the order of a tree of their own meet the same nodes one after another. */
static bool order_points(tiers_job *job) {
    np_problem *problem = job->problem;
    const nearpair_dynamic *dynamic = job->choice.dynamic;
    np_tree tree;
    if (job->given.sets->count < FEWEST_TO_ORDER || job->choice.done & 1 || np_is_wide(dynamic) ||
        problem->space.geometry->counts_bits)
        return np_check_points(problem);
    if (!np_tree_build(problem, np_whole_set(problem, 0), dynamic->empty->kernels, false, &tree))
        return false;
    job->order = tree.indices;
    return true;
}

bool np_ask_tiers(np_problem *problem, const nearpair_dynamic *dynamic, np_query *query) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    tiers_job job = {.problem = problem,
                     .query = query,
                     .given = np_stated_in(problem),
                     .choice.dynamic = dynamic,
                     .widest = np_widest_radius(query, count)};
    if (query->kind == NP_QUERY_NEIGHBORS &&
        !np_neighbors_allocate(call, count, (size_t)query->k, &query->neighbors))
        return false;
    for (size_t tier = 0; tier < dynamic->tier_count; tier++) {
        bool is_whole = is_searched_whole(&job, &dynamic->tiers[tier]);
        if (is_whole && !search_whole(&job, &dynamic->tiers[tier], &job.answers[tier]))
            return false;
        job.choice.done |= (uint32_t)(is_whole || dynamic->tiers[tier].live == 0) << tier;
    }
    job.grain = np_divide_up(POINTS_PER_TASK, np_divide_up(problem->space.axes, 4));
    job.workers = np_workers(call, (double)count, 4.0 * (double)job.grain);
    job.rows = np_allocate(call, job.workers,
                           np_max_size(problem->space.dimension, NP_CACHE_LINE) * sizeof *job.rows);
    if (!job.rows || !order_points(&job))
        return false;
    np_phase(call, "search");
    return query->kind == NP_QUERY_NEIGHBORS
               ? np_parallel_ranges(call, job.workers, count, job.grain, find_neighbors, &job)
               : find_pairs(&job);
}
