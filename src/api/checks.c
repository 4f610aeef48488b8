/* Checks arguments. */
#include "api/checks.h"

#include <stdio.h>

#include "base/polling.h"
#include "input/labels.h"

bool np_check_distance(np_problem *problem, double distance, const char *name) {
    if (isnan(distance))
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "%s is NaN", name);
    return distance >= 0 || np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                                    "%s must not be negative, but is %g", name, distance);
}

bool np_check_radius(np_problem *problem, double radius) {
    return np_check_distance(problem, radius, "the radius");
}

bool np_check_k(np_problem *problem, uint64_t k) {
    return k >= 1 || np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "k must be at least 1");
}

bool np_check_sort(np_problem *problem, nearpair_sort sort) {
    return (unsigned)sort <= NEARPAIR_BY_INDEX ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "unknown sort %d", (int)sort);
}

static bool check_weights_of(np_problem *problem, size_t set, const double *weights) {
    np_call *call = &problem->call;
    for (size_t row = 0; weights && row < problem->sets[set].count; row++) {
        if (row % NP_STRETCH == 0 && !np_keep_going(call))
            return false;
        if (isfinite(weights[row]))
            continue;
        call->error.row = (int64_t)row;
        call->error.in_other = set == 1;
        return np_fail(call, NEARPAIR_INVALID_POINTS, "the weight of row %zu%s is %s", row,
                       set ? " of the other set" : "", isnan(weights[row]) ? "NaN" : "infinite");
    }
    return true;
}

bool np_check_weights(np_problem *problem, const double *weights, const double *other_weights) {
    if (other_weights && !problem->two_sets)
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "there are weights for a second set, but no second set");
    return check_weights_of(problem, 0, weights) && check_weights_of(problem, 1, other_weights);
}

bool np_check_no_labels(np_problem *problem, const char *query, const char *advice) {
    return !np_has_labels(problem) || np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                                              "%s takes no labels (by); %s", query, advice);
}

bool np_check_two_sets(np_problem *problem, const char *query) {
    return problem->two_sets ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "%s needs a second set", query);
}

bool np_check_result(np_problem *problem, const void *place) {
    if (!place)
        np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "a required argument is a null pointer");
    return place != NULL;
}

bool np_check_has_pairs(np_problem *problem, const char *question) {
    if (problem->pair_count > 0 || !np_check_points(problem))
        return np_ok(&problem->call);
    if (problem->two_sets)
        return np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                       "%s needs a point in each set, but they have %zu and %zu", question,
                       problem->sets[0].count, problem->sets[1].count);
    return np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                   "%s needs at least two points, but there %s", question,
                   problem->sets[0].count ? "is only one" : "are none");
}

bool np_check_row_radii(np_problem *problem, const double *radii) {
    if (problem->sets[0].count > 0 && !np_check_result(problem, radii))
        return false;
    for (size_t row = 0; row < problem->sets[0].count; row++)
        if (!(radii[row] >= 0)) {
            char name[48];
            snprintf(name, sizeof name, "the radius of row %zu", row);
            problem->call.error.row = (int64_t)row;
            return np_check_distance(problem, radii[row], name);
        }
    return true;
}
