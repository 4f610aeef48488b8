/* Turns distances into bounds on keys. */
#include "space/keys.h"

#include "space/cell.h"

/* Covers the kernels' approximate powers, and rounding in any dimension up to the limit. */
#define RELATIVE_ERROR 1e-8

/* The most that underflow can take from the root of a sum of squares. */
#define UNDERFLOW_ERROR 0x1p-440

static np_scale scale_with_cell(const np_cell *cell, np_scale scale) {
    if (cell->shortest < NP_LEAST_ORDINARY)
        return NP_EXTREME;
    for (size_t shift = 0; shift < cell->shift_count; shift++)
        for (size_t axis = 0; axis < cell->lattice.dimension; axis++) {
            double size = fabs(cell->shifts[shift][axis]);
            if (size > NP_MOST_ORDINARY)
                return NP_EXTREME;
            if (size > 0 && size < NP_LEAST_ORDINARY && scale == NP_ORDINARY)
                scale = NP_FEW_EXTREME;
        }
    return scale;
}

bool np_is_ordinary(const np_cell *cell) {
    return scale_with_cell(cell, NP_ORDINARY) == NP_ORDINARY;
}

void np_choose_keys(np_space *space, np_scale scale) {
    space->key_norm = space->norm;
    bool is_embedded = !space->geometry->is_lp;
    space->keys_are_exact = space->norm != NP_LP && !is_embedded;
    if (space->norm != NP_L2 || is_embedded)
        return;
    if (space->geometry->walls == NP_SKEWED_WALLS)
        scale = scale_with_cell(space->cell, scale);
    space->keys_are_exact = scale == NP_ORDINARY;
    if (scale == NP_EXTREME)
        space->key_norm = NP_LP; /* whose kernel scales each pair by its largest difference */
}

/* Several squares round to one root: this is the largest whose root is within the distance. */
static double largest_square(double distance) {
    if (distance < 0x1p-500 || distance > 0x1p500)
        return distance < 1 ? 0 : INFINITY;       /* no exact key lies out there */
    uint64_t bits = np_bits(distance * distance); /* whose root is the distance */
    while (sqrt(np_from_bits(bits + 1)) <= distance)
        bits++;
    return np_from_bits(bits);
}

np_limit np_squared_limit(double distance, double root, double error) {
    double low = root - error, high = root + error;
    double largest = 0x1p500; /* beyond which a key may have overflowed */
    low = np_min(low, largest);
    return (np_limit){distance, low > 0 ? low * low : -1, high < largest ? high * high : INFINITY};
}

np_limit np_limit_at(const np_space *space, double distance) {
    if (distance < 0 || isinf(distance))
        return (np_limit){distance, distance, distance};
    if (space->geometry->limit_at)
        return space->geometry->limit_at(space, distance);
    /* Keys that under- or overflowed are far from these limits, whatever they should have been. */
    bool safe_square =
        space->key_norm == NP_L2 && distance >= NP_LEAST_ORDINARY && distance <= NP_MOST_ORDINARY;
    if (space->keys_are_exact || safe_square) {
        double key = space->key_norm == NP_L2 ? largest_square(distance) : distance;
        return (np_limit){distance, key, key};
    }
    double error = distance * RELATIVE_ERROR;
    if (space->key_norm == NP_L2)
        return np_squared_limit(distance, distance, error + UNDERFLOW_ERROR);
    if (distance > 0) /* zero is exact, and subnormal keys round coarsely */
        error += 2 * DBL_TRUE_MIN;
    return (np_limit){distance, distance - error, distance + error};
}

/* With an error e in each of two roots, (r + 2e)^2 <= r^2 (1 + m) + 4e^2 (1 + 1 / m) for any m. */
np_key_margin np_key_margin_of(const np_space *space) {
    if (space->keys_are_exact || space->key_norm != NP_L2)
        return (np_key_margin){0, 4 * DBL_MIN};
    double error = np_max(space->geometry->root_error, UNDERFLOW_ERROR);
    return (np_key_margin){space->geometry->margin_growth,
                           16 * error * error / (NP_LEAST_KEY_FACTOR - 1)};
}
