/* Rounds the centred points to floats as they are needed, and hands on every pair within the limit.
 */
#include "engines/dense/float_tiles.h"

#include "base/memory.h"
#include "base/paths.h"
#include "collect/shells.h"

enum { SAMPLED_PAIRS = 256, FEWEST_COLUMNS = 4 * NP_PANEL };

typedef struct np_float_worker {
    np_float_tile tile;
    float *rows, *panels, *column_squares;
} float_worker;

/* A sum of so many products in floats is wrong by at most this share of the two squared lengths.
 * The rest is for rounding the points, their squares, the key and its root. */
static double error_share(size_t axes) {
    return ((double)axes + 24) * 0x1p-24 * 1.01;
}

static bool lies_across(const np_coder *coder, const double *radii, size_t count, double length,
                        double slack) {
    size_t shell =
        np_first_at_least(radii, 0, count, np_distance_of_length(coder, np_max(length - slack, 0)));
    return shell < count && radii[shell] < np_distance_of_length(coder, length + slack);
}

/* Roughly the cycles that floats save on a pair of centred points. */
static double saving(const np_dense_search *search, const double *radii, size_t count,
                     const double *a, const double *b, const double squares[2]) {
    const np_coder *coder = &search->coder;
    double axes = (double)coder->space.axes, handing_on = 45, tightening = 80 + axes / 2;
    double length =
        sqrt(coder->kernels->squared_distance(a, NEARPAIR_DOUBLE, coder->space.axes, 1, b));
    double distance = np_distance_of_length(coder, length);
    double in_codes =
        (sqrt(squares[0]) + sqrt(squares[1])) * coder->steps_per_length * search->codes->error;
    double in_floats = error_share(coder->space.axes) * (squares[0] + squares[1]) / (2 * length);
    return (double)search->screened->axes / 32 - axes / 16 - 20 +
           handing_on * (distance > radii[0] && distance <= radii[count - 1]) +
           tightening * (lies_across(coder, radii, count, length, in_codes) -
                         lies_across(coder, radii, count, length, in_floats));
}

bool np_plan_float_tiles(const np_dense_search *search, const double *radii, size_t radius_count) {
    const np_coder *coder = &search->coder;
    if (search->bits || search->direct || coder->space.norm != NP_L2)
        return false;
    double total = 0, *points = NULL;
    if (radius_count > 1 && search->counts[0] >= FEWEST_COLUMNS)
        points = np_allocate(search->call, 2, coder->padded * sizeof *points);
    for (size_t pair = 0; points && pair < SAMPLED_PAIRS && np_keep_going(search->call); pair++) {
        double squares[2];
        for (size_t side = 0; side < 2; side++)
            squares[side] = np_centre_row(coder, &search->problem->sets[search->sets[side]],
                                          np_draw(2 * pair + side, search->counts[side]),
                                          points + side * coder->padded);
        total += saving(search, radii, radius_count, points, points + coder->padded, squares);
    }
    np_free(search->call, points);
    return np_takes(search->call, NP_PATH_FLOAT_TILES, total > 0);
}

bool np_prepare_float_block(np_tile_worker *mine, size_t panels) {
    np_call *call = mine->walk->search->call;
    size_t axes = mine->walk->search->coder.space.axes;
    float_worker *own = mine->floats = np_allocate(call, 1, sizeof *own);
    if (!own)
        return false;
    own->rows = np_allocate_zeroed(call, NP_PANEL, axes * sizeof(float));
    own->panels = np_allocate_zeroed(call, panels * NP_PANEL, axes * sizeof(float));
    own->column_squares = np_allocate_zeroed(call, panels * NP_PANEL, sizeof(float));
    return np_ok(call);
}

/* Returns the squared length. That of a wild point is infinite, so that its pairs have no bounds.
 */
NP_INLINE float round_point(np_tile_worker *mine, size_t side, size_t point, float *values,
                            size_t stride) {
    const np_dense_search *search = mine->walk->search;
    const nearpair_points *set = &search->problem->sets[search->sets[side]];
    double *centred = mine->shown.rows, square = np_centre_row(&search->coder, set, point, centred);
    size_t axes = search->coder.space.axes;
    if (!(square <= NP_LONGEST_CODED * NP_LONGEST_CODED)) {
        if (!np_row_is_valid(&search->coder, set, point, centred))
            mine->walk->found_invalid = true;
        memset(centred, 0, axes * sizeof *centred);
        square = INFINITY;
    }
    for (size_t axis = 0; axis < axes; axis++)
        values[axis * stride] = (float)centred[axis];
    return (float)square;
}

void np_take_float_block(np_tile_worker *mine, size_t block) {
    const np_dense_walk *walk = mine->walk;
    size_t axes = walk->search->coder.space.axes, first = block * walk->block_panels * NP_PANEL;
    size_t count = np_min_size(walk->block_panels * NP_PANEL, walk->column_count - first);
    if (mine->block == block)
        return;
    mine->block = block;
    mine->panel_count = np_divide_up(count, NP_PANEL);
    for (size_t at = 0; at < count && np_pace_rows(mine, 1); at++)
        mine->floats->column_squares[at] = round_point(
            mine, 0, first + at,
            mine->floats->panels + at / NP_PANEL * NP_PANEL * axes + at % NP_PANEL, NP_PANEL);
}

/* A row's pairs with the columns of a panel, from `skipped` on. */
static void hand_on_row(np_tile_worker *mine, size_t row, uint32_t point, size_t first_column,
                        size_t skipped, size_t count) {
    const np_dense_search *search = mine->walk->search;
    const np_coder coder = search->coder;
    const float *lows = mine->floats->tile.lows[row], *highs = mine->floats->tile.highs[row];
    const bool swapped = search->sets[0] > search->sets[1];
    const double reach = mine->walk->reach;
    np_dense_hit *hit = mine->hits;
    for (size_t at = skipped; at < count; at++) {
        uint32_t column = (uint32_t)(first_column + at);
        double low = np_distance_of_length(&coder, np_max(lows[at] - coder.floor, 0));
        double high = np_distance_of_length(&coder, highs[at] + coder.floor);
        *hit = (np_dense_hit){swapped ? point : column, swapped ? column : point, {low, high}};
        hit += low <= reach;
    }
    mine->compared += count - np_min_size(skipped, count);
    mine->hit_count = (size_t)(hit - mine->hits);
    np_hand_on_hits(mine);
}

void np_compare_floats(np_tile_worker *mine, size_t row_panel) {
    const np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    float_worker *own = mine->floats;
    np_float_tile *tile = &own->tile;
    size_t axes = search->coder.space.axes, first_row = row_panel * NP_PANEL;
    size_t first_panel = mine->block * walk->block_panels;
    tile->rows = own->rows;
    tile->row_count = np_min_size(NP_PANEL, search->counts[1] - first_row);
    tile->axes = axes;
    tile->error_share = (float)error_share(axes);
    for (size_t row = 0; row < tile->row_count; row++)
        tile->row_squares[row] = round_point(mine, 1, first_row + row, own->rows + row * axes, 1);

    bool in_own_block = walk->triangle && row_panel / NP_BLOCK_PANELS == mine->block;
    for (size_t number = in_own_block ? row_panel - first_panel : 0;
         number < mine->panel_count && !walk->found_invalid && np_ok(search->call); number++) {
        size_t first_column = (first_panel + number) * NP_PANEL;
        bool same = in_own_block && first_column == first_row;
        tile->panel = own->panels + number * NP_PANEL * axes;
        tile->column_squares = own->column_squares + number * NP_PANEL;
        search->coder.kernels->bound_lengths(tile);
        for (size_t row = 0; row < tile->row_count; row++)
            hand_on_row(mine, row, (uint32_t)(first_row + row), first_column, same ? row + 1 : 0,
                        np_min_size(NP_PANEL, walk->column_count - first_column));
    }
}
