/* Compares a block of columns with a panel of rows.
 *
 * With h bits differing and t ones in all, a Jaccard distance is 2h / (t + h). That is within d if
 * h <= s t, where s = d / (2 - d). If d is a pair's own distance, s is a fraction whose denominator
 * is at most twice the bits of a row. So a pair on either side of it has h at least one over that
 * from s t, and an offset of so much parts it from the pairs that tie. */
#include "base/memory.h"
#include "engines/dense/bits/tables.h"
#include "engines/dense/bits/worker.h"

#define FLOAT_MARGIN 0x1p-21

enum { MOST_COLUMNS_SINGLY = 2 };

_Static_assert(NP_BIT_COLUMNS == NP_BLOCK_PANELS * NP_PANEL, "a block is one scan");

static const nearpair_points *side_of(const np_dense_search *search, size_t side) {
    return &search->problem->sets[search->sets[side]];
}

bool np_prepare_bit_block(np_tile_worker *mine) {
    const np_dense_search *search = mine->walk->search;
    np_bit_worker *own = mine->bits = np_allocate_zeroed(search->call, 1, sizeof *own);
    if (!own)
        return false;
    own->scan.stride =
        np_divide_up(np_min_size(mine->walk->column_count, NP_BIT_COLUMNS), NP_MAX_FLOAT_LANES) *
            NP_MAX_FLOAT_LANES +
        NP_MAX_FLOAT_LANES;
    own->scan.words = np_bit_words(&search->coder.space);
    own->scan.word_step = sizeof(uint32_t);
    own->scan.is_jaccard = np_is_jaccard(&search->coder.space);
    own->packed =
        np_allocate_zeroed(search->call, own->scan.stride, own->scan.words * sizeof *own->packed);
    return own->packed != NULL;
}

/* `side` is 1 for a threshold that must hold every pair within the distance, and -1 for one that
 * must hold no other. `tie` moves it past the pairs at just that distance, down or up. */
static void set_threshold(const np_tile_worker *mine, double distance, int side, int tie,
                          np_bit_thresholds *thresholds, size_t at) {
    double bits = 32 * (double)mine->bits->scan.words;
    if (!mine->bits->scan.is_jaccard) {
        thresholds->offsets[at] =
            (float)((distance < 0 ? -1 : (int32_t)np_min(distance, bits)) + tie);
        return;
    }
    distance = np_min(distance, 1);
    thresholds->slopes[at] =
        distance < 0 ? 0 : (float)(distance / (2 - distance) * (1 + side * FLOAT_MARGIN));
    thresholds->offsets[at] = (float)(distance < 0 ? tie - 1 : tie * 0.49 / bits);
}

/* For the rows from the last one on. */
static void renew_column(np_tile_worker *mine, size_t at) {
    const np_dense_walk *walk = mine->walk;
    np_bit_worker *own = mine->bits;
    uint32_t point = own->points[at];
    double limit = np_limit_of(walk, point),
           floor = walk->goal.floor ? np_load_limit(walk->goal.floor) : 0;
    int loses_ties = np_loses_ties(walk, point, (uint32_t)own->last_row);
    set_threshold(mine, limit, 1, walk->goal.floor ? 0 : -loses_ties, &own->columns, at);
    if (walk->goal.floor)
        set_threshold(mine, floor, -1, loses_ties, &own->floor, at);
}

/* An empty row counts as half a one, so that two such are not taken for a tie with any limit. */
static void count_ones(const np_tile_worker *mine, const nearpair_points *set, size_t first,
                       size_t count, float *ones) {
    const np_dense_search *search = mine->walk->search;
    uint32_t counts[NP_PANEL];
    if (!mine->bits->scan.is_jaccard)
        return;
    search->bits->differ(NULL, np_address_of(set, first), set->point_stride, count,
                         np_padded_bytes(&search->coder.space), counts);
    for (size_t at = 0; at < count; at++)
        ones[at] = counts[at] > 0 || mine->walk->goal.floor ? (float)counts[at] : 0.5f;
}

void np_take_bit_block(np_tile_worker *mine, size_t block) {
    const np_dense_walk *walk = mine->walk;
    const nearpair_points *set = side_of(walk->search, 0);
    np_bit_worker *own = mine->bits;
    size_t first = block * NP_BIT_COLUMNS;
    own->last_row = SIZE_MAX;
    own->count = np_min_size(NP_BIT_COLUMNS, walk->column_count - first);
    for (size_t at = 0; mine->block != block && at < own->count && np_pace_rows(mine, 1); at++) {
        own->points[at] =
            walk->goal.members ? walk->goal.members[first + at] : (uint32_t)(first + at);
        for (size_t word = 0; word < own->scan.words; word++)
            memcpy(own->packed + word * own->scan.stride + at,
                   np_address_of(set, own->points[at]) + word * sizeof(uint32_t), sizeof(uint32_t));
        count_ones(mine, set, own->points[at], 1, own->columns.ones + at);
    }
    mine->block = block;
}

static void consider_pair(np_tile_worker *mine, uint32_t column, uint32_t row, double distance) {
    const uint32_t *labels = mine->walk->goal.labels;
    if (!labels || labels[column] != labels[row])
        np_note_bit_hit(mine, column, row, distance);
}

/* A vector of columns would be mostly empty. */
static void compare_singly(np_tile_worker *mine, size_t first_row, size_t count) {
    const np_dense_search *search = mine->walk->search;
    for (size_t at = 0; at < mine->bits->count; at++) {
        uint32_t point = mine->bits->points[at];
        double distances[NP_PANEL], limit = np_limit_of(mine->walk, point);
        np_bit_distances(search->bits, &search->coder.space,
                         np_address_of(side_of(search, 0), point), side_of(search, 1), first_row,
                         count, distances);
        for (size_t row = 0; row < count; row++)
            if (distances[row] <= limit)
                consider_pair(mine, point, (uint32_t)(first_row + row), distances[row]);
    }
    np_hand_on_hits(mine);
    mine->compared += count * mine->bits->count;
}

/* Rows `first` on of the panel, which starts at the worker's last row. */
static void scan_rows(np_tile_worker *mine, size_t first, size_t count) {
    const np_dense_walk *walk = mine->walk;
    np_bit_worker *own = mine->bits;
    np_bit_scan *scan = &own->scan;
    size_t first_row = own->last_row + first;
    scan->is_triangle = walk->triangle && first_row / NP_BIT_COLUMNS == mine->block;
    size_t skipped = scan->is_triangle ? first_row % NP_BIT_COLUMNS + 1 : 0;
    for (size_t row = 0; row < count; row++)
        scan->rows[row] = np_address_of(side_of(walk->search, 1), first_row + row);
    scan->row_count = count;
    scan->columns = own->packed + skipped;
    scan->column_count = own->count - skipped;
    scan->row_terms = np_bit_terms_from(&own->rows, first);
    scan->column_terms = np_bit_terms_from(&own->columns, skipped);
    if (walk->goal.floor)
        scan->floor = np_bit_terms_from(&own->floor, skipped);
    mine->compared += count * scan->column_count - scan->is_triangle * count * (count - 1) / 2;

    size_t hits = walk->search->bits->scan(scan);
    for (const struct np_bit_hit *hit = scan->hits; hit < scan->hits + hits; hit++) {
        uint32_t ones = (uint32_t)scan->column_terms.ones[hit->column] +
                        (uint32_t)scan->row_terms.ones[hit->row];
        consider_pair(mine, own->points[skipped + hit->column], (uint32_t)(first_row + hit->row),
                      np_bit_distance(scan->is_jaccard, hit->differing, ones));
    }
    np_hand_on_hits(mine);
    for (size_t hit = 0; walk->goal.last_wanted && hit < hits; hit++)
        renew_column(mine, skipped + scan->hits[hit].column);
}

void np_compare_bits(np_tile_worker *mine, size_t row_panel) {
    const np_dense_walk *walk = mine->walk;
    np_bit_worker *own = mine->bits;
    size_t first_row = row_panel * NP_PANEL,
           count = np_min_size(NP_PANEL, walk->search->counts[1] - first_row);
    if (own->count <= MOST_COLUMNS_SINGLY && !walk->triangle) {
        compare_singly(mine, first_row, count);
        return;
    }
    bool goes_back = first_row < own->last_row; /* to rows that may win ties */
    own->last_row = first_row;
    if (goes_back) {
        float greatest = 0;
        for (size_t at = 0; at < own->count; at++) {
            renew_column(mine, at);
            greatest = own->columns.offsets[at] > greatest ? own->columns.offsets[at] : greatest;
        }
        own->scan.first_words = np_first_words(walk->search, greatest);
    }
    count_ones(mine, side_of(walk->search, 1), first_row, count, own->rows.ones);
    for (size_t at = 0; at < count; at++) {
        uint32_t point = (uint32_t)(first_row + at);
        double limit = np_is_mutual(walk) ? np_limit_of(walk, point) : -1;
        set_threshold(mine, limit, 1,
                      -(np_is_mutual(walk) && np_loses_ties(walk, point, own->points[0])),
                      &own->rows, at);
    }
    for (size_t first = 0; first < count; first += NP_BIT_ROWS)
        scan_rows(mine, first, np_min_size(NP_BIT_ROWS, count - first));
    mine->shown.below += own->scan.below;
    own->scan.below = 0;
}
