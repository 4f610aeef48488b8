/* Checks what every call is given, and cleans up after it. */
#include "api/entry.h"

#include "base/system.h"
#include "base/team.h"

/* An older caller's struct is shorter. A newer one's is longer, which is fine if it asks for
 * nothing that this version would ignore. */
static bool copy_options(np_call *call, const nearpair_options *options) {
    const size_t known = sizeof call->options, implausible = 4096;
    if (options->size < sizeof options->size || options->size > implausible)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "options.size is %zu; set it to sizeof(nearpair_options)", options->size);
    for (size_t byte = known; byte < options->size; byte++)
        if (((const unsigned char *)options)[byte])
            return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                           "the options set a field that nearpair %s does not have",
                           NEARPAIR_VERSION);
    memcpy(&call->options, options, np_min_size(options->size, known));
    return true;
}

bool np_call_begin(np_call *call, const nearpair_options *options) {
    *call = (np_call){.error.row = -1, .phase = "start", .span_to = 1, .last_report = -INFINITY};
    np_call_resume(call);
    if (options && !copy_options(call, options))
        return false;

    nearpair_stats *stats = call->options.stats;
    if (stats && stats->size < sizeof stats->size) {
        call->options.stats = NULL;
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "stats.size is %zu; set it to sizeof(nearpair_stats)", stats->size);
    }
    if (call->options.allocator) {
        call->arena.allocator = *call->options.allocator;
        if (!call->arena.allocator.allocate || !call->arena.allocator.release)
            return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                           "an allocator needs both its allocate and release functions");
    }
    return true;
}

void np_call_resume(np_call *call) {
    call->calling_thread = np_this_thread();
}

nearpair_status np_call_pause(np_call *call, nearpair_error *error) {
    np_team_end(call);
    if (error)
        *error = call->error;
    return (nearpair_status)atomic_load(&call->status);
}

nearpair_status np_call_end(np_call *call, nearpair_error *error) {
    nearpair_status status = np_call_pause(call, error);
    np_arena_free_after(&call->arena, NULL, NULL);
    nearpair_stats *stats = call->options.stats;
    if (stats) {
        np_close_phase(call);
        call->stats.size = stats->size;
        call->stats.distances = atomic_load(&call->distances);
        memcpy(stats, &call->stats, np_min_size(stats->size, sizeof *stats));
    }
    return status;
}

bool np_problem_begin(np_problem *problem, const nearpair_points *points,
                      const nearpair_points *other, const nearpair_options *options) {
    np_call *call = &problem->call;
    nearpair_points *sets = problem->sets;
    problem->two_sets = other != NULL;
    sets[0] = sets[1] = (nearpair_points){0};
    if (!np_call_begin(call, options) || !np_keep_going(call) ||
        !np_check_set(call, points, &sets[0]) ||
        !np_check_set(call, other ? other : points, &sets[1]))
        return false;
    if (sets[0].dimension != sets[1].dimension)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "the two sets differ in dimension: %zu and %zu", sets[0].dimension,
                       sets[1].dimension);
    uint64_t count = sets[0].count;
    problem->pair_count = other ? count * sets[1].count : count * (count - 1) / 2;
    return np_space_init(call, sets[0].dimension, &problem->space);
}
