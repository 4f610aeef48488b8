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
            row[axis] = values[np_column_of(space, axis) * leaf->count];
    }
}

/* Takes the points of one tier, or else those that are added, to their rows. */
typedef struct {
    const nearpair_dynamic *dynamic;
    const np_tier *tier;
    const nearpair_points *added;
    size_t first;   /* the first member that is wanted, or the first row of the added points */
    uint32_t *rows; /* for the members from that one on, or NP_NO_INDEX */
    nearpair_points to;
    double *buffers;
} gather_job;

static void put_value(const nearpair_points *to, size_t row, size_t axis, double value) {
    void *place = (char *)np_address_of(to, row);
    if (to->type == NEARPAIR_DOUBLE)
        ((double *)place)[axis] = value;
    else if (to->type == NEARPAIR_FLOAT)
        ((float *)place)[axis] = (float)value;
    else
        ((uint8_t *)place)[axis] = (uint8_t)value;
}

static void gather_rows(void *context, size_t begin, size_t end, size_t worker) {
    const gather_job job = *(const gather_job *)context;
    double *values = job.buffers + worker * np_max_size(job.to.dimension, NP_CACHE_LINE);
    for (size_t at = begin; at < end; at++) {
        size_t row = job.tier ? job.rows[at] : job.first + at;
        if (row == NP_NO_INDEX)
            continue;
        if (job.tier)
            np_read_member(job.dynamic, job.tier, job.first + at, values);
        else
            np_copy_points(job.added, at, 1, values);
        for (size_t axis = 0; axis < job.to.dimension; axis++)
            put_value(&job.to, row, axis, values[axis]);
    }
}

/* In the order of its leaves, a whole tree is read several times as quickly. */
static void gather_part(void *context, size_t part, size_t worker) {
    (void)worker;
    const gather_job job = *(const gather_job *)context;
    const np_tree *tree = &job.tier->index->tree;
    const np_node *top = np_part(tree, part);
    for (const np_node *leaf = np_first_leaf(tree, top); leaf;
         leaf = np_next_leaf(tree, top, leaf)) {
        uint32_t rows[NP_LEAF_SIZE];
        for (size_t at = 0; at < leaf->count; at++) {
            rows[at] = job.rows[tree->indices[leaf->begin + at]];
            __builtin_prefetch(np_address_of(&job.to, np_min_size(rows[at], job.to.count)), 1);
        }
        for (size_t axis = 0; axis < job.to.dimension; axis++) {
            const double *column = np_leaf_values(tree, leaf) +
                                   np_column_of(&job.tier->index->space, axis) * leaf->count;
            for (size_t at = 0; at < leaf->count; at++)
                if (rows[at] != NP_NO_INDEX)
                    put_value(&job.to, rows[at], axis, column[at]);
        }
    }
}

bool np_gather_live(np_call *call, const nearpair_dynamic *dynamic, int64_t first_id,
                    const nearpair_points *added, const int64_t *added_ids, np_gathered *gathered) {
    const np_tier *first = np_tier_of(dynamic, first_id);
    size_t dimension = dynamic->empty->space.dimension, most = added ? added->count : 0, count = 0;
    for (const np_tier *tier = first; tier <= np_last_tier(dynamic); tier++)
        most += np_min_size(tier->live, tier->count - np_member_from(tier, first_id));
    size_t size = np_type_size(dynamic->type), grain = np_divide_up(VALUES_PER_TASK, dimension),
           workers = np_workers(call, (double)most, (double)grain);
    np_member_place *members = np_allocate(call, most + 1, sizeof *members);
    gather_job job = {dynamic, .added = added,
                      .to = {np_allocate(call, most, dimension * size), most, dimension,
                             (ptrdiff_t)(dimension * size), (ptrdiff_t)size, dynamic->type}};
    job.buffers =
        np_allocate(call, workers, np_max_size(dimension, NP_CACHE_LINE) * sizeof(double));
    for (job.tier = first; job.buffers && job.tier <= np_last_tier(dynamic); job.tier++) {
        const np_tier *tier = job.tier;
        job.first = np_member_from(tier, first_id);
        size_t wanted = tier->count - job.first;
        if (!(job.rows = np_allocate(call, wanted, sizeof *job.rows)))
            return false;
        for (NP_EACH(at, wanted, call)) {
            bool is_live = !np_is_removed(tier, job.first + at);
            members[count].id = tier->members[job.first + at].id;
            job.rows[at] = is_live ? (uint32_t)count : NP_NO_INDEX;
            count += is_live;
        }
        if (tier->index && !tier->index->rows.data && job.first == 0)
            np_parallel(call, workers, tier->index->tree.part_count, gather_part, &job);
        else
            np_parallel_ranges(call, workers, wanted, grain, gather_rows, &job);
        np_free(call, job.rows);
    }
    job.tier = NULL;
    job.first = count;
    for (NP_EACH(at, added && np_ok(call) ? added->count : 0, call))
        members[count++].id = added_ids ? added_ids[at] : dynamic->next_id + (int64_t)at;
    if (!np_ok(call) ||
        !np_parallel_ranges(call, workers, count - job.first, grain, gather_rows, &job))
        return false;
    np_free(call, job.buffers);
    job.to.count = count;
    *gathered = (np_gathered){job.to, members};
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
