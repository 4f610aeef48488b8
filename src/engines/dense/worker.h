/* One thread's part in a dense walk. Only the walk's own files see this. */
#ifndef NP_DENSE_WORKER_H
#define NP_DENSE_WORKER_H

#include "base/polling.h"
#include "engines/dense/goal.h"

enum { NP_BLOCK_PANELS = 8, NP_ROWS_AHEAD = 4 };

/* One side of a tile. */
typedef struct {
    np_terms terms;
    float wide_steps[NP_PANEL];
    int32_t sums[NP_PANEL]; /* of narrow codes */
    uint32_t points[NP_PANEL];
    size_t count;
    float greatest_allowance; /* or more: limits only fall */
} np_tile_side;

typedef struct np_tile_worker {
    np_tile tile;
    np_tile_side rows;
    np_dense_worker shown;
    np_held_row held;
    np_dense_walk *walk;
    size_t block, panel_count; /* the columns that are packed */
    np_tile_side *columns;
    uint32_t *packed;
    np_codes streamed;              /* a panel of rows, if they are coded as they come */
    struct np_bit_worker *bits;     /* in place of the last four */
    struct np_float_worker *floats; /* or of the last three */
    uint64_t compared;
    size_t since_poll, hit_count;
    np_dense_hit hits[NP_MAX_DENSE_HITS];
} np_tile_worker;

/* Packs a block of columns, unless it has them, and reads their limits. */
void np_take_block(np_tile_worker *mine, size_t block);

/* Each compares the columns with one panel of the rows. */
void np_compare_by_tiles(np_tile_worker *mine, size_t row_panel);
void np_compare_directly(np_tile_worker *mine, size_t row_panel);

/* Of what the tiles multiply. */
static inline size_t np_words_of(const np_dense_search *search) {
    return np_divide_up(search->screened->axes, search->narrow->values ? 4 : 2);
}

/* Whether a pair is wanted if it is within the limit of either of its points. */
static inline bool np_is_mutual(const np_dense_walk *walk) {
    return walk->triangle && (walk->goal.limit_stride > 0 || walk->balls);
}

/* On the distance of a column, or if the limits are mutual of any point. A pair of balls is then
 * left to the larger, so that a few large ones do not widen every limit. */
static inline double np_limit_of(const np_dense_walk *walk, uint32_t point) {
    double limit = np_load_limit(&walk->goal.limits[point * walk->goal.limit_stride]);
    if (!walk->balls)
        return limit;
    const size_t *sets = walk->search->sets;
    double own = np_ball_radius(walk->balls, sets[0], point);
    return np_max(
        np_reach(limit, own + (walk->triangle ? own : walk->balls->greatest_radii[sets[1]])), 0);
}

/* Whether a point's pairs with this partner and later ones lose a tie with the limit, which must
 * have been read first. Unless each point has its own limit, the point is a column. */
static inline bool np_loses_ties(const np_dense_walk *walk, uint32_t point, uint32_t partner) {
    const np_dense_goal *goal = &walk->goal;
    if (!goal->last_wanted)
        return false;
    uint32_t last =
        atomic_load_explicit(&goal->last_wanted[point * goal->limit_stride], memory_order_relaxed);
    if (goal->limit_stride > 0 || walk->search->sets[0] > walk->search->sets[1])
        return partner > last;
    return point > last && (partner > last || !walk->triangle);
}

/* Polls the call after every so many rows' worth of work. */
static inline bool np_pace_rows(np_tile_worker *mine, size_t rows) {
    const np_dense_search *search = mine->walk->search;
    return np_pace(search->call, &mine->since_poll, rows * search->coder.padded / 4);
}

static inline void np_hand_on_hits(np_tile_worker *mine) {
    const np_dense_goal *goal = &mine->walk->goal;
    const np_condition *condition = &mine->walk->search->problem->condition;
    size_t count = mine->hit_count;
    mine->hit_count = 0;
    if (count == 0 || !np_pace_rows(mine, count))
        return;
    if (np_has_condition(condition))
        count = np_filter_hits(condition, goal->limits, goal->limit_stride, mine->hits, count);
    goal->visit(goal->context, mine->hits, count, &mine->shown);
}

/* Keeps a pair unless its bounds rule it out. */
static inline void np_note_hit(np_tile_worker *mine, uint32_t column, uint32_t row,
                               np_bounds distance) {
    const np_dense_walk *walk = mine->walk;
    bool swapped = walk->search->sets[0] > walk->search->sets[1];
    mine->hits[mine->hit_count] =
        (np_dense_hit){swapped ? row : column, swapped ? column : row, distance};
    mine->hit_count += distance.low <= np_limit_of(walk, column) ||
                       (np_is_mutual(walk) && distance.low <= np_limit_of(walk, row));
}

#endif
