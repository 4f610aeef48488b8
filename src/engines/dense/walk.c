/* A task packs a block of columns into panels, which stay in the cache, and takes a chunk of the
 * rows past them. One set's blocks each meet the next half of the blocks, round in a circle, so
 * that all tasks are alike. */
#include "engines/dense/walk.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/threads.h"
#include "engines/dense/bits/tables.h"
#include "engines/dense/bits/worker.h"
#include "engines/dense/float_tiles.h"
#include "engines/dense/worker.h"

#define PRODUCTS_PER_WORKER 4e6

enum { CHUNKS = 32, MOST_TABLES_AT_ONCE = 16 /* each holds a copy of the points */ };

static void compare_row_block(np_tile_worker *mine, size_t row_block) {
    const np_dense_search *search = mine->walk->search;
    size_t end =
        np_min_size((row_block + 1) * NP_BLOCK_PANELS, np_divide_up(search->counts[1], NP_PANEL));
    for (size_t row_panel = row_block * NP_BLOCK_PANELS;
         row_panel < end && !mine->walk->found_invalid && np_pace_rows(mine, NP_PANEL); row_panel++)
        (search->bits     ? np_compare_bits
         : search->direct ? np_compare_directly
         : mine->floats   ? np_compare_floats
                          : np_compare_by_tiles)(mine, row_panel);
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

/* A block of columns, and which of its chunks of rows. */
typedef struct {
    size_t block, chunk;
} task_place;

/* Every block's first chunk comes first, so that each point soon has some partners. A block's other
 * chunks then follow one another, so that a worker packs it only once for them. */
static task_place place_of(const np_dense_walk *walk, size_t task) {
    if (task < walk->blocks)
        return (task_place){task, 0};
    size_t later = task - walk->blocks, later_chunks = walk->task_count / walk->blocks - 1;
    return (task_place){later / later_chunks, 1 + later % later_chunks};
}

static void run_task(void *context, size_t offset, size_t worker) {
    const task_range *range = context;
    const np_dense_walk *walk = range->walk;
    np_tile_worker *mine = &walk->workers[worker];
    mine->shown.task = range->first + offset;
    if (walk->tables) {
        np_search_table(mine, mine->shown.task);
        return;
    }
    task_place at = place_of(walk, mine->shown.task);
    if (!walk->search->direct)
        (walk->search->bits ? np_take_bit_block
         : mine->floats     ? np_take_float_block
                            : np_take_block)(mine, at.block);
    if (walk->triangle && at.chunk == 0) { /* is the block's own points */
        compare_row_block(mine, at.block);
        return;
    }
    /* Blocks start at different rows, so that they do not all lower the same rows' limits at once.
     */
    size_t start = walk->triangle ? at.block + 1 : at.block * walk->row_blocks / walk->blocks;
    size_t first = (at.chunk - walk->triangle) * walk->chunk_blocks;
    size_t end = np_min_size(first + walk->chunk_blocks, blocks_met(walk, at.block));
    for (size_t met = first; met < end; met++)
        compare_row_block(mine, (start + met) % walk->row_blocks);
}

static bool prepare_worker(np_dense_walk *walk, size_t number) {
    const np_dense_search *search = walk->search;
    np_call *call = search->call;
    np_tile_worker *mine = &walk->workers[number];
    size_t panels = np_min_size(walk->block_panels, np_divide_up(walk->column_count, NP_PANEL));
    mine->walk = walk;
    mine->shown = (np_dense_worker){.number = number, .search = search};
    if (search->bits)
        return (walk->tables ? np_prepare_bit_table : np_prepare_bit_block)(mine);
    mine->shown.rows =
        np_allocate(call, 2 * (size_t)NP_PAIRS_AT_ONCE, search->coder.padded * sizeof(double));
    if (search->direct)
        return np_ok(call);
    mine->held = (np_held_row){SIZE_MAX, np_allocate(call, search->coder.padded, sizeof(double)),
                               np_allocate_zeroed(call, search->coder.padded, sizeof(double))};
    mine->shown.held = &mine->held;
    if (walk->goal.in_floats)
        return np_prepare_float_block(mine, panels);
    mine->columns = np_allocate_zeroed(call, panels, sizeof *mine->columns);
    mine->packed = np_allocate_zeroed(call, panels * NP_PANEL,
                                      np_divide_up(search->codes->axes, 2) * sizeof(uint32_t));
    mine->streamed = np_codes_of(&search->coder);
    return np_ok(call) &&
           (search->codes[1].values || np_allocate_codes(call, NP_PANEL, &mine->streamed));
}

static void consider_tables(np_dense_walk *walk) {
    const np_dense_search *search = walk->search;
    const np_dense_goal *goal = &walk->goal;
    const np_bit_tables *tables =
        goal->radius && !goal->members ? np_plan_tables(search, *goal->radius) : NULL;
    if (!tables)
        return;
    double points = (double)(search->counts[0] + search->counts[1]);
    size_t workers =
        np_min_size(np_min_size(walk->worker_count, tables->count), MOST_TABLES_AT_ONCE);
    double bytes =
        (double)workers * points * (double)(6 + 4 * np_first_words(search, *goal->radius));
    if ((goal->needs_short_lists && tables->pairs_within > points) ||
        !np_fits(search->call, 2 * bytes))
        return;
    walk->tables = tables;
    walk->first_tasks = 0;
    walk->task_count = tables->count;
    walk->worker_count = workers;
}

bool np_dense_walk_init(np_dense_walk *walk, const np_dense_search *search, np_dense_goal goal) {
    size_t columns = goal.members ? goal.member_count : search->counts[0];
    size_t panels = np_divide_up(columns, NP_PANEL);
    const np_condition *condition = &search->problem->condition;
    if (np_has_balls(condition))
        goal.last_wanted = NULL;
    if (goal.floor && (np_has_condition(condition) || np_screens_roughly(search) ||
                       !np_takes(search->call, NP_PATH_FLOOR, true))) {
        goal.floor = NULL;
        goal.last_wanted = NULL;
    }
    *walk = (np_dense_walk){
        .search = search,
        .goal = goal,
        .triangle = !search->problem->two_sets && !goal.members,
        .balls = np_has_balls(condition) ? condition : NULL,
        .column_count = columns,
        .block_panels = search->few_columns ? panels : NP_BLOCK_PANELS,
        .row_blocks = np_divide_up(search->counts[1], (size_t)NP_BLOCK_PANELS * NP_PANEL)};
    if (goal.radius) {
        walk->reach = np_widest_reach(condition, *goal.radius);
        walk->goal.radius = &walk->reach;
    }
    walk->blocks = np_divide_up(panels, walk->block_panels);
    walk->chunk_blocks = np_divide_up(walk->row_blocks, CHUNKS);
    size_t chunks = walk->triangle + np_divide_up(blocks_met(walk, 0), walk->chunk_blocks);
    walk->first_tasks = walk->blocks;
    walk->task_count = walk->blocks * chunks;
    double products =
        (double)(columns + NP_PANEL) * (double)search->counts[1] * (double)search->coder.padded;
    walk->worker_count =
        np_min_size(np_workers(search->call, products, PRODUCTS_PER_WORKER), walk->task_count);
    consider_tables(walk);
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
    np_progress_span(call, (double)first / (double)walk->task_count,
                     (double)end / (double)walk->task_count);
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
    goal.radius = &radius;
    np_dense_walk walk;
    if (!np_dense_walk_init(&walk, search, goal) || !np_dense_walk_run(&walk, 0, walk.task_count))
        return false;
    np_free_after(search->call, goal.limits);
    np_free(search->call, goal.limits);
    return true;
}

double np_first_share(const np_dense_search *search) {
    size_t block = (size_t)NP_BLOCK_PANELS * NP_PANEL, count = search->counts[1];
    return np_min(
        (double)(np_divide_up(np_divide_up(count, block), CHUNKS) * block) / (double)count, 1);
}

uint64_t np_dense_take_below(np_dense_walk *walk) {
    uint64_t below = 0;
    for (size_t number = 0; number < walk->worker_count; number++) {
        below += walk->workers[number].shown.below;
        walk->workers[number].shown.below = 0;
    }
    return below;
}

const np_dense_worker *np_dense_worker_of(const np_dense_walk *walk, size_t number) {
    return &walk->workers[number].shown;
}
