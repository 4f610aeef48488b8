/* Finds, reads and gathers the members of tiers, and builds one. */
#include "plan/dynamic/tiers.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/threads.h"
#include "input/values.h"
#include "plan/new_index.h"
#include "plan/restated.h"
#include "space/space.h"

#include <string.h>

enum { MEMBERS_PER_BUCKET = 4, VALUES_PER_TASK = 1 << 15 };

size_t np_member_from(const np_tier *tier, int64_t id) {
    size_t low = 0, high = tier->count;
    if (id <= tier->first_id || high == 0)
        return 0;
    if (id > tier->members[high - 1].id)
        return high;
    if (tier->directory) {
        const uint32_t *bucket = tier->directory + ((id - tier->first_id) >> tier->shift);
        low = bucket[0];
        high = bucket[1];
    }
    while (low < high) {
        size_t middle = (low + high) / 2;
        bool is_after = tier->members[middle].id < id;
        low = is_after ? middle + 1 : low;
        high = is_after ? high : middle;
    }
    return low;
}

size_t np_live_member(const np_tier *tier, int64_t id) {
    size_t member = np_member_from(tier, id);
    return member < tier->count && tier->members[member].id == id && !np_is_removed(tier, member)
               ? member
               : NP_NO_INDEX;
}

void np_read_member(const nearpair_dynamic *dynamic, const np_tier *tier, size_t member,
                    double *row) {
    const nearpair_index *index = tier->index;
    const np_space *space = &dynamic->empty->space;
    if (!index) {
        memcpy(row, dynamic->newest.rows + member * space->dimension,
               space->dimension * sizeof *row);
    } else if (index->rows.data) {
        np_copy_points(&index->rows, member, 1, row);
    } else {
        const np_node *leaf = np_node_at(&index->tree, tier->members[member].leaf);
        const double *values =
            np_leaf_values(&index->tree, leaf) + (tier->members[member].position - leaf->begin);
        for (size_t axis = 0; axis < space->dimension; axis++)
            row[axis] = values[(space->geometry->column_of ? np_column_of(space, axis) : axis) *
                               leaf->count];
    }
}

typedef struct {
    const nearpair_dynamic *dynamic;
    const nearpair_points *added;
    size_t live_count;
    /* Until they are placed in a new tree, their `leaf` is their old tier, and `position` their
     * index there. */
    np_gathered gathered;
    double *buffers;
} gather_job;

static void gather_rows(void *context, size_t begin, size_t end, size_t worker) {
    const gather_job *job = context;
    const nearpair_points *to = &job->gathered.points;
    for (size_t at = begin; at < end; at++) {
        void *place = (char *)np_address_of(to, at);
        double *row = to->type == NEARPAIR_DOUBLE ? place : job->buffers + worker * to->dimension;
        np_member_place from = job->gathered.members[at];
        if (at < job->live_count)
            np_read_member(job->dynamic, &job->dynamic->tiers[from.leaf], from.position, row);
        else
            np_copy_points(job->added, at - job->live_count, 1, row);
        for (size_t axis = 0; to->type == NEARPAIR_FLOAT && axis < to->dimension; axis++)
            ((float *)place)[axis] = (float)row[axis];
        for (size_t axis = 0; to->type == NEARPAIR_UINT8 && axis < to->dimension; axis++)
            ((uint8_t *)place)[axis] = (uint8_t)row[axis];
    }
}

bool np_gather_live(np_call *call, const nearpair_dynamic *dynamic, int64_t first_id,
                    const nearpair_points *added, const int64_t *added_ids, np_gathered *gathered) {
    const np_tier *first = np_tier_of(dynamic, first_id);
    size_t dimension = dynamic->empty->space.dimension, added_count = added ? added->count : 0,
           most = added_count + 1, count = 0;
    for (const np_tier *tier = first; tier <= np_last_tier(dynamic); tier++)
        most += np_min_size(tier->live, tier->count - np_member_from(tier, first_id));
    np_member_place *members = np_allocate(call, most, sizeof *members);
    for (const np_tier *tier = first; members && tier <= np_last_tier(dynamic); tier++) {
        size_t skipped = np_member_from(tier, first_id);
        for (NP_EACH(at, tier->count - skipped, call)) {
            members[count] =
                (np_member_place){tier->members[skipped + at].id, (uint32_t)(skipped + at),
                                  (uint32_t)(tier - dynamic->tiers)};
            count += !np_is_removed(tier, skipped + at);
        }
    }
    for (NP_EACH(at, members ? added_count : 0, call))
        members[count + at] =
            (np_member_place){.id = added_ids ? added_ids[at] : dynamic->next_id + (int64_t)at};

    size_t all = count + added_count, size = np_type_size(dynamic->type),
           grain = np_divide_up(VALUES_PER_TASK, dimension);
    size_t workers = np_workers(call, (double)all, (double)grain);
    *gathered = (np_gathered){{np_allocate(call, all, dimension * size), all, dimension,
                               (ptrdiff_t)(dimension * size), (ptrdiff_t)size, dynamic->type},
                              members};
    gather_job job = {dynamic, added, count, *gathered,
                      np_allocate(call, workers, dimension * sizeof(double))};
    if (!job.buffers || !np_parallel_ranges(call, workers, all, grain, gather_rows, &job))
        return false;
    np_free(call, job.buffers);
    return true;
}

static void place_members(void *context, size_t part, size_t worker) {
    (void)worker;
    const np_tier *tier = context;
    const np_tree *tree = &tier->index->tree;
    const np_node *top = np_part(tree, part);
    for (const np_node *leaf = np_first_leaf(tree, top); leaf; leaf = np_next_leaf(tree, top, leaf))
        for (uint32_t position = leaf->begin; position < np_node_end(leaf); position++) {
            tier->members[tree->indices[position]].position = position;
            tier->members[tree->indices[position]].leaf = leaf->number;
        }
}

static bool make_directory(np_call *call, np_tier *tier) {
    uint64_t span = (uint64_t)(tier->members[tier->count - 1].id - tier->first_id);
    while (span >> tier->shift > tier->count / MEMBERS_PER_BUCKET)
        tier->shift++;
    size_t buckets = (size_t)(span >> tier->shift) + 1;
    uint32_t *directory = tier->directory =
        np_allocate_zeroed(call, buckets + 1, sizeof *directory);
    for (NP_EACH(member, directory ? tier->count : 0, call))
        directory[((tier->members[member].id - tier->first_id) >> tier->shift) + 1] =
            (uint32_t)member + 1;
    for (NP_EACH(bucket, directory ? buckets : 0, call))
        directory[bucket + 1] = (uint32_t)np_max_size(directory[bucket], directory[bucket + 1]);
    return np_ok(call);
}

bool np_build_tier(np_problem *problem, np_gathered gathered, np_tier *tier) {
    np_call *call = &problem->call;
    size_t count = gathered.points.count;
    np_restate(problem, (np_stated){.sets = {gathered.points}});
    *tier = (np_tier){.index = np_new_index(problem),
                      .count = count,
                      .live = count,
                      .first_id = gathered.members->id,
                      .members = gathered.members};
    np_free(call, (void *)gathered.points.data);
    tier->removed = np_allocate_zeroed(call, count / 64 + 1, sizeof *tier->removed);
    if (!tier->index || !make_directory(call, tier))
        return false;
    const np_tree *tree = &tier->index->tree;
    return !tree->root || (np_start_remaining(call, tree, &tier->remaining) &&
                           np_track_lowest(call, tree, &tier->remaining) &&
                           np_parallel(call, np_workers(call, (double)count, VALUES_PER_TASK),
                                       tree->part_count, place_members, tier));
}
