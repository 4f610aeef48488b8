/* Asks for the closest pair of one small set after another, as a C program would. */
#include <nearpair.h>

/* The library is an argument, so that two builds can be compared. */
typedef nearpair_status closest_pair_fn(const nearpair_points *, const nearpair_points *,
                                        const nearpair_options *, nearpair_pair *,
                                        nearpair_error *);

nearpair_status loop_closest(closest_pair_fn *closest_pair, const double *data, size_t set_count,
                             size_t count, size_t dimension, double *distances) {
    for (size_t set = 0; set < set_count; set++) {
        const nearpair_points points = {
            .data = data + set * count * dimension, .count = count, .dimension = dimension};
        nearpair_pair pair;
        const nearpair_status status = closest_pair(&points, NULL, NULL, &pair, NULL);
        if (status != NEARPAIR_OK)
            return status;
        distances[set] = pair.distance;
    }
    return NEARPAIR_OK;
}
