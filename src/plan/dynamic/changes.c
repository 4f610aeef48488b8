/* Adds points to the last tier, marks removed ones, and merges the later tiers when either calls
 * for it. */
#include "plan/dynamic/changes.h"

#include "base/memory.h"
#include "base/polling.h"
#include "plan/dynamic/closest.h"
#include "plan/new_index.h"
#include "plan/restated.h"
#include "space/space.h"

#include <inttypes.h>
#include <string.h>

enum {
    RATIO = 6, /* of a tier to the next, at least. A larger one trades changes for queries */
    MOST_NEWEST = 256,
    MOST_NEWEST_VALUES = 1 << 16,
    FEW_EMPTY_LEAVES = 16 /* which a walk can afford to visit */
};

static void clear_newest(nearpair_dynamic *dynamic, np_tier *last) {
    last->count = last->live = 0;
    last->first_id = dynamic->next_id;
    memset(last->removed, 0, MOST_NEWEST / 8);
    for (size_t axis = 0, axes = dynamic->empty->space.axes; axis < axes; axis++) {
        dynamic->newest.box[axis] = INFINITY;
        dynamic->newest.box[axes + axis] = -INFINITY;
    }
}

nearpair_dynamic *np_new_dynamic(np_problem *problem) {
    np_call *call = &problem->call;
    const np_space *space = &problem->space;
    nearpair_points none = problem->sets[0];
    none.count = 0;
    np_restate(problem, (np_stated){.sets = {none}});
    size_t capacity = MOST_NEWEST;
    while (capacity > 1 && capacity * space->columns > MOST_NEWEST_VALUES)
        capacity /= 2;

    nearpair_dynamic *dynamic = np_allocate_zeroed(call, 1, sizeof *dynamic);
    if (!dynamic)
        return NULL;
    dynamic->empty = np_new_index(problem);
    /* An index of wide points keeps them in their type, and any other as doubles in normal form. */
    bool keeps_rows = np_is_open(space) || space->geometry->is_cosine;
    dynamic->type = space->geometry->counts_bits ? NEARPAIR_UINT8
                    : keeps_rows                 ? NEARPAIR_FLOAT
                                                 : NEARPAIR_DOUBLE;
    dynamic->tier_count = 1;
    dynamic->tiers->members = np_allocate(call, capacity, sizeof(np_member_place));
    dynamic->tiers->removed = np_allocate(call, MOST_NEWEST / 8, 1);
    dynamic->newest = (np_newest){
        capacity,
        np_min_size(capacity, NP_LEAF_SIZE),
        np_allocate(call, capacity, space->dimension * sizeof(double)),
        np_allocate_zeroed(call, capacity * space->columns + NP_MAX_LANES, sizeof(double)),
        np_allocate(call, 2 * space->axes, sizeof(double)),
        np_allocate(call, space->dimension, sizeof(double))};
    if (!np_hand_over_index(call, dynamic->empty))
        return NULL;
    clear_newest(dynamic, dynamic->tiers);
    return dynamic;
}

void np_free_dynamic(nearpair_dynamic *dynamic) {
    for (size_t tier = 0; tier < dynamic->tier_count; tier++)
        np_index_free(dynamic->tiers[tier].index);
    np_free_detached(dynamic->heap);
    np_index_free(dynamic->empty);
}

/* Makes one tier of some added points, the tiers from `first` on, and any before that are not far
 * larger than those. The call must hold nothing that outlasts this. */
static bool merge(np_problem *problem, nearpair_dynamic *dynamic, size_t first,
                  const nearpair_points *added, const int64_t *ids) {
    np_call *call = &problem->call;
    size_t count = added ? added->count : 0, kept = 0;
    for (size_t tier = first; tier < dynamic->tier_count; tier++)
        count += dynamic->tiers[tier].live;
    while (first > 0 && dynamic->tiers[first - 1].live < RATIO * count)
        count += dynamic->tiers[--first].live;
    for (size_t tier = 0; tier < first; tier++)
        kept += dynamic->tiers[tier].count;
    if (kept + count >
        NEARPAIR_MAX_POINTS - MOST_NEWEST) /* a list numbers the removed points too */
        return first > 0 ? merge(problem, dynamic, 0, added, ids)
                         : np_fail(call, NEARPAIR_INVALID_POINTS,
                                   "%zu points are over the limit of %u in a set that changes",
                                   count, NEARPAIR_MAX_POINTS - MOST_NEWEST);

    np_gathered gathered;
    np_tier merged, last = *np_last_tier(dynamic);
    problem->space = dynamic->empty->space;
    if (count > 0 &&
        !(np_gather_live(call, dynamic, dynamic->tiers[first].first_id, added, ids, &gathered) &&
          np_build_tier(problem, gathered, &merged) && np_hand_over_index(call, merged.index)))
        return false;
    while (dynamic->tier_count > first)
        np_index_free(dynamic->tiers[--dynamic->tier_count].index);
    if (count > 0)
        dynamic->tiers[dynamic->tier_count++] = merged;
    if (added)
        dynamic->next_id = merged.members[count - 1].id + 1;
    NP_ASSERT(dynamic->tier_count < NP_MOST_TIERS);
    clear_newest(dynamic, &last);
    dynamic->tiers[dynamic->tier_count++] = last;
    return true;
}

/* False if the point is not valid. The tier does not count it yet. */
static bool put_in_newest(nearpair_dynamic *dynamic, const nearpair_points *points, size_t point,
                          size_t member) {
    const np_newest *newest = &dynamic->newest;
    const np_space *space = &dynamic->empty->space;
    double *row = newest->rows + member * space->dimension;
    np_copy_points(points, point, 1, row);
    size_t place = member % newest->stride;
    double *columns = newest->columns + (member - place) * space->columns + place;
    if (!np_embed_one(space, row, newest->spare_row, columns, newest->stride))
        return false;
    for (size_t axis = 0; axis < space->axes; axis++) {
        newest->box[axis] = np_min(newest->box[axis], columns[axis * newest->stride]);
        newest->box[space->axes + axis] =
            np_max(newest->box[space->axes + axis], columns[axis * newest->stride]);
    }
    return true;
}

bool np_add_points(np_problem *problem, nearpair_dynamic *dynamic, const int64_t *ids) {
    const nearpair_points added = problem->sets[0];
    np_tier *last = &dynamic->tiers[dynamic->tier_count - 1];
    if (added.count > (uint64_t)(INT64_MAX - dynamic->next_id))
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "the ids have run out");
    if (added.count > 0 && added.type == NEARPAIR_DOUBLE && dynamic->type == NEARPAIR_FLOAT)
        dynamic->type = NEARPAIR_DOUBLE;
    if (added.count > 0 && (ids || last->count + added.count > dynamic->newest.capacity)) {
        if (!np_check_points(problem) ||
            !merge(problem, dynamic, dynamic->tier_count - 1, &added, ids))
            return false;
    } else {
        for (size_t point = 0; point < added.count; point++)
            if (!put_in_newest(dynamic, &added, point, last->count + point))
                return np_reject_points(problem);
        for (size_t point = 0; point < added.count; point++)
            last->members[last->count++].id = dynamic->next_id++;
        last->live += added.count;
    }
    dynamic->live += added.count;
    return true;
}

static np_tier *tier_of(nearpair_dynamic *dynamic, int64_t id) {
    return &dynamic->tiers[np_tier_of(dynamic, id) - dynamic->tiers];
}

/* A look-up waits for memory twice, so those of later ids are begun early. */
NP_INLINE void prefetch_members(const nearpair_dynamic *dynamic, const int64_t *ids, size_t left) {
    enum { AHEAD = 8 };
    const np_tier *tier = dynamic->tiers;
    for (size_t step = 1; step <= 2 && left > step * AHEAD && tier->directory; step++) {
        int64_t id = ids[step * AHEAD];
        if (id < tier->first_id || id > tier->members[tier->count - 1].id)
            continue;
        const uint32_t *bucket = tier->directory + ((id - tier->first_id) >> tier->shift);
        __builtin_prefetch(step == 1 ? (const void *)(tier->members + *bucket + 2) : bucket);
    }
}

/* Returns how many it has marked as removed. */
static size_t mark(np_call *call, nearpair_dynamic *dynamic, const int64_t *ids, size_t count) {
    size_t marked = 0;
    for (NP_EACH(at, count, call)) {
        prefetch_members(dynamic, ids + at, count - at);
        np_tier *tier = tier_of(dynamic, ids[at]);
        size_t member = np_live_member(tier, ids[at]);
        if (member == NP_NO_INDEX) {
            bool is_repeated = false;
            for (size_t earlier = 0; earlier < at; earlier++)
                is_repeated |= ids[earlier] == ids[at];
            call->error.row = (int64_t)at;
            np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the id %" PRId64 ", in row %zu, %s", ids[at],
                    at,
                    is_repeated                                  ? "is listed twice"
                    : ids[at] < 0 || ids[at] >= dynamic->next_id ? "is unknown"
                                                                 : "has been removed");
            break;
        }
        tier->removed[member / 64] |= (uint64_t)1 << member % 64;
        tier->live--;
        marked++;
    }
    return marked;
}

static void unmark(nearpair_dynamic *dynamic, int64_t id) {
    np_tier *tier = tier_of(dynamic, id);
    size_t member = np_member_from(tier, id);
    tier->removed[member / 64] ^= (uint64_t)1 << member % 64;
    tier->live++;
}

static void take_from_tree(np_tier *tier, int64_t id) {
    size_t member = np_member_from(tier, id);
    np_member_place place = tier->members[member];
    np_take_away(&tier->index->tree, &tier->remaining, place.position, (uint32_t)member,
                 place.leaf);
    tier->empty_leaves += tier->remaining.lowest[place.leaf] == NP_NO_INDEX;
    tier->remaining.has_holes = tier->empty_leaves > FEW_EMPTY_LEAVES;
}

bool np_remove_points(np_problem *problem, nearpair_dynamic *dynamic, const int64_t *ids,
                      size_t count) {
    np_call *call = &problem->call;
    size_t marked = mark(call, dynamic, ids, count), first = 0;
    while (dynamic->tiers[first].index &&
           2 * dynamic->tiers[first].live >= dynamic->tiers[first].count)
        first++;
    bool merges = dynamic->tiers[first].index;
    if (!np_ok(call) || (merges && !merge(problem, dynamic, first, NULL, NULL))) {
        while (marked > 0)
            unmark(dynamic, ids[--marked]);
        return false;
    }
    for (size_t at = 0; at < count; at++) {
        np_tier *tier = tier_of(dynamic, ids[at]);
        /* A new tier lacks the points, so their ids may fall in the range of the one before. */
        if (tier->remaining.taken && tier->live < tier->count && ids[at] >= tier->first_id &&
            ids[at] <= tier->members[tier->count - 1].id)
            take_from_tree(tier, ids[at]);
    }
    dynamic->live -= count;
    np_limit_heap(dynamic);
    return true;
}
