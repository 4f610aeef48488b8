/* A task packs a block of columns into panels, which stay in the cache, and takes a chunk of the
 * rows past them. One set's blocks each meet the next half of the blocks, round in a circle, so
 * that all tasks are alike. */
#include "search/dense_walk.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/threads.h"

#define PRODUCTS_PER_WORKER 4e6

enum { BLOCK_PANELS = 8, CHUNKS = 32, ROWS_AHEAD = 4, MOST_COLUMNS_SINGLY = 3 };

/* One side of a tile. */
typedef struct {
    np_terms terms;
    uint32_t points[NP_PANEL];
    size_t count;
    float greatest_allowance; /* or more: limits only fall */
} panel;

typedef struct np_tile_worker {
    np_tile tile;
    panel rows;
    np_dense_worker shown;
    np_dense_walk *walk;
    size_t block, panel_count; /* the columns that are packed */
    panel *columns;
    uint32_t *packed;
    np_codes streamed; /* a panel of rows, if they are coded as they come */
    uint64_t compared;
    size_t since_poll, hit_count;
    np_dense_hit hits[NP_MAX_DENSE_HITS];
} tile_worker;

static size_t words_of(const np_codes *codes) {
    return np_divide_up(codes->axes, 2);
}

static double limit_of(const np_dense_walk *walk, uint32_t point) {
    return np_load_limit(&walk->goal.limits[point * walk->goal.limit_step]);
}

static bool is_mutual(const np_dense_walk *walk) {
    return walk->triangle && walk->goal.limit_step > 0;
}

/* Sets the allowances of some of a panel's points. */
static void renew_allowances(const np_dense_walk *walk, panel *side, uint64_t places) {
    const np_dense_search *search = walk->search;
    double error = np_max(search->screened->error, search->order.error);
    while (places) {
        size_t place = np_take_row(&places);
        float allowance = np_allowance(&search->coder, error, side->terms.steps[place],
                                       limit_of(walk, side->points[place]));
        side->terms.allowances[place] = allowance;
        side->greatest_allowance = (float)np_max(side->greatest_allowance, allowance);
    }
}

static void list_points(const uint32_t *order, size_t all, size_t number, panel *side) {
    size_t first = number * NP_PANEL;
    side->count = np_min_size(NP_PANEL, all - first);
    for (size_t place = 0; place < side->count; place++)
        side->points[place] = order ? order[first + place] : (uint32_t)(first + place);
}

static void set_terms(const np_coder *coder, np_code_size size, panel *side, size_t place) {
    side->terms.steps[place] = size.step;
    side->terms.halves[place] = np_half_term(coder, size);
}

static void pack_block(tile_worker *mine, size_t block) {
    const np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    const np_codes *codes = &search->screened[0];
    size_t first = block * walk->block_panels, words = words_of(codes);
    mine->block = block;
    mine->panel_count =
        np_min_size(walk->block_panels, np_divide_up(walk->column_count, NP_PANEL) - first);
    for (size_t at = 0; at < mine->panel_count && np_keep_going(search->call); at++) {
        panel *columns = &mine->columns[at];
        list_points(walk->goal.members ? walk->goal.members : search->order.points,
                    walk->column_count, first + at, columns);
        for (size_t place = 0; place < columns->count; place++) {
            const int16_t *values = np_codes_at(codes, columns->points[place]);
            uint32_t *packed = mine->packed + at * words * NP_PANEL + place;
            for (size_t word = 0; word < words; word++)
                memcpy(packed + word * NP_PANEL, values + 2 * word, sizeof *packed);
            set_terms(&search->coder, codes->sizes[columns->points[place]], columns, place);
        }
    }
}

/* False if one of the rows is not valid. */
static bool take_rows(tile_worker *mine) {
    const np_dense_search *search = mine->walk->search;
    const nearpair_points *set = &search->problem->sets[search->sets[1]];
    const np_codes *codes = mine->streamed.values ? &mine->streamed : &search->screened[1];
    panel *rows = &mine->rows;
    for (size_t place = 0; place < rows->count; place++) {
        size_t point = rows->points[place];
        if (mine->streamed.values) {
            np_prefetch_row(set, np_min_size(point + ROWS_AHEAD, set->count - 1));
            if (!np_encode_row(&search->coder, set, point, mine->shown.rows, codes, place))
                return false;
            point = place;
        }
        mine->tile.rows[place] = np_codes_at(codes, point);
        __builtin_prefetch(mine->tile.rows[place]);
        set_terms(&search->coder, codes->sizes[point], rows, place);
    }
    for (size_t place = rows->count; place < NP_PANEL; place++)
        mine->tile.rows[place] = mine->tile.rows[0];
    mine->tile.row_count = rows->count;
    mine->tile.words = words_of(codes);
    return true;
}

/* Polls the call after every so many rows' worth of work. */
static bool pace(tile_worker *mine, size_t rows) {
    const np_dense_search *search = mine->walk->search;
    return np_pace(search->call, &mine->since_poll, rows * search->coder.padded / 4);
}

static void hand_on_hits(tile_worker *mine) {
    const np_dense_goal *goal = &mine->walk->goal;
    if (mine->hit_count > 0 && pace(mine, mine->hit_count))
        goal->visit(goal->context, mine->hits, mine->hit_count, &mine->shown);
    mine->hit_count = 0;
}

/* Bounds a pair that has passed the screen by its whole codes, and keeps it if that is no bar. */
static void consider_pair(tile_worker *mine, size_t row, size_t column, uint32_t column_point) {
    const np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    const np_codes *codes = search->codes;
    uint32_t point = mine->rows.points[row];
    if (walk->goal.labels && walk->goal.labels[point] == walk->goal.labels[column_point])
        return;
    np_bounds distance =
        search->screened->axes < codes->axes
            ? np_bound_points(&search->coder, &codes[0], column_point, &codes[1], point)
            : np_bound_pair(&search->coder, codes->error, codes[0].sizes[column_point],
                            mine->streamed.values ? mine->streamed.sizes[row]
                                                  : codes[1].sizes[point],
                            mine->tile.products[row][column]);
    bool swapped = search->sets[0] > search->sets[1];
    mine->hits[mine->hit_count] =
        (np_dense_hit){swapped ? point : column_point, swapped ? column_point : point, distance};
    mine->hit_count += distance.low <= limit_of(walk, column_point) ||
                       (is_mutual(walk) && distance.low <= limit_of(walk, point));
}

/* A vector of columns would be mostly empty. */
static void multiply_singly(const np_dense_search *search, const panel *columns, np_tile *tile) {
    const np_codes *codes = &search->screened[0];
    for (size_t row = 0; row < tile->row_count; row++)
        for (size_t column = 0; column < columns->count; column++)
            tile->products[row][column] =
                np_product(&search->coder, np_codes_at(codes, columns->points[column]),
                           tile->rows[row], codes->padded);
}

/* If the rows are the `same` points as the columns, each meets the later ones. */
static void compare_panels(tile_worker *mine, size_t number, bool same) {
    const np_dense_walk *walk = mine->walk;
    const np_coder *coder = &walk->search->coder;
    np_tile *tile = &mine->tile;
    panel *columns = &mine->columns[number];
    tile->panel = mine->packed + number * tile->words * NP_PANEL;
    tile->column_count = columns->count;
    mine->compared +=
        same ? columns->count * (columns->count - 1) / 2 : columns->count * tile->row_count;
    if (columns->count > MOST_COLUMNS_SINGLY)
        coder->kernels->norms[coder->space.norm].multiply(tile);
    else
        multiply_singly(walk->search, columns, tile);
    if (!coder->kernels->screen(tile, &mine->rows.terms, &columns->terms, is_mutual(walk)))
        return;
    uint64_t rows_met = 0, columns_met = 0;
    for (size_t row = 0; row < tile->row_count; row++) {
        uint64_t passed = tile->passed[row] & ~(same ? np_first_rows(row + 1) : 0);
        if (!passed)
            continue;
        rows_met |= (uint64_t)1 << row;
        columns_met |= passed;
        while (passed) {
            size_t column = np_take_row(&passed);
            consider_pair(mine, row, column, columns->points[column]);
        }
        if (mine->hit_count > NP_MAX_DENSE_HITS - NP_PANEL)
            hand_on_hits(mine);
    }
    hand_on_hits(mine);
    renew_allowances(walk, columns, columns_met);
    if (is_mutual(walk))
        renew_allowances(walk, &mine->rows, rows_met);
}

static bool is_too_far(const tile_worker *mine, size_t row_panel, size_t number) {
    const np_dense_walk *walk = mine->walk;
    const np_panel_box *boxes = walk->search->order.boxes;
    if (!boxes || !walk->triangle)
        return false;
    float least =
        np_least_allowance(&boxes[row_panel], &boxes[mine->block * BLOCK_PANELS + number]);
    return least > mine->columns[number].greatest_allowance &&
           least > mine->rows.greatest_allowance;
}

static void compare_rows(tile_worker *mine, size_t row_panel) {
    np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    size_t first = mine->block * walk->block_panels;
    bool in_own_block = walk->triangle && row_panel / BLOCK_PANELS == mine->block;
    size_t number = in_own_block ? row_panel - first : 0;
    mine->rows.greatest_allowance = 0;
    while (!is_mutual(walk) && number < mine->panel_count && is_too_far(mine, row_panel, number))
        number++;
    if (number == mine->panel_count)
        return;
    list_points(search->order.points, search->counts[1], row_panel, &mine->rows);
    if (!take_rows(mine)) {
        walk->found_invalid = true;
        return;
    }
    if (is_mutual(walk))
        renew_allowances(walk, &mine->rows, np_first_rows(mine->rows.count));
    for (; number < mine->panel_count; number++)
        if (!is_too_far(mine, row_panel, number))
            compare_panels(mine, number, in_own_block && first + number == row_panel);
}

static void compare_row_block(tile_worker *mine, size_t row_block) {
    const np_dense_search *search = mine->walk->search;
    size_t end =
        np_min_size((row_block + 1) * BLOCK_PANELS, np_divide_up(search->counts[1], NP_PANEL));
    for (size_t row_panel = row_block * BLOCK_PANELS;
         row_panel < end && !mine->walk->found_invalid && pace(mine, NP_PANEL); row_panel++)
        compare_rows(mine, row_panel);
}

/* How many blocks of rows a block of columns meets, beside its own in a triangle. */
static size_t blocks_met(const np_dense_walk *walk, size_t block) {
    if (!walk->triangle)
        return walk->row_blocks;
    return (walk->blocks - (2 * block >= walk->blocks)) / 2;
}

typedef struct {
    np_dense_walk *walk;
    size_t first;
} task_range;

static void run_task(void *context, size_t offset, size_t worker) {
    const task_range *range = context;
    const np_dense_walk *walk = range->walk;
    tile_worker *mine = &walk->workers[worker];
    size_t task = mine->shown.task = range->first + offset;
    /* After each block's first chunk, its others follow one another, and so are packed once. */
    size_t later = task - walk->blocks, chunks = walk->task_count / walk->blocks;
    size_t block = task < walk->blocks ? task : later / (chunks - 1);
    size_t chunk = task < walk->blocks ? 0 : 1 + later % (chunks - 1);
    if (mine->block != block)
        pack_block(mine, block);
    for (size_t at = 0; at < mine->panel_count; at++) {
        mine->columns[at].greatest_allowance = 0;
        renew_allowances(walk, &mine->columns[at], np_first_rows(mine->columns[at].count));
    }
    if (walk->triangle && chunk == 0) {
        compare_row_block(mine, block);
        return;
    }
    size_t first = (chunk - walk->triangle) * walk->chunk_blocks;
    size_t end = np_min_size(first + walk->chunk_blocks, blocks_met(walk, block));
    size_t start = walk->triangle ? block + 1 : block * walk->row_blocks / walk->blocks;
    for (size_t met = first; met < end; met++)
        compare_row_block(mine, (start + met) % walk->row_blocks);
}

static bool prepare_worker(np_dense_walk *walk, size_t number) {
    const np_dense_search *search = walk->search;
    np_call *call = search->call;
    tile_worker *mine = &walk->workers[number];
    size_t panels = np_min_size(walk->block_panels, np_divide_up(walk->column_count, NP_PANEL));
    mine->walk = walk;
    mine->shown = (np_dense_worker){
        number, 0, search,
        np_allocate(call, 2 * (size_t)NP_PAIRS_AT_ONCE, search->coder.padded * sizeof(double))};
    mine->columns = np_allocate_zeroed(call, panels, sizeof *mine->columns);
    mine->packed =
        np_allocate_zeroed(call, panels * NP_PANEL, words_of(search->codes) * sizeof(uint32_t));
    mine->streamed = np_codes_of(&search->coder);
    return np_ok(call) &&
           (search->codes[1].values || np_allocate_codes(call, NP_PANEL, &mine->streamed));
}

bool np_dense_walk_init(np_dense_walk *walk, const np_dense_search *search, np_dense_goal goal) {
    size_t columns = goal.members ? goal.member_count : search->counts[0];
    size_t panels = np_divide_up(columns, NP_PANEL);
    *walk = (np_dense_walk){.search = search,
                            .goal = goal,
                            .triangle = !search->problem->two_sets && !goal.members,
                            .column_count = columns,
                            .block_panels = search->few_columns ? panels : BLOCK_PANELS,
                            .row_blocks =
                                np_divide_up(search->counts[1], (size_t)BLOCK_PANELS * NP_PANEL)};
    walk->blocks = np_divide_up(panels, walk->block_panels);
    walk->chunk_blocks = np_divide_up(walk->row_blocks, CHUNKS);
    size_t chunks = walk->triangle + np_divide_up(blocks_met(walk, 0), walk->chunk_blocks);
    walk->first_tasks = walk->blocks;
    walk->task_count = walk->blocks * chunks;
    double products =
        (double)(columns + NP_PANEL) * (double)search->counts[1] * (double)search->coder.padded;
    walk->worker_count =
        np_min_size(np_workers(search->call, products, PRODUCTS_PER_WORKER), walk->task_count);
    walk->workers = np_allocate_zeroed(search->call, walk->worker_count, sizeof *walk->workers);
    for (size_t number = 0; walk->workers && number < walk->worker_count; number++)
        if (!prepare_worker(walk, number))
            return false;
    return walk->workers != NULL;
}

bool np_dense_walk_run(np_dense_walk *walk, size_t first, size_t end) {
    np_call *call = walk->search->call;
    for (size_t number = 0; number < walk->worker_count; number++)
        walk->workers[number].block = SIZE_MAX; /* the projection may have changed */
    np_phase(call, "search");
    np_step(call, (double)first / (double)walk->task_count, (double)end / (double)walk->task_count);
    np_parallel(call, walk->worker_count, end - first, run_task, &(task_range){walk, first});
    for (size_t number = 0; number < walk->worker_count; number++) {
        np_count_distances(call, walk->workers[number].compared);
        walk->workers[number].compared = 0;
    }
    return walk->found_invalid ? np_reject_points(walk->search->problem) : np_ok(call);
}

bool np_dense_visit_within(const np_dense_search *search, double radius, np_dense_goal goal) {
    if (goal.members && goal.member_count == 0)
        return np_ok(search->call);
    goal.limits = np_allocate(search->call, 1, sizeof *goal.limits);
    if (!goal.limits)
        return false;
    atomic_init(goal.limits, np_bits(fabs(radius)));
    np_dense_walk walk;
    if (!np_dense_walk_init(&walk, search, goal) || !np_dense_walk_run(&walk, 0, walk.task_count))
        return false;
    np_free_after(search->call, goal.limits);
    np_free(search->call, goal.limits);
    return true;
}

const np_dense_worker *np_dense_worker_of(const np_dense_walk *walk, size_t number) {
    return &walk->workers[number].shown;
}
