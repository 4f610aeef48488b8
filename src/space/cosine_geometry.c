/* The cosine's row of the table. */
#include "space/cosine.h"

#include "space/bounds.h"
#include "space/keys.h"

#include <stdio.h>

static double cosine_distance(const np_point_pair *pair) {
    return np_cosine_of_key(np_accumulate(NP_L2, pair->space->axes, np_open_difference, pair));
}

static void explain(const np_space *space, const double *point, char *words, size_t size) {
    (void)space, (void)point;
    snprintf(words, size, "is all zeros, and so has no cosine distance");
}

static np_limit limit_at(const np_space *space, double distance) {
    (void)space;
    return (np_limit){distance, np_key_of_cosine(distance), np_key_of_cosine(distance)};
}

static np_range bound_distances(const np_space *space, const double *a, const double *b) {
    return (np_range){np_cosine_of_key(np_general_gap(space, a, b, INFINITY)), NAN};
}

const np_geometry np_cosine_geometry = {.description = "with the cosine metric",
                                        .distance = cosine_distance,
                                        .is_cosine = true,
                                        .explain = explain,
                                        .limit_at = limit_at,
                                        .bound_distances = bound_distances};
