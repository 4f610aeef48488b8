/* The closest pair by the sweep of Hinrichs, Nievergelt and Schorn, after the textbook chapter 26,
 * "The closest pair problem", with the space sweep of section 26.5 and the variant of exercise 1.
 */
#include "base/memory.h"
#include "engines/published/published.h"
#include "engines/published/sweep/x_queue.h"
#include "engines/published/sweep/y_table.h"

enum { WORK_PER_REPORT = 1 << 17, DELETIONS_PER_POLL = 1 << 12 };

typedef struct {
    np_x_queue queue;
    np_y_table table; /* the active points, from `tail` up to the current one */
    uint32_t tail;
    uint32_t first_solid; /* exercise 1 only: see "fading" below */
    double delta;
    np_item closest;
    uint64_t distances, steps, next_report;
} sweep_state;

static void insert_y(sweep_state *sweep, uint32_t point) {
    np_y_insert(&sweep->table, point, np_row(&sweep->queue.points, point)[sweep->queue.y_axis]);
}

/* succY or predY of `check`, or NP_NO_INDEX if there is none within delta of `origin` in y. */
static uint32_t step(sweep_state *sweep, uint32_t origin, uint32_t check, np_side side) {
    const np_y_node *nodes = sweep->table.nodes;
    sweep->steps++;
    check = nodes[check].next[side];
    bool near = check != NP_NO_INDEX && fabs(nodes[check].y - nodes[origin].y) < sweep->delta;
    return near ? check : NP_NO_INDEX;
}

static void test_pair(sweep_state *sweep, uint32_t left, uint32_t right) {
    double new_delta = np_distance_in(&sweep->queue.points, left, right);
    sweep->distances++;
    if (new_delta < sweep->delta) {
        sweep->delta = new_delta;
        sweep->closest = np_pair_item(&sweep->queue.points, left, right, new_delta);
    }
}

/* One transition can delete millions of points, so this polls the call too. */
static void delete_tail(sweep_state *sweep) {
    np_y_delete(&sweep->table, sweep->tail++);
    if (sweep->tail % DELETIONS_PER_POLL == 0)
        np_keep_going(sweep->queue.points.call);
}

static bool goes_on(const sweep_state *sweep) {
    /* Nothing can beat a delta of 0, and the slice would be empty from then on. */
    return sweep->delta > 0 && np_ok(sweep->queue.points.call);
}

/* Deletes the points before `limit` that have left the delta-slice. */
static void advance_tail(sweep_state *sweep, uint32_t current, uint32_t limit) {
    while (sweep->tail < limit && np_x_gap(&sweep->queue, sweep->tail, current) >= sweep->delta &&
           goes_on(sweep))
        delete_tail(sweep);
}

/* initX and initY. The two leftmost points start as the active ones. */
static bool initialize(np_problem *problem, sweep_state *sweep) {
    *sweep = (sweep_state){.table.root = NP_NO_INDEX};
    if (!np_x_queue_init(problem, &sweep->queue))
        return false;
    sweep->table.nodes = np_allocate(&problem->call, sweep->queue.points.count, sizeof(np_y_node));
    if (!sweep->table.nodes)
        return false;
    sweep->closest = sweep->queue.closest;
    sweep->delta = np_from_bits(sweep->closest.key);
    insert_y(sweep, 0);
    insert_y(sweep, 1);
    np_phase(&problem->call, "sweep");
    return true;
}

/* Whether the sweep goes on to this point. Reports progress now and then. */
NP_INLINE bool has_event(sweep_state *sweep, uint32_t current) {
    const np_point_set *set = &sweep->queue.points;
    if (sweep->steps >= sweep->next_report) {
        np_progress(set->call, (double)current / (double)set->count);
        sweep->next_report = sweep->steps + WORK_PER_REPORT / set->dimension;
    }
    return current < set->count && goes_on(sweep);
}

static bool finish(const sweep_state *sweep, np_query *query) {
    np_call *call = sweep->queue.points.call;
    call->stats.table_steps = sweep->steps;
    np_count_distances(call, sweep->distances);
    return np_ok(call) && np_answer_with(call, sweep->closest, query);
}

/* ---- Sections 26.3 and 26.5 ------------------------------------------------------------------ */

/* In space, the table answers the square query by "straightforward search": it is ordered by y,
 * and the other coordinates are looked at one point at a time. */
static bool in_bounding_box(const sweep_state *sweep, uint32_t check, uint32_t current) {
    const double *a = np_row(&sweep->queue.points, check),
                 *b = np_row(&sweep->queue.points, current);
    for (size_t axis = 0; axis < sweep->queue.points.dimension; axis++)
        if (fabs(a[axis] - b[axis]) >= sweep->delta)
            return false;
    return true;
}

static void transition(sweep_state *sweep, uint32_t current) {
    /* Step 1: remove the points outside the delta-slice from the y-table. */
    advance_tail(sweep, current, current);

    /* Step 2: insert the new point. */
    insert_y(sweep, current);

    /* Steps 3a and 3b: check its successors and its predecessors. */
    for (np_side side = NP_BELOW; side <= NP_ABOVE; side++)
        for (uint32_t check = current; (check = step(sweep, current, check, side)) != NP_NO_INDEX;)
            if (in_bounding_box(sweep, check, current))
                test_pair(sweep, check, current);
}

bool np_sweep_closest(np_problem *problem, np_query *query) {
    sweep_state sweep;
    if (!initialize(problem, &sweep))
        return false;
    for (uint32_t current = 2; has_event(&sweep, current); current++)
        transition(&sweep, current);
    return finish(&sweep, query);
}

/* ---- Exercise 1 ------------------------------------------------------------------------------ */

/* The exercise's proof needs a point between the closest two to have left the table before another
 * comes between them. In L1 that holds with nothing to spare, and rounding can break it. So a point
 * within rounding of the slice's edge is "fading": it can still be one of a pair, but no longer
 * keeps its neighbours apart. Nearly always a point fades and is deleted in the same transition. */
#define FADING_EDGE (1 - 0x1p-40)

static uint32_t solid_neighbor(sweep_state *sweep, uint32_t point, np_side side) {
    uint32_t check = point;
    do
        check = step(sweep, point, check, side);
    while (check < sweep->first_solid);
    return check;
}

/* Tests the two points that become neighbours when the oldest no longer parts them. */
static void fade_oldest(sweep_state *sweep) {
    uint32_t below = solid_neighbor(sweep, sweep->first_solid, NP_BELOW);
    uint32_t above = solid_neighbor(sweep, sweep->first_solid, NP_ABOVE);
    if (below != NP_NO_INDEX && above != NP_NO_INDEX)
        test_pair(sweep, below, above);
    sweep->first_solid++;
}

static void delete_and_test(sweep_state *sweep, uint32_t current) {
    while (goes_on(sweep)) {
        advance_tail(sweep, current, sweep->first_solid);
        double edge = np_min(sweep->delta, DBL_MAX) * FADING_EDGE;
        if (sweep->first_solid == current ||
            np_x_gap(&sweep->queue, sweep->first_solid, current) < edge)
            break;
        fade_oldest(sweep);
    }
}

static void adjacent_transition(sweep_state *sweep, uint32_t current) {
    /* Remove the points outside the delta-slice, testing the two that each one parted. */
    delete_and_test(sweep, current);

    /* Insert the new point, and test only its successor and its predecessor. */
    insert_y(sweep, current);
    for (np_side side = NP_BELOW; side <= NP_ABOVE; side++)
        for (uint32_t check = current;
             (check = step(sweep, current, check, side)) != NP_NO_INDEX;) {
            test_pair(sweep, check, current);
            if (check >= sweep->first_solid)
                break;
        }
}

/* The exercise leaves this out, and is wrong without it: the closest two may still be parted by a
 * third when the events run out. */
static void drain(sweep_state *sweep) {
    while (sweep->tail < sweep->queue.points.count && goes_on(sweep)) {
        if (sweep->tail == sweep->first_solid)
            fade_oldest(sweep);
        delete_tail(sweep);
    }
}

bool np_sweep_adjacent_closest(np_problem *problem, np_query *query) {
    sweep_state sweep;
    if (!initialize(problem, &sweep))
        return false;
    for (uint32_t current = 2; has_event(&sweep, current); current++)
        adjacent_transition(&sweep, current);
    drain(&sweep);
    return finish(&sweep, query);
}
