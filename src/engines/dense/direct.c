/* Compares a very few points with the caller's rows as they lie, which is quicker than coding them.
 */
#include "engines/dense/sums.h"
#include "engines/dense/worker.h"

/* False if the row is not valid. */
static bool compare_row(np_tile_worker *mine, const nearpair_points *set, size_t row) {
    const np_dense_search *search = mine->walk->search;
    const np_coder *coder = &search->coder;
    size_t axes = coder->space.axes;
    np_plain_row plain = np_plain_row_of(coder, set, row, mine->shown.rows,
                                         search->direct + search->counts[0] * axes);
    bool is_in_range = true;
    for (size_t column = 0; column < search->counts[0]; column++) {
        np_bounds distance = np_bound_by_sum(coder, plain, search->direct + column * axes);
        is_in_range &= distance.high < INFINITY;
        np_note_hit(mine, (uint32_t)column, (uint32_t)row, distance);
    }
    return is_in_range || np_row_is_valid(coder, set, row, mine->shown.rows);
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
