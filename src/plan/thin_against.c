/* Drops the rows that have a neighbour in the second set, and thins the rest. */
#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"
#include "engines/index.h"
#include "input/rows.h"
#include "plan/composed.h"
#include "plan/restated.h"

bool np_thin_against(np_problem *problem, np_query *query, np_method *solve) {
    np_call *call = &problem->call;
    np_stated given = np_stated_in(problem);
    size_t count = given.sets[0].count, left = 0;
    uint32_t *members = np_allocate(call, count, sizeof *members);
    np_query nearest = {.kind = NP_QUERY_NEIGHBORS, .k = 1, .radius = fabs(query->radius)};
    if (!members || !np_neighbors_allocate(call, count, 1, &nearest.neighbors))
        return false;
    for (NP_EACH(row, count, call))
        np_clear_neighbors(nearest.neighbors.index + row, nearest.neighbors.distance + row, 1);
    if (!np_ok(call) || !solve(problem, &nearest))
        return false;
    for (NP_EACH(row, count, call)) {
        query->labels[row] = -1;
        members[left] = (uint32_t)row;
        left += nearest.neighbors.index[row] < 0 || nearest.neighbors.distance[row] > query->radius;
    }
    np_free_after(call, members);

    given.two_sets = false;
    np_restate(problem, given);
    np_query rest = *query;
    rest.labels = np_allocate(call, left, sizeof *rest.labels);
    if (!rest.labels || !np_restore_points(problem))
        return false;
    nearpair_points points = problem->sets[0];
    points.count = left;
    if (!np_copy_rows(call, &points, members))
        return false;
    np_restate(problem, (np_stated){.sets = {points}});
    if (!solve(problem, &rest))
        return false;
    for (NP_EACH(at, left, call))
        query->labels[members[at]] = members[rest.labels[at]];
    return np_ok(call);
}
