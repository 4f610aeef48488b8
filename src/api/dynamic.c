/* The exported functions for a set that changes. */
#include "api/checks.h"
#include "api/entry.h"
#include "base/polling.h"
#include "input/labels.h"
#include "plan/dynamic/changes.h"
#include "plan/dynamic/closest.h"
#include "plan/dynamic/queries.h"
#include "plan/restated.h"

#include <inttypes.h>

static bool check_options(np_problem *problem) {
    const nearpair_options *options = &problem->call.options;
    if (options->algorithm != NEARPAIR_AUTO)
        return np_fail(&problem->call, NEARPAIR_UNSUPPORTED,
                       "a set that changes is searched in only one way");
    return !(np_has_labels(problem) || options->different || options->other_different ||
             options->radii || options->other_radii) ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                   "a set that changes takes no labels and no radii");
}

/* The problem is of some points, or else none, against the set's empty index, which gives it the
 * set's space. Only a result comes from the options' allocator. */
static bool begin(np_problem *problem, const nearpair_dynamic *dynamic,
                  const nearpair_points *points, const nearpair_options *options, bool has_result) {
    np_call *call = &problem->call;
    if (!np_call_begin(call, options))
        return false;
    if (!dynamic)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the set is a null pointer");
    if (!has_result)
        call->arena.allocator = dynamic->empty->arena.allocator;
    nearpair_points none = nearpair_index_points(dynamic->empty);
    if (!check_options(problem) || !np_take_problem(problem, points ? points : &none, &none))
        return false;
    if (problem->space.p != dynamic->empty->space.p)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "a set that changes keeps the metric that it was made with");
    return !points || np_restore_points(problem);
}

static bool check_ids(np_problem *problem, const int64_t *ids, int64_t next_id) {
    np_call *call = &problem->call;
    for (NP_EACH(row, ids ? problem->sets[0].count : 0, call))
        if (ids[row] <= (row ? ids[row - 1] : -1) || ids[row] >= next_id) {
            call->error.row = (int64_t)row;
            return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                           "row %zu has the id %" PRId64
                           ", but ids must ascend from 0 or more to below %" PRId64,
                           row, ids[row], next_id);
        }
    return next_id >= 0 ? np_ok(call)
                        : np_fail(call, NEARPAIR_INVALID_ARGUMENT, "the next id is negative");
}

static nearpair_status create(const nearpair_points *points, const int64_t *ids,
                              const int64_t *next_id, const nearpair_options *options,
                              nearpair_dynamic **result, nearpair_error *error) {
    np_problem problem;
    np_call *call = &problem.call;
    nearpair_dynamic *dynamic = NULL;
    if (np_call_begin(call, options) && check_options(&problem) &&
        np_take_problem(&problem, points, NULL) && np_check_result(&problem, result) &&
        (!problem.indexes[0] || np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                                        "the points are an index; give the points themselves")) &&
        (!next_id || ((ids || points->count == 0 || np_check_result(&problem, ids)) &&
                      check_ids(&problem, ids, *next_id)))) {
        np_stated given = np_stated_in(&problem);
        dynamic = np_new_dynamic(&problem);
        np_restate(&problem, given);
    }
    if (dynamic && np_add_points(&problem, dynamic, ids) && next_id)
        dynamic->next_id = dynamic->tiers[dynamic->tier_count - 1].first_id = *next_id;
    if (dynamic && !np_ok(call))
        np_free_dynamic(dynamic);
    if (result)
        *result = np_ok(call) ? dynamic : NULL;
    return np_call_end(call, error);
}

nearpair_status nearpair_dynamic_create(const nearpair_points *points,
                                        const nearpair_options *options, nearpair_dynamic **dynamic,
                                        nearpair_error *error) {
    return create(points, NULL, NULL, options, dynamic, error);
}

nearpair_status nearpair_dynamic_restore(const nearpair_points *points, const int64_t *ids,
                                         int64_t next_id, const nearpair_options *options,
                                         nearpair_dynamic **dynamic, nearpair_error *error) {
    return create(points, ids, &next_id, options, dynamic, error);
}

void nearpair_dynamic_free(nearpair_dynamic *dynamic) {
    if (dynamic)
        np_free_dynamic(dynamic);
}

size_t nearpair_dynamic_count(const nearpair_dynamic *dynamic) {
    return dynamic ? dynamic->live : 0;
}

int64_t nearpair_dynamic_next_id(const nearpair_dynamic *dynamic) {
    return dynamic ? dynamic->next_id : 0;
}

size_t nearpair_dynamic_bytes(const nearpair_dynamic *dynamic) {
    if (!dynamic)
        return 0;
    size_t bytes = dynamic->empty->arena.bytes + dynamic->heap_bytes;
    for (size_t tier = 0; tier < dynamic->tier_count; tier++)
        bytes += nearpair_index_bytes(dynamic->tiers[tier].index);
    return bytes;
}

void nearpair_dynamic_copy(const nearpair_dynamic *dynamic, int64_t *ids, double *points) {
    for (size_t number = 0, row = 0; dynamic && number < dynamic->tier_count; number++) {
        const np_tier *tier = &dynamic->tiers[number];
        for (size_t member = 0; member < tier->count; member++) {
            if (np_is_removed(tier, member))
                continue;
            if (ids)
                ids[row] = tier->members[member].id;
            if (points)
                np_read_member(dynamic, tier, member,
                               points + row * dynamic->empty->space.dimension);
            row++;
        }
    }
}

nearpair_status nearpair_dynamic_add(nearpair_dynamic *dynamic, const nearpair_points *points,
                                     const nearpair_options *options, int64_t *first_id,
                                     nearpair_error *error) {
    np_problem problem;
    if (begin(&problem, dynamic, points, options, false) && np_check_result(&problem, points) &&
        np_add_points(&problem, dynamic, NULL) && first_id)
        *first_id = dynamic->next_id - (int64_t)points->count;
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_dynamic_remove(nearpair_dynamic *dynamic, const int64_t *ids, size_t count,
                                        const nearpair_options *options, nearpair_error *error) {
    np_problem problem;
    if (begin(&problem, dynamic, NULL, options, false) &&
        (count == 0 || np_check_result(&problem, ids)))
        np_remove_points(&problem, dynamic, ids, count);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_dynamic_neighbors(const nearpair_dynamic *dynamic,
                                           const nearpair_points *points, size_t k,
                                           double max_distance, const nearpair_options *options,
                                           nearpair_neighbors *result, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_NEIGHBORS, .k = k, .radius = fabs(max_distance)};
    if (begin(&problem, dynamic, points, options, true) && np_check_result(&problem, points) &&
        np_check_result(&problem, result) && np_check_k(&problem, k) &&
        np_check_distance(&problem, max_distance, "max_distance"))
        np_ask_tiers(&problem, dynamic, &query);
    np_neighbors_hand_over(&problem.call, &query.neighbors, result);
    return np_call_end(&problem.call, error);
}

nearpair_status nearpair_dynamic_pairs_within(const nearpair_dynamic *dynamic,
                                              const nearpair_points *points, double radius,
                                              nearpair_sort sort, const nearpair_options *options,
                                              nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_WITHIN, .radius = fabs(radius), .sort = sort};
    if (begin(&problem, dynamic, points, options, true) && np_check_result(&problem, points) &&
        np_check_result(&problem, result) && np_check_radius(&problem, radius) &&
        np_check_sort(&problem, sort))
        np_ask_tiers(&problem, dynamic, &query);
    return np_return_pairs(&problem, &query, result, error);
}

nearpair_status nearpair_dynamic_pairs_within_radii(const nearpair_dynamic *dynamic,
                                                    const nearpair_points *points,
                                                    const double *radii, nearpair_sort sort,
                                                    const nearpair_options *options,
                                                    nearpair_pairs *result, nearpair_error *error) {
    np_problem problem;
    np_query query = {.kind = NP_QUERY_WITHIN, .row_radii = radii, .sort = sort};
    if (begin(&problem, dynamic, points, options, true) && np_check_result(&problem, points) &&
        np_check_result(&problem, result) && np_check_row_radii(&problem, radii) &&
        np_check_sort(&problem, sort))
        np_ask_tiers(&problem, dynamic, &query);
    return np_return_pairs(&problem, &query, result, error);
}

nearpair_status nearpair_dynamic_closest_pair(nearpair_dynamic *dynamic,
                                              const nearpair_options *options,
                                              nearpair_pair *result, nearpair_error *error) {
    np_problem problem;
    if (begin(&problem, dynamic, NULL, options, false) && np_check_result(&problem, result) &&
        (dynamic->live >= 2 || np_fail(&problem.call, NEARPAIR_INVALID_POINTS,
                                       "a closest pair needs at least two points, but there %s",
                                       dynamic->live ? "is only one" : "are none")))
        np_closest_live_pair(&problem, dynamic, result);
    return np_call_end(&problem.call, error);
}
