/* Compares a very few points with the caller's rows as they lie, which is quicker than coding them.
 * The sums of squares are the one distance's but for their order, and so lie within `axes`
 * roundings of it. */
#include "engines/dense/worker.h"

/* With the cosine metric each row's length is as uncertain, which moves the row. */
static np_bounds bound_sum(const np_coder *coder, double sum) {
    if (!np_sum_is_safe(sum))
        return (np_bounds){0, INFINITY};
    bool cosine = coder->space.geometry->is_cosine;
    double length = sqrt(sum),
           error = ((double)coder->space.axes + 8) * 0x1p-51 * (length + cosine);
    double low = np_max(length - error, 0), high = length + error;
    return cosine ? (np_bounds){np_cosine_of_key(low * low), np_cosine_of_key(high * high)}
                  : (np_bounds){low, high};
}

/* False if the row is not valid. */
static bool compare_row(np_tile_worker *mine, const nearpair_points *set, size_t row) {
    const np_dense_search *search = mine->walk->search;
    const np_coder *coder = &search->coder;
    size_t axes = coder->space.axes;
    const void *values = np_address_of(set, row);
    nearpair_type type = set->type;
    if (np_type_size(type) < sizeof(float) || set->axis_stride != (ptrdiff_t)np_type_size(type)) {
        np_widen_row(coder, set, row, mine->shown.rows);
        values = mine->shown.rows;
        type = NEARPAIR_DOUBLE;
    }
    double factor = 1;
    if (coder->space.geometry->is_cosine) {
        double square = coder->kernels->squared_distance(values, type, axes, 1,
                                                         search->direct + search->counts[0] * axes);
        factor = np_sum_is_safe(square) ? 1 / sqrt(square) : NAN;
    }
    bool is_plain = true;
    for (size_t column = 0; column < search->counts[0]; column++) {
        double sum = coder->kernels->squared_distance(values, type, axes, factor,
                                                      search->direct + column * axes);
        is_plain &= np_sum_is_safe(sum);
        np_note_hit(mine, (uint32_t)column, (uint32_t)row, bound_sum(coder, sum));
    }
    return is_plain || np_row_is_valid(coder, set, row, mine->shown.rows);
}

void np_compare_directly(np_tile_worker *mine, size_t row_panel) {
    const np_dense_search *search = mine->walk->search;
    const nearpair_points *set = &search->problem->sets[search->sets[1]];
    size_t first = row_panel * NP_PANEL, end = np_min_size(first + NP_PANEL, set->count);
    for (size_t row = first; row < end; row++) {
        np_prefetch_row(set, np_min_size(row + NP_ROWS_AHEAD, set->count - 1));
        if (!compare_row(mine, set, row)) {
            mine->walk->found_invalid = true;
            return;
        }
        np_hand_on_hits(mine);
    }
    mine->compared += (end - first) * search->counts[0];
}
