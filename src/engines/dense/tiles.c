/* Compares a block of columns with a panel of rows, a tile at a time. */
#include "engines/dense/worker.h"

enum { MOST_COLUMNS_SINGLY = 3 };

/* Sets the allowances of some of a panel's points. */
static void renew_allowances(const np_dense_walk *walk, np_tile_side *side, uint64_t places) {
    const np_dense_search *search = walk->search;
    double error = np_max(search->screened->error, search->order.error);
    float growth = search->narrow->values ? (float)(1 + 2 * search->narrow_share) : 1;
    while (places) {
        size_t place = np_take_row(&places);
        float allowance = np_allowance(&search->coder, error, side->wide_steps[place],
                                       np_limit_of(walk, side->points[place])) *
                          growth;
        side->terms.allowances[place] = allowance;
        side->greatest_allowance = (float)np_max(side->greatest_allowance, allowance);
    }
}

static void list_points(const uint32_t *order, size_t all, size_t number, np_tile_side *side) {
    size_t first = number * NP_PANEL;
    side->count = np_min_size(NP_PANEL, all - first);
    for (size_t place = 0; place < side->count; place++)
        side->points[place] = order ? order[first + place] : (uint32_t)(first + place);
}

/* Sets the terms of a point, which is number `point` of some codes, and returns what is multiplied.
 */
NP_INLINE const void *take_point(const np_dense_search *search, const np_codes *codes,
                                 const np_narrow_codes *narrow, size_t point, np_tile_side *side,
                                 size_t place) {
    side->terms.steps[place] = side->wide_steps[place] = codes->sizes[point].step;
    if (!narrow->values) {
        side->terms.halves[place] = np_half_term(&search->coder, codes->sizes[point]);
        return np_codes_at(codes, point);
    }
    side->terms.steps[place] = narrow->sizes[point].step;
    side->terms.halves[place] = np_narrow_half_term(narrow->sizes[point], search->narrow_share);
    side->sums[place] = narrow->sizes[point].sum;
    return np_narrow_codes_at(narrow, point);
}

static void pack_block(np_tile_worker *mine, size_t block) {
    const np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    const np_codes *codes = &search->screened[0];
    size_t first = block * walk->block_panels, words = np_words_of(search);
    uint32_t flip = search->narrow->values ? search->narrow_kernels->column_flip : 0;
    mine->block = block;
    mine->panel_count =
        np_min_size(walk->block_panels, np_divide_up(walk->column_count, NP_PANEL) - first);
    for (size_t at = 0; at < mine->panel_count && np_keep_going(search->call); at++) {
        np_tile_side *columns = &mine->columns[at];
        list_points(walk->goal.members ? walk->goal.members : search->order.points,
                    walk->column_count, first + at, columns);
        for (size_t place = 0; place < columns->count; place++) {
            const char *values =
                take_point(search, codes, search->narrow, columns->points[place], columns, place);
            uint32_t *packed = mine->packed + at * words * NP_PANEL + place, word;
            for (size_t number = 0; number < words; number++) {
                memcpy(&word, values + number * sizeof word, sizeof word);
                packed[number * NP_PANEL] = word ^ flip;
            }
        }
    }
}

/* False if one of the rows is not valid. */
static bool take_rows(np_tile_worker *mine) {
    const np_dense_search *search = mine->walk->search;
    const nearpair_points *set = &search->problem->sets[search->sets[1]];
    const np_codes *codes = mine->streamed.values ? &mine->streamed : &search->screened[1];
    np_tile_side *rows = &mine->rows;
    for (size_t place = 0; place < rows->count; place++) {
        size_t point = rows->points[place];
        if (mine->streamed.values) {
            np_prefetch_row(set, np_min_size(point + NP_ROWS_AHEAD, set->count - 1));
            if (!np_encode_row(&search->coder, set, point, mine->shown.rows, codes, place))
                return false;
            point = place;
        }
        mine->tile.rows[place] = take_point(search, codes, &search->narrow[1], point, rows, place);
        __builtin_prefetch(mine->tile.rows[place]);
    }
    for (size_t place = rows->count; place < NP_PANEL; place++)
        mine->tile.rows[place] = mine->tile.rows[0];
    mine->tile.row_count = rows->count;
    mine->tile.words = np_words_of(search);
    return true;
}

/* Bounds a pair that has passed the screen by its whole codes, and keeps it if that is no bar. */
static void consider_pair(np_tile_worker *mine, size_t row, size_t column, uint32_t column_point) {
    const np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    const np_codes *codes = search->codes;
    uint32_t point = mine->rows.points[row];
    if (walk->goal.labels && walk->goal.labels[point] == walk->goal.labels[column_point])
        return;
    np_bounds distance =
        np_screens_roughly(search)
            ? np_bound_points(&search->coder, &codes[0], column_point, &codes[1], point)
            : np_bound_pair(&search->coder, codes->error, codes[0].sizes[column_point],
                            mine->streamed.values ? mine->streamed.sizes[row]
                                                  : codes[1].sizes[point],
                            mine->tile.products[row][column]);
    np_note_hit(mine, column_point, point, distance);
}

/* A vector of columns would be mostly empty. */
static void multiply_singly(np_tile_worker *mine, const np_tile_side *columns) {
    const np_dense_search *search = mine->walk->search;
    const np_codes *codes = &search->screened[0];
    const np_narrow_codes *narrow = &search->narrow[0];
    np_tile *tile = &mine->tile;
    for (size_t row = 0; row < tile->row_count; row++)
        for (size_t column = 0; column < columns->count; column++) {
            size_t point = columns->points[column];
            tile->products[row][column] =
                narrow->values
                    ? search->narrow_kernels->product(np_narrow_codes_at(narrow, point),
                                                      tile->rows[row], mine->rows.sums[row],
                                                      narrow->padded)
                    : np_product(&search->coder, np_codes_at(codes, point), tile->rows[row],
                                 codes->padded);
        }
}

/* For each row, the columns that are surely within the floor. */
static void find_below(np_tile_worker *mine, const np_tile_side *columns,
                       uint64_t below[NP_PANEL]) {
    const np_dense_search *search = mine->walk->search;
    double floor = np_load_limit(mine->walk->goal.floor), error = search->codes->error;
    np_terms terms[2];
    if (np_inner_terms(&search->coder, error, floor, &mine->rows.terms, &terms[0]) &&
        np_inner_terms(&search->coder, error, floor, &columns->terms, &terms[1]) &&
        search->coder.kernels->screen(&mine->tile, &terms[0], &terms[1], false))
        memcpy(below, mine->tile.passed, sizeof mine->tile.passed);
    else
        memset(below, 0, sizeof mine->tile.passed);
}

/* If the rows are the `same` points as the columns, each meets the later ones. */
static void compare_panels(np_tile_worker *mine, size_t number, bool same) {
    const np_dense_walk *walk = mine->walk;
    const np_coder *coder = &walk->search->coder;
    np_tile *tile = &mine->tile;
    np_tile_side *columns = &mine->columns[number];
    tile->panel = mine->packed + number * tile->words * NP_PANEL;
    tile->column_count = columns->count;
    mine->compared +=
        same ? columns->count * (columns->count - 1) / 2 : columns->count * tile->row_count;
    if (columns->count <= MOST_COLUMNS_SINGLY)
        multiply_singly(mine, columns);
    else if (walk->search->narrow->values)
        walk->search->narrow_kernels->multiply(tile, mine->rows.sums);
    else
        coder->kernels->norms[coder->space.norm].multiply(tile);
    if (!coder->kernels->screen(tile, &mine->rows.terms, &columns->terms, np_is_mutual(walk)))
        return;
    uint64_t rows_met = 0, columns_met = 0, within[NP_PANEL], below[NP_PANEL];
    memcpy(within, tile->passed, sizeof within);
    if (walk->goal.floor)
        find_below(mine, columns, below);
    for (size_t row = 0; row < tile->row_count; row++) {
        uint64_t passed = within[row] & ~(same ? np_first_rows(row + 1) : 0);
        if (passed && walk->goal.floor) {
            mine->shown.below += np_count_bits(passed & below[row]);
            passed &= ~below[row];
        }
        if (!passed)
            continue;
        rows_met |= (uint64_t)1 << row;
        columns_met |= passed;
        while (passed) {
            size_t column = np_take_row(&passed);
            consider_pair(mine, row, column, columns->points[column]);
        }
        if (mine->hit_count > NP_MAX_DENSE_HITS - NP_PANEL)
            np_hand_on_hits(mine);
    }
    np_hand_on_hits(mine);
    renew_allowances(walk, columns, columns_met);
    if (np_is_mutual(walk))
        renew_allowances(walk, &mine->rows, rows_met);
}

static bool is_too_far(const np_tile_worker *mine, size_t row_panel, size_t number) {
    const np_dense_walk *walk = mine->walk;
    const np_panel_box *boxes = walk->search->order.boxes;
    if (!boxes || !walk->triangle)
        return false;
    float least =
        np_least_allowance(&boxes[row_panel], &boxes[mine->block * NP_BLOCK_PANELS + number]);
    return least > mine->columns[number].greatest_allowance &&
           least > mine->rows.greatest_allowance;
}

void np_compare_by_tiles(np_tile_worker *mine, size_t row_panel) {
    np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    size_t first = mine->block * walk->block_panels;
    bool in_own_block = walk->triangle && row_panel / NP_BLOCK_PANELS == mine->block;
    size_t number = in_own_block ? row_panel - first : 0;
    mine->rows.greatest_allowance = 0;
    while (!np_is_mutual(walk) && number < mine->panel_count && is_too_far(mine, row_panel, number))
        number++;
    if (number == mine->panel_count)
        return;
    list_points(search->order.points, search->counts[1], row_panel, &mine->rows);
    if (!take_rows(mine)) {
        walk->found_invalid = true;
        return;
    }
    if (np_is_mutual(walk))
        renew_allowances(walk, &mine->rows, np_first_rows(mine->rows.count));
    for (; number < mine->panel_count; number++)
        if (!is_too_far(mine, row_panel, number))
            compare_panels(mine, number, in_own_block && first + number == row_panel);
}

void np_take_block(np_tile_worker *mine, size_t block) {
    if (mine->block != block)
        pack_block(mine, block);
    for (size_t at = 0; at < mine->panel_count; at++) {
        mine->columns[at].greatest_allowance = 0;
        renew_allowances(mine->walk, &mine->columns[at], np_first_rows(mine->columns[at].count));
    }
}
