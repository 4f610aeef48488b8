/* Each point that has been seen has a witness in a heap: its pair with the point that was then its
 * nearest. For every live pair, one of its two points has a witness that ranks no later. So if the
 * first witness is of two live points, they are the closest; if its partner is gone, its owner
 * looks again. A change thus costs nothing here until the pair is asked for.
 *
 * A mass of duplicates would all look again whenever the lowest of them went. So a duplicate gives
 * its pair to that lowest one, and takes itself as its witness, which comes first just when it is
 * the lowest. */
#include "plan/dynamic/closest.h"

#include "base/lock.h"
#include "base/memory.h"
#include "base/polling.h"
#include "plan/answer.h"
#include "plan/dynamic/queries.h"
#include "plan/restated.h"
#include "space/space.h"

#include <string.h>

enum { WITNESSES_PER_POINT = 6, SPARE_WITNESSES = 64, FEWEST_FOR_A_CALL = 32 };

typedef struct np_witness {
    double distance;
    int64_t owner, partner;
} witness;

static nearpair_pair pair_of(witness of) {
    return of.owner < of.partner ? (nearpair_pair){of.owner, of.partner, of.distance}
                                 : (nearpair_pair){of.partner, of.owner, of.distance};
}

static bool is_before(witness a, witness b) {
    if (a.distance != b.distance)
        return a.distance < b.distance;
    nearpair_pair first = pair_of(a), second = pair_of(b);
    return first.i != second.i   ? first.i < second.i
           : first.j != second.j ? first.j < second.j
                                 : a.owner < b.owner;
}

static void lift(witness *heap, size_t place, witness added) {
    for (; place > 0 && is_before(added, heap[(place - 1) / 2]); place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = added;
}

static void push(nearpair_dynamic *dynamic, witness added) {
    NP_ASSERT(dynamic->heap_count < dynamic->heap_capacity);
    lift(dynamic->heap, dynamic->heap_count++, added);
}

/* Drops the first witness, and any that are the same. */
static void pop(nearpair_dynamic *dynamic) {
    witness *heap = dynamic->heap, first = heap[0];
    while (dynamic->heap_count > 0 && !is_before(first, heap[0])) {
        size_t count = --dynamic->heap_count, place = 0;
        for (size_t child = 1; child < count; place = child, child = 2 * child + 1) {
            child += child + 1 < count && is_before(heap[child + 1], heap[child]);
            heap[place] = heap[child];
        }
        lift(heap, place, heap[count]);
    }
}

static void forget(nearpair_dynamic *dynamic) {
    np_free_detached(dynamic->heap);
    dynamic->heap = NULL;
    dynamic->heap_count = dynamic->heap_capacity = 0;
    dynamic->heap_bytes = 0;
    dynamic->first_unseen = 0;
}

void np_limit_heap(nearpair_dynamic *dynamic) {
    if (dynamic->heap_capacity > 2 * (WITNESSES_PER_POINT * dynamic->live + SPARE_WITNESSES))
        forget(dynamic);
}

static bool reserve(np_call *call, nearpair_dynamic *dynamic, size_t more) {
    size_t count = dynamic->heap_count, capacity = count + count / 2 + more;
    if (count + more <= dynamic->heap_capacity)
        return true;
    witness *heap = np_allocate(call, capacity, sizeof *heap);
    if (!heap)
        return false;
    if (dynamic->heap)
        memcpy(heap, dynamic->heap, count * sizeof *heap);
    np_detach(call, heap);
    np_free_detached(dynamic->heap);
    dynamic->heap = heap;
    dynamic->heap_capacity = capacity;
    dynamic->heap_bytes = capacity * sizeof *heap;
    return true;
}

typedef struct {
    np_problem *problem;
    nearpair_dynamic *dynamic;
    double *rows; /* room for two */
} closest_job;

/* False if it is not live. `row` is optional. */
static bool read_live(const nearpair_dynamic *dynamic, int64_t id, double *row) {
    const np_tier *tier = np_tier_of(dynamic, id);
    size_t member = np_live_member(tier, id);
    if (member != NP_NO_INDEX && row)
        np_read_member(dynamic, tier, member, row);
    return member != NP_NO_INDEX;
}

/* A distance of 0 alone does not show it: rounding can put two places at 0 from a third. */
static bool are_duplicates(const closest_job *job, witness pair) {
    const np_space *space = &job->problem->space;
    bool are_equal = read_live(job->dynamic, pair.owner, job->rows) &&
                     read_live(job->dynamic, pair.partner, job->rows + space->dimension);
    np_normalize(space, job->rows, 2);
    for (size_t axis = 0; axis < space->dimension; axis++)
        are_equal &= job->rows[axis] == job->rows[space->dimension + axis];
    return are_equal;
}

/* Takes room for two. */
static void add_witness(const closest_job *job, witness found) {
    if (found.distance == 0 && found.partner < found.owner && are_duplicates(job, found)) {
        push(job->dynamic, (witness){0, found.partner, found.owner});
        found.partner = found.owner;
    }
    push(job->dynamic, found);
}

/* From a point's two nearest, of which one may be itself. */
static witness witness_of(int64_t owner, const int64_t *found, const double *distances) {
    size_t rank = found[0] == owner;
    return (witness){distances[rank], owner, found[rank]};
}

static bool ask_for_two(const closest_job *job, nearpair_points points, np_query *query) {
    *query = (np_query){.kind = NP_QUERY_NEIGHBORS, .k = 2, .radius = INFINITY};
    np_stated stated = np_stated_in(job->problem);
    stated.sets[0] = points;
    stated.indexes[0] = NULL;
    np_restate(job->problem, stated);
    return np_ask_tiers(job->problem, job->dynamic, query);
}

static bool look_again(const closest_job *job, int64_t owner, witness *result) {
    np_call *call = &job->problem->call;
    size_t dimension = job->problem->space.dimension;
    read_live(job->dynamic, owner, job->rows);
    call->stats.rounds++;
    if (np_is_wide(job->dynamic)) {
        np_query query;
        void *mark = np_mark(call);
        if (!mark || !ask_for_two(job,
                                  (nearpair_points){job->rows, 1, dimension,
                                                    (ptrdiff_t)(dimension * sizeof(double)),
                                                    sizeof(double), NEARPAIR_DOUBLE},
                                  &query))
            return false;
        *result = witness_of(owner, query.neighbors.index, query.neighbors.distance);
        np_free_after(call, mark);
        return true;
    }
    int64_t found[2] = {-1, -1};
    double distances[2] = {0};
    nearpair_status status =
        np_nearest_live(job->dynamic, job->rows,
                        &(np_nearest_so_far){{2, 0, found, distances}, {INFINITY, INT64_MAX}});
    *result = witness_of(owner, found, distances);
    return status == NEARPAIR_OK || np_fail(call, status, "%s", nearpair_status_text(status));
}

/* If they are all the points, they are one set, in which a search is quicker. */
static bool see_many(const closest_job *job) {
    np_problem *problem = job->problem;
    nearpair_dynamic *dynamic = job->dynamic;
    np_call *call = &problem->call;
    const np_stated given = np_stated_in(problem);
    np_gathered unseen;
    np_query query = {.kind = NP_QUERY_NEIGHBORS, .k = 1, .radius = INFINITY};
    if (!np_gather_live(call, dynamic, dynamic->first_unseen, NULL, NULL, &unseen))
        return false;
    bool are_all = unseen.points.count == dynamic->live;
    if (are_all)
        np_restate(problem, (np_stated){.sets = {unseen.points}});
    if (!(are_all ? np_answer(problem, &query) : ask_for_two(job, unseen.points, &query)) ||
        !reserve(call, dynamic, 2 * unseen.points.count))
        return false;
    np_restate(problem, given);
    const nearpair_neighbors *found = &query.neighbors;
    for (NP_EACH(at, found->count, call)) {
        int64_t owner = unseen.members[at].id;
        add_witness(job,
                    are_all
                        ? (witness){found->distance[at], owner, unseen.members[found->index[at]].id}
                        : witness_of(owner, found->index + 2 * at, found->distance + 2 * at));
        dynamic->first_unseen = owner + 1;
    }
    return np_ok(call);
}

static bool see_new_points(const closest_job *job) {
    nearpair_dynamic *dynamic = job->dynamic;
    uint64_t unseen = (uint64_t)(dynamic->next_id - dynamic->first_unseen);
    if (dynamic->heap_count > WITNESSES_PER_POINT * dynamic->live + SPARE_WITNESSES)
        forget(dynamic);
    if (unseen >= FEWEST_FOR_A_CALL || !dynamic->heap) {
        if (!see_many(job))
            return false;
        dynamic->first_unseen = dynamic->next_id;
    }
    for (witness found; dynamic->first_unseen < dynamic->next_id; dynamic->first_unseen++) {
        if (!read_live(dynamic, dynamic->first_unseen, NULL))
            continue;
        if (!reserve(&job->problem->call, dynamic, 2) ||
            !look_again(job, dynamic->first_unseen, &found))
            return false;
        add_witness(job, found);
    }
    return true;
}

static bool find_closest(const closest_job *job, nearpair_pair *pair) {
    nearpair_dynamic *dynamic = job->dynamic;
    np_call *call = &job->problem->call;
    if (!see_new_points(job))
        return false;
    for (size_t work = 0; np_pace(call, &work, 64 * job->problem->space.columns);) {
        NP_ASSERT(dynamic->heap_count > 0);
        witness first = dynamic->heap[0], found;
        bool has_owner = read_live(dynamic, first.owner, NULL);
        if (has_owner && first.partner != first.owner && read_live(dynamic, first.partner, NULL)) {
            *pair = pair_of(first);
            return true;
        }
        if (has_owner && !(reserve(call, dynamic, 2) && look_again(job, first.owner, &found)))
            return false;
        pop(dynamic);
        if (has_owner)
            add_witness(job, found);
    }
    return false;
}

bool np_closest_live_pair(np_problem *problem, nearpair_dynamic *dynamic, nearpair_pair *pair) {
    closest_job job = {problem, dynamic,
                       np_allocate(&problem->call, 2 * problem->space.dimension, sizeof(double))};
    if (!job.rows || !np_lock_unless_stopped(&problem->call, &dynamic->heap_lock))
        return false;
    bool is_found = find_closest(&job, pair);
    np_unlock(&dynamic->heap_lock);
    return is_found;
}
