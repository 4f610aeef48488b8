/* The exported functions that stream the pairs within a radius. */
#include "api/checks.h"
#include "api/entry.h"
#include "base/memory.h"
#include "collect/results.h"
#include "plan/engines.h"

struct nearpair_cursor {
    np_problem problem;
    np_query query; /* with no stream if there are no pairs */
};

/* A cursor holds a call, so its own memory comes from a brief call before that one. */
static nearpair_status allocate_cursor(const nearpair_options *options, nearpair_cursor **cursor,
                                       nearpair_error *error) {
    np_problem brief;
    if (np_call_begin(&brief.call, options) && np_check_result(&brief, cursor) && cursor) {
        *cursor = np_allocate_zeroed(&brief.call, 1, sizeof **cursor);
        np_detach(&brief.call, *cursor);
    }
    return np_call_end(&brief.call, error);
}

/* The caller's arrays need not outlast the opening. */
static bool copy_condition(np_problem *problem) {
    np_condition *condition = &problem->condition;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        size_t count = problem->sets[set].count;
        condition->colors[set] =
            np_copy_of(&problem->call, condition->colors[set], count, sizeof(int64_t));
        condition->radii[set] =
            np_copy_of(&problem->call, condition->radii[set], count, sizeof(double));
    }
    condition->colors[1] = condition->colors[problem->two_sets];
    condition->radii[1] = condition->radii[problem->two_sets];
    return np_ok(&problem->call);
}

nearpair_status nearpair_cursor_open_within(const nearpair_points *points,
                                            const nearpair_points *other, double radius,
                                            const nearpair_options *options,
                                            nearpair_cursor **cursor, nearpair_error *error) {
    if (cursor)
        *cursor = NULL;
    nearpair_status status = allocate_cursor(options, cursor, error);
    if (!cursor || !*cursor)
        return status;
    np_problem *problem = &(*cursor)->problem;
    (*cursor)->query = (np_query){.kind = NP_QUERY_STREAM, .radius = radius};
    if (np_problem_begin(problem, points, other, options) && np_check_radius(problem, radius) &&
        copy_condition(problem))
        np_ask(problem, &(*cursor)->query, "streaming the pairs within a radius");
    status = np_call_pause(&problem->call, error);
    if (status != NEARPAIR_OK) {
        nearpair_cursor_close(*cursor);
        *cursor = NULL;
    }
    return status;
}

nearpair_status nearpair_cursor_next(nearpair_cursor *cursor, nearpair_pairs *chunk,
                                     nearpair_error *error) {
    if (chunk)
        *chunk = (nearpair_pairs){0};
    if (!cursor) {
        if (error)
            *error = (nearpair_error){.row = -1, .message = "the cursor is a null pointer"};
        return NEARPAIR_INVALID_ARGUMENT;
    }
    np_call *call = &cursor->problem.call;
    nearpair_pairs pairs = {0};
    np_call_resume(call);
    if (np_check_result(&cursor->problem, chunk) && np_keep_going(call) && cursor->query.stream)
        cursor->query.stream->next(cursor->query.stream, &pairs);
    np_pairs_hand_over(call, &pairs, chunk);
    return np_call_pause(call, error);
}

void nearpair_cursor_close(nearpair_cursor *cursor) {
    if (!cursor)
        return;
    np_call_end(&cursor->problem.call, NULL);
    np_free_detached(cursor);
}

nearpair_status nearpair_stream_pairs_within(const nearpair_points *points,
                                             const nearpair_points *other, double radius,
                                             const nearpair_options *options,
                                             nearpair_pairs_fn consume, void *context,
                                             nearpair_error *error) {
    nearpair_cursor *cursor = NULL;
    nearpair_status status = nearpair_cursor_open_within(points, other, radius, options,
                                                         consume ? &cursor : NULL, error);
    for (bool wanted = consume && status == NEARPAIR_OK; wanted;) {
        nearpair_pairs chunk;
        status = nearpair_cursor_next(cursor, &chunk, error);
        wanted = chunk.count > 0 && consume(context, &chunk) == 0;
        nearpair_pairs_free(&chunk);
    }
    nearpair_cursor_close(cursor);
    return status;
}
