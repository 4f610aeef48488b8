/* Checks arguments. */
#include "api/checks.h"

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

bool np_check_result(np_problem *problem, const void *place) {
    if (!place)
        np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT, "a required argument is a null pointer");
    return place != NULL;
}

bool np_has_pairs(np_problem *problem) {
    if (problem->pair_count == 0)
        np_check_points(problem);
    return problem->pair_count > 0;
}

bool np_check_has_pairs(np_problem *problem, const char *question) {
    if (np_has_pairs(problem))
        return true;
    if (problem->two_sets)
        return np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                       "%s needs a point in each set, but they have %zu and %zu", question,
                       problem->sets[0].count, problem->sets[1].count);
    return np_fail(&problem->call, NEARPAIR_INVALID_POINTS,
                   "%s needs at least two points, but there %s", question,
                   problem->sets[0].count ? "is only one" : "are none");
}
