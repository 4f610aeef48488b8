/* Makes a bucket into a subtree, in scratch memory that stays in the cache.
 *
 * A cut is at the mean of a sample. After a lopsided one the next is at a sample's median, and far
 * enough down every cut is into exact halves, which bounds the depth. */
#include "index/build.h"

#include "base/memory.h"
#include "base/sort.h"

enum {
    NODES_AT_A_TIME = 64,
    DEEPEST_BY_VALUE = 48,
    LOPSIDED = 8,
    MEDIAN_SAMPLES = 23,
    LONG = 1 << 15
};

/* Some of the bucket's points, in one of the two runs. */
typedef struct {
    size_t run, offset, count;
} piece;

static np_call *call_of(const np_splitter *splitter) {
    return &splitter->build->problem->call;
}
static const np_space *space_of(const np_splitter *splitter) {
    return &splitter->build->problem->space;
}

static np_run run_at(const np_splitter *splitter, size_t run, size_t offset) {
    np_run whole = splitter->runs[run];
    return (np_run){whole.values + offset, whole.indices + offset, whole.stride};
}

static np_node *new_node(np_splitter *splitter) {
    np_build *build = splitter->build;
    if (!splitter->spare_count) {
        size_t wanted = np_min_size(NODES_AT_A_TIME, build->pool_nodes);
        size_t first = atomic_fetch_add_explicit(&build->pool_used, wanted, memory_order_relaxed);
        splitter->spare_nodes = first + wanted <= build->pool_nodes
                                    ? build->node_pool + first * build->node_bytes
                                    : np_allocate(call_of(splitter), wanted, build->node_bytes);
        if (!splitter->spare_nodes)
            return NULL;
        splitter->spare_count = wanted;
    }
    np_node *node = (np_node *)splitter->spare_nodes;
    splitter->spare_nodes += build->node_bytes;
    splitter->spare_count--;
    node->earlier_twins = NP_NO_INDEX;
    return node;
}

np_node *np_join(np_splitter *splitter, np_node *left, np_node *right) {
    np_node *node = left && right ? new_node(splitter) : NULL;
    if (!node)
        return NULL;
    node->left = left;
    node->right = right;
    node->begin = left->begin;
    node->number = left->number;
    node->count = left->count + right->count;
    node->lowest_index = (uint32_t)np_min_size(left->lowest_index, right->lowest_index);
    size_t axes = space_of(splitter)->axes;
    for (size_t axis = 0; axis < axes; axis++) {
        node->box[axis] = np_min(left->box[axis], right->box[axis]);
        node->box[axes + axis] = np_max(left->box[axes + axis], right->box[axes + axis]);
    }
    return node;
}

static np_node *make_leaf(np_splitter *splitter, piece points) {
    const np_tree *tree = splitter->build->tree;
    np_node *leaf = new_node(splitter);
    if (!leaf)
        return NULL;
    splitter->leaf_count++;
    leaf->left = NULL;
    leaf->sketch = NULL;
    leaf->number = 0;
    leaf->begin = splitter->bucket_start + (uint32_t)points.offset;
    leaf->count = (uint32_t)points.count;
    np_run home = {tree->values + (size_t)leaf->begin * tree->columns, tree->indices + leaf->begin,
                   points.count};
    leaf->lowest_index =
        splitter->build->kernels->write_leaf(run_at(splitter, points.run, points.offset), home,
                                             tree->columns, space_of(splitter)->axes, leaf->box);
    return leaf;
}

static np_item *room_for_items(np_splitter *splitter, size_t count) {
    splitter->items = np_grow(call_of(splitter), splitter->items, &splitter->item_capacity, count,
                              sizeof(np_item));
    return splitter->items;
}

static np_node *make_site(np_splitter *splitter, piece points, size_t earlier_twins) {
    np_node *node;
    if (points.count > LONG && !np_keep_going(call_of(splitter)))
        return NULL;
    if (points.count <= NP_LEAF_SIZE) {
        node = make_leaf(splitter, points);
    } else {
        size_t half = points.count / 2;
        piece front = {points.run, points.offset, half};
        piece back = {points.run, points.offset + half, points.count - half};
        np_node *left = make_site(splitter, front, earlier_twins);
        node = np_join(splitter, left, make_site(splitter, back, earlier_twins + half));
    }
    if (node)
        node->earlier_twins = (uint32_t)earlier_twins;
    return node;
}

static bool sort_indices(np_splitter *splitter, uint32_t *indices, size_t count) {
    size_t sorted = 1;
    while (sorted < count && indices[sorted - 1] < indices[sorted])
        sorted++;
    if (sorted == count)
        return true;
    np_item *items = room_for_items(splitter, 2 * count);
    if (!items)
        return false;
    for (size_t at = 0; at < count; at++)
        items[at] = (np_item){indices[at], 0};
    np_sort_serial(call_of(splitter), items, items + count, count);
    for (size_t at = 0; at < count; at++)
        indices[at] = (uint32_t)items[at].key;
    return true;
}

typedef struct {
    size_t column;
    double low, high;
} column_extent;

/* A column past the axes counts only if the axes are all constant. */
static column_extent widest_column(const np_splitter *splitter, np_run run, size_t count) {
    const np_space *space = space_of(splitter);
    column_extent widest = {0, 0, 0}, next;
    for (next.column = 0; next.column < space->columns; next.column++) {
        if (next.column == space->axes && widest.high > widest.low)
            break;
        splitter->build->kernels->extent(run.values + next.column * run.stride, count, &next.low,
                                         &next.high);
        if (next.high - next.low > widest.high - widest.low)
            widest = next;
    }
    return widest;
}

static double value_of_key(uint64_t key) {
    return np_from_bits(key >> 63 ? key << 1 >> 1 : ~key);
}

double np_median_pivot(np_call *call, np_item *items, size_t count) {
    np_select(call, items, count, count / 2);
    uint64_t median = items[count / 2].key;
    size_t below = 0, above = 0;
    for (size_t at = 0; at < count; at++) {
        below += items[at].key < median;
        above += items[at].key > median;
    }
    return below >= above ? value_of_key(median) : nextafter(value_of_key(median), INFINITY);
}

/* Leaves neither side empty. */
static np_cut cut_at_median(np_splitter *splitter, np_run run, size_t count, column_extent widest) {
    np_item sample[MEDIAN_SAMPLES];
    const double *values = run.values + widest.column * run.stride;
    for (size_t at = 0; at < MEDIAN_SAMPLES; at++)
        sample[at] = (np_item){np_signed_key(values[np_draw(at, count)]), 0};
    double pivot = np_median_pivot(call_of(splitter), sample, MEDIAN_SAMPLES);
    if (pivot <= widest.low)
        pivot = nextafter(widest.low, INFINITY);
    return (np_cut){widest.column, np_min(pivot, widest.high)};
}

/* The true median, with ties on both sides if need be. */
static bool deal_halves(np_splitter *splitter, np_run from, np_run to, size_t count, size_t by) {
    np_item *items = room_for_items(splitter, count);
    if (!items)
        return false;
    for (size_t at = 0; at < count; at++)
        items[at] = (np_item){np_signed_key(from.values[by * from.stride + at]), at};
    np_select(call_of(splitter), items, count, count / 2);
    for (size_t column = 0; column < space_of(splitter)->columns; column++)
        for (size_t at = 0; at < count; at++)
            to.values[column * to.stride + at] = from.values[column * from.stride + items[at].tie];
    for (size_t at = 0; at < count; at++)
        to.indices[at] = from.indices[items[at].tie];
    return true;
}

static np_node *split(np_splitter *splitter, piece points, size_t depth, bool try_mean) {
    size_t count = points.count, front = 0;
    if (count <= NP_LEAF_SIZE)
        return make_leaf(splitter, points);
    const np_kernels *kernels = splitter->build->kernels;
    const np_space *space = space_of(splitter);
    if (count * space->columns > LONG && !np_keep_going(call_of(splitter)))
        return NULL;
    np_run from = run_at(splitter, points.run, points.offset);
    np_run to = run_at(splitter, !points.run, points.offset);

    np_cut cut;
    if (try_mean && depth < DEEPEST_BY_VALUE &&
        kernels->propose_cut(from, count, space->axes, &cut))
        front = kernels->partition(from, to, count, space->columns, cut);
    if (front == 0 || front == count) {
        column_extent widest = widest_column(splitter, from, count);
        if (widest.low == widest.high)
            return sort_indices(splitter, from.indices, count) ? make_site(splitter, points, 0)
                                                               : NULL;
        front = count / 2;
        if (depth < DEEPEST_BY_VALUE)
            front = kernels->partition(from, to, count, space->columns,
                                       cut_at_median(splitter, from, count, widest));
        else if (!deal_halves(splitter, from, to, count, widest.column))
            return NULL;
    }

    piece first = {!points.run, points.offset, front};
    piece second = {!points.run, points.offset + front, count - front};
    np_node *left = split(splitter, first, depth + 1, second.count > count / LOPSIDED);
    np_node *right = left ? split(splitter, second, depth + 1, front > count / LOPSIDED) : NULL;
    return np_join(splitter, left, right);
}

void np_splitter_release(np_splitter *splitter) {
    np_free(call_of(splitter), splitter->runs[0].values);
    np_free(call_of(splitter), splitter->items);
    splitter->runs[0].values = NULL;
    splitter->items = NULL;
    splitter->run_capacity = splitter->item_capacity = 0;
}

/* Both runs share one allocation. The stride is an odd number of cache lines, so that the columns
 * fall in different sets of the cache. */
static bool lay_out_runs(np_splitter *splitter, size_t count) {
    size_t columns = space_of(splitter)->columns;
    size_t stride = (np_divide_up(count, NP_MAX_LANES) | 1) * NP_MAX_LANES;
    if (stride > splitter->run_capacity) {
        np_splitter_release(splitter);
        size_t typical = splitter->build->tree->count / splitter->build->bucket_count;
        splitter->run_capacity =
            np_max_size(stride, splitter->build->bucket_count > 1 ? 2 * typical : 0);
        splitter->runs[0].values = np_allocate(call_of(splitter), splitter->run_capacity,
                                               2 * (columns * sizeof(double) + sizeof(uint32_t)));
    }
    double *values = splitter->runs[0].values;
    if (!values)
        return false;
    uint32_t *indices = (uint32_t *)(values + 2 * columns * stride);
    for (size_t run = 0; run < 2; run++)
        splitter->runs[run] =
            (np_run){values + run * columns * stride, indices + run * stride, stride};
    return true;
}

void np_split_bucket(np_splitter *splitter, size_t bucket) {
    np_build *build = splitter->build;
    const np_tree *tree = build->tree;
    const np_space *space = space_of(splitter);
    size_t start = build->starts[bucket], count = build->starts[bucket + 1] - start;
    build->subtrees[bucket] = NULL;
    if (count == 0 || !lay_out_runs(splitter, count))
        return;

    np_run run = splitter->runs[0];
    size_t block = np_max_size(64, 1024 / space->columns);
    unsigned found = 0;
    for (size_t at = 0; at < count && (at % LONG >= block || np_keep_going(call_of(splitter)));
         at += block) {
        size_t size = np_min_size(block, count - at);
        np_embed(space, tree->values + start * tree->columns + at * space->dimension, size,
                 run.values + at, 1, run.stride);
        memcpy(run.indices + at, tree->indices + start + at, size * sizeof *run.indices);
        for (size_t column = 0; column < space->columns; column++)
            found |= build->kernels->survey(run.values + column * run.stride + at, size);
    }
    if (found)
        atomic_fetch_or(&build->found, found);
    splitter->bucket_start = (uint32_t)start;
    splitter->leaf_count = 0;
    if (np_ok(call_of(splitter)) && !(atomic_load(&build->found) & NP_FOUND_NOT_FINITE))
        build->subtrees[bucket] = split(splitter, (piece){0, 0, count}, 0, true);
    if (build->subtrees[bucket])
        build->subtrees[bucket]->number = (uint32_t)splitter->leaf_count;
}
