/* Makes a bucket into a subtree, in scratch memory that stays in the cache.
 *
 * A cut is at the mean of a sample. After a lopsided one the next is at a sample's median, and far
 * enough down every cut is into exact halves, which bounds the depth. */
#include "engines/tree/build/build.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/sort.h"

enum {
    POINTS_PER_NODE = 16, /* well under the usual number, so that the array seldom grows */
    DEEPEST_BY_VALUE = 48,
    LOPSIDED = 8,
    MEDIAN_SAMPLES = 23,
    LONG = 1 << 15
};

/* Some of the bucket's points, in one of the two buffers. */
typedef struct {
    size_t buffer, offset, count;
} piece;

static np_call *call_of(const np_splitter *splitter) {
    return &splitter->build->problem->call;
}
static const np_space *space_of(const np_splitter *splitter) {
    return &splitter->build->problem->space;
}

static np_columns buffer_at(const np_splitter *splitter, size_t buffer, size_t offset) {
    np_columns whole = splitter->buffers[buffer];
    return (np_columns){whole.values + offset, whole.indices + offset, whole.stride};
}

/* Adds a node to the splitter's array, which may move. Its number is the count before. */
static np_node *add_node(np_splitter *splitter) {
    const np_build *build = splitter->build;
    size_t number = splitter->node_count;
    if (number == splitter->node_capacity) {
        size_t usual = build->subset.count / build->workers / POINTS_PER_NODE;
        char *nodes = np_grow(call_of(splitter), splitter->nodes, &splitter->node_capacity,
                              np_max_size(number + 1, usual), build->node_bytes);
        if (!nodes)
            return NULL;
        splitter->nodes = nodes;
    }
    return np_node_in(build, splitter->nodes, splitter->node_count++);
}

void np_join(const np_build *build, char *nodes, size_t parent, size_t right) {
    np_node *node = np_node_in(build, nodes, parent);
    const np_node *first = np_node_in(build, nodes, parent + 1);
    const np_node *second = np_node_in(build, nodes, right);
    node->number = (uint32_t)parent;
    node->right = (uint32_t)right;
    node->begin = first->begin;
    node->count = first->count + second->count;
    node->lowest_index = (uint32_t)np_min_size(first->lowest_index, second->lowest_index);
    node->earlier_duplicates = NP_NO_INDEX;
    for (size_t axis = 0, axes = build->problem->space.axes; axis < axes; axis++) {
        node->box[axis] = np_min(first->box[axis], second->box[axis]);
        node->box[axes + axis] = np_max(first->box[axes + axis], second->box[axes + axis]);
    }
}

static bool make_leaf(np_splitter *splitter, piece points) {
    const np_build *build = splitter->build;
    const np_space *space = space_of(splitter);
    np_node *leaf = add_node(splitter);
    if (!leaf)
        return false;
    leaf->number = (uint32_t)(splitter->node_count - 1);
    leaf->right = 0;
    leaf->begin = splitter->bucket_start + (uint32_t)points.offset;
    leaf->count = (uint32_t)points.count;
    leaf->earlier_duplicates = NP_NO_INDEX;
    np_columns home = {build->values + (size_t)leaf->begin * space->columns,
                       build->indices + leaf->begin, points.count};
    leaf->lowest_index =
        build->kernels->build->write_leaf(buffer_at(splitter, points.buffer, points.offset), home,
                                          space->columns, space->axes, leaf->box);
    return true;
}

static np_item *room_for_items(np_splitter *splitter, size_t count) {
    splitter->items = np_grow(call_of(splitter), splitter->items, &splitter->item_capacity, count,
                              sizeof(np_item));
    return splitter->items;
}

static bool make_site(np_splitter *splitter, piece points, size_t earlier_duplicates) {
    size_t number = splitter->node_count;
    if (points.count > LONG && !np_keep_going(call_of(splitter)))
        return false;
    if (points.count <= NP_LEAF_SIZE) {
        if (!make_leaf(splitter, points))
            return false;
    } else {
        size_t half = points.count / 2;
        piece front = {points.buffer, points.offset, half};
        piece back = {points.buffer, points.offset + half, points.count - half};
        if (!add_node(splitter) || !make_site(splitter, front, earlier_duplicates))
            return false;
        size_t right = splitter->node_count;
        if (!make_site(splitter, back, earlier_duplicates + half))
            return false;
        np_join(splitter->build, splitter->nodes, number, right);
    }
    np_node_in(splitter->build, splitter->nodes, number)->earlier_duplicates =
        (uint32_t)earlier_duplicates;
    return true;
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
static column_extent widest_column(const np_splitter *splitter, np_columns buffer, size_t count) {
    const np_space *space = space_of(splitter);
    column_extent widest = {0, 0, 0}, next;
    for (next.column = 0; next.column < space->columns; next.column++) {
        if (next.column == space->axes && widest.high > widest.low)
            break;
        splitter->build->kernels->extent(buffer.values + next.column * buffer.stride, count,
                                         &next.low, &next.high);
        if (next.high - next.low > widest.high - widest.low)
            widest = next;
    }
    return widest;
}

double np_median_pivot(np_call *call, np_item *items, size_t count) {
    np_select(call, items, count, count / 2);
    uint64_t median = items[count / 2].key;
    size_t below = 0, above = 0;
    for (size_t at = 0; at < count; at++) {
        below += items[at].key < median;
        above += items[at].key > median;
    }
    return below >= above ? np_from_signed_key(median)
                          : nextafter(np_from_signed_key(median), INFINITY);
}

/* Leaves neither side empty. */
static np_cut cut_at_median(np_splitter *splitter, np_columns buffer, size_t count,
                            column_extent widest) {
    np_item sample[MEDIAN_SAMPLES];
    const double *values = buffer.values + widest.column * buffer.stride;
    for (size_t at = 0; at < MEDIAN_SAMPLES; at++)
        sample[at] = (np_item){np_signed_key(values[np_draw(at, count)]), 0};
    double pivot = np_median_pivot(call_of(splitter), sample, MEDIAN_SAMPLES);
    if (pivot <= widest.low)
        pivot = nextafter(widest.low, INFINITY);
    return (np_cut){widest.column, np_min(pivot, widest.high)};
}

/* The true median, with ties on both sides if need be. */
static bool deal_halves(np_splitter *splitter, np_columns from, np_columns to, size_t count,
                        size_t by) {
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

static bool split(np_splitter *splitter, piece points, size_t depth, bool try_mean) {
    size_t count = points.count, front = 0;
    if (count <= splitter->build->leaf_size)
        return make_leaf(splitter, points);
    const np_kernels *kernels = splitter->build->kernels;
    const np_space *space = space_of(splitter);
    if (count * space->columns > LONG && !np_keep_going(call_of(splitter)))
        return false;
    np_columns from = buffer_at(splitter, points.buffer, points.offset);
    np_columns to = buffer_at(splitter, !points.buffer, points.offset);

    np_cut cut;
    bool by_value = depth < DEEPEST_BY_VALUE && count > NP_LEAF_SIZE; /* as the kernels need */
    if (try_mean && by_value && kernels->build->propose_cut(from, count, space->axes, &cut))
        front = kernels->build->partition(from, to, count, space->columns, cut);
    if (front == 0 || front == count) {
        column_extent widest = widest_column(splitter, from, count);
        if (widest.low == widest.high) {
            atomic_store_explicit(&splitter->build->has_sites, true, memory_order_relaxed);
            return sort_indices(splitter, from.indices, count) && make_site(splitter, points, 0);
        }
        front = count / 2;
        if (by_value)
            front = kernels->build->partition(from, to, count, space->columns,
                                              cut_at_median(splitter, from, count, widest));
        else if (!deal_halves(splitter, from, to, count, widest.column))
            return false;
    }

    piece first = {!points.buffer, points.offset, front};
    piece second = {!points.buffer, points.offset + front, count - front};
    size_t parent = splitter->node_count;
    if (!add_node(splitter) || !split(splitter, first, depth + 1, second.count > count / LOPSIDED))
        return false;
    size_t right = splitter->node_count;
    if (!split(splitter, second, depth + 1, front > count / LOPSIDED))
        return false;
    np_join(splitter->build, splitter->nodes, parent, right);
    return true;
}

void np_free_scratch(np_splitter *splitter) {
    np_free(call_of(splitter), splitter->buffers[0].values);
    np_free(call_of(splitter), splitter->items);
    splitter->buffers[0].values = NULL;
    splitter->items = NULL;
    splitter->buffer_capacity = splitter->item_capacity = 0;
}

/* Both buffers share one allocation. The stride is an odd number of cache lines, so that the
 * columns fall in different sets of the cache. */
static bool lay_out_buffers(np_splitter *splitter, size_t count) {
    size_t columns = space_of(splitter)->columns;
    size_t stride = (np_divide_up(count, NP_MAX_LANES) | 1) * NP_MAX_LANES;
    if (stride > splitter->buffer_capacity) {
        np_free_scratch(splitter);
        size_t typical = splitter->build->subset.count / splitter->build->bucket_count;
        splitter->buffer_capacity =
            np_max_size(stride, splitter->build->bucket_count > 1 ? 2 * typical : 0);
        splitter->buffers[0].values =
            np_allocate(call_of(splitter), splitter->buffer_capacity,
                        2 * (columns * sizeof(double) + sizeof(uint32_t)));
    }
    double *values = splitter->buffers[0].values;
    if (!values)
        return false;
    uint32_t *indices = (uint32_t *)(values + 2 * columns * stride);
    for (size_t buffer = 0; buffer < 2; buffer++)
        splitter->buffers[buffer] =
            (np_columns){values + buffer * columns * stride, indices + buffer * stride, stride};
    return true;
}

void np_split_bucket(np_splitter *splitter, size_t bucket) {
    np_build *build = splitter->build;
    const np_space *space = space_of(splitter);
    size_t start = build->starts[bucket], count = build->starts[bucket + 1] - start;
    build->subtrees[bucket] = (np_subtree){0};
    if (count == 0 || !lay_out_buffers(splitter, count))
        return;

    np_columns buffer = splitter->buffers[0];
    size_t block = np_max_size(64, 1024 / space->columns);
    unsigned found = 0;
    for (size_t at = 0, work = 0;
         at < count && np_pace(call_of(splitter), &work, block * space->columns); at += block) {
        size_t size = np_min_size(block, count - at);
        np_embed(space, build->values + start * space->columns + at * space->dimension, size,
                 buffer.values + at, 1, buffer.stride);
        memcpy(buffer.indices + at, build->indices + start + at, size * sizeof *buffer.indices);
        for (size_t column = 0; column < space->columns; column++)
            found |= build->kernels->build->find_special_values(
                buffer.values + column * buffer.stride + at, size);
    }
    if (found)
        atomic_fetch_or(&build->found, found);
    splitter->bucket_start = (uint32_t)start;
    size_t first = splitter->node_count;
    if (np_ok(call_of(splitter)) && !(atomic_load(&build->found) & NP_FOUND_NOT_FINITE) &&
        split(splitter, (piece){0, 0, count}, 0, true))
        build->subtrees[bucket] = (np_subtree){splitter, first, splitter->node_count - first, 0};
}
