/* The top levels of the tree in two passes over the input: each point descends a small tree of cuts
 * made from a sample, or looks its square up in a grid of them, and is then copied straight to its
 * bucket. */
#include "engines/tree/build/build.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/sort.h"
#include "base/threads.h"

enum {
    BUCKET_POINTS = 4096,
    CHEAP_LEVELS =
        8, /* past these, dealing to more buckets costs more than splitting larger ones */
    LARGE_BUCKET_POINTS = 24576,
    MAX_LEVELS = 11,
    SAMPLES_PER_BUCKET = 8,
    BLOCK_VALUES = 1536, /* read at a time */
    AT_ONCE = 8          /* descents whose latencies overlap */
};

typedef struct {
    np_build *build;
    size_t dimension, levels;
    np_cut *cuts; /* a complete tree: the children of cut c are 2c and 2c + 1, from c = 1 */
    size_t chunk_points, chunk_count, block_points;
    uint16_t *bucket_of;
    uint32_t *places; /* for each chunk and bucket: its points there, then where the next goes */
    np_bucket_grid grid;
    double *buffers; /* a block for each worker */
} bucket_pass;

static size_t widest_axis(const double **sample, size_t count, size_t dimension) {
    size_t widest = 0, step = 1 + count / 32;
    double most = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        double spread = 0;
        for (size_t at = step; at < count; at += step)
            spread += fabs(sample[at][axis] - sample[at / 2][axis]) / 32;
        if (spread > most) {
            most = spread;
            widest = axis;
        }
    }
    return widest;
}

/* Returns the most samples in any one bucket. */
static size_t choose_cuts(bucket_pass *pass, size_t node, const double **sample, size_t count,
                          np_item *items) {
    if (node >= pass->build->bucket_count)
        return count;
    np_cut cut = {widest_axis(sample, count, pass->dimension), INFINITY};
    size_t used = np_min_size(count, 127), front = 0; /* the sample is in no order */
    for (size_t at = 0; at < used; at++)
        items[at] = (np_item){np_signed_key(sample[at][cut.axis]), 0};
    if (used)
        cut.pivot = np_median_pivot(&pass->build->problem->call, items, used);
    for (size_t at = 0; at < count; at++) {
        const double *point = sample[at];
        sample[at] = sample[front];
        sample[front] = point;
        front += point[cut.axis] < cut.pivot;
    }
    pass->cuts[node] = cut;
    size_t fullest = choose_cuts(pass, 2 * node, sample, front, items);
    return np_max_size(fullest,
                       choose_cuts(pass, 2 * node + 1, sample + front, count - front, items));
}

static bool cut_from_sample(bucket_pass *pass) {
    np_build *build = pass->build;
    np_call *call = &build->problem->call;
    size_t count = build->bucket_count * SAMPLES_PER_BUCKET + 64;
    double *copies = np_allocate(call, count, pass->dimension * sizeof *copies);
    const double **sample = np_allocate(call, count, sizeof *sample);
    if (!copies || !sample)
        return false;
    for (size_t at = 0; at < count; at++) {
        size_t point = np_draw(at, build->subset.count);
        sample[at] = np_read_members(build->problem, build->subset, point, 1, np_normalize,
                                     copies + at * pass->dimension);
        __builtin_prefetch(sample[at]);
    }
    np_item items[127];
    size_t fullest = choose_cuts(pass, 1, sample, count, items);
    if (!np_grid_from_cuts(build, pass->cuts, sample, count, fullest, &pass->grid))
        return false;
    np_free(call, copies);
    np_free(call, sample);
    return true;
}

NP_INLINE void descend(const bucket_pass *pass, size_t dimension, const double *rows, size_t count,
                       uint16_t *buckets) {
    const np_cut *cuts = pass->cuts;
    size_t nodes[AT_ONCE];
    for (size_t lane = 0; lane < count; lane++)
        nodes[lane] = 1;
    for (size_t level = 0; level < pass->levels; level++)
        for (size_t lane = 0; lane < count; lane++) {
            np_cut cut = cuts[nodes[lane]];
            nodes[lane] += nodes[lane] + !(rows[lane * dimension + cut.axis] < cut.pivot);
        }
    for (size_t lane = 0; lane < count; lane++)
        buckets[lane] = (uint16_t)(nodes[lane] - pass->build->bucket_count);
}

NP_INLINE void classify(const bucket_pass *pass, size_t dimension, const double *rows, size_t begin,
                        size_t count, uint32_t *sizes) {
    uint16_t *buckets = pass->bucket_of + begin;
    size_t at = 0;
    if (pass->grid.buckets) {
        pass->build->kernels->build->look_up(&pass->grid, rows, count, buckets);
        at = count;
    }
    for (; at + AT_ONCE <= count; at += AT_ONCE)
        descend(pass, dimension, rows + at * dimension, AT_ONCE, buckets + at);
    for (; at < count; at++)
        descend(pass, dimension, rows + at * dimension, 1, buckets + at);
    for (at = 0; at < count; at++)
        sizes[buckets[at]]++;
}

NP_INLINE void deal(const bucket_pass *pass, size_t dimension, const double *rows, size_t begin,
                    size_t count, uint32_t *places) {
    double *values = pass->build->values;
    uint32_t *indices = pass->build->indices;
    const np_subset subset = pass->build->subset;
    const uint32_t *starts = pass->build->starts;
    const uint16_t *buckets = pass->bucket_of + begin;
    size_t extra_columns = pass->build->problem->space.columns - dimension;
    for (size_t at = 0; at < count; at++) {
        size_t bucket = buckets[at], place = places[bucket]++;
        double *row = values + place * dimension + starts[bucket] * extra_columns;
        __builtin_prefetch(rows + at * dimension + 256);
        __builtin_prefetch(row + 16, 1);
        __builtin_prefetch(indices + place + 16, 1);
        memcpy(row, rows + at * dimension, dimension * sizeof *row);
        indices[place] = np_member(subset, begin + at);
    }
}

NP_INLINE void pass_over_chunk(const bucket_pass *pass, size_t begin, size_t end, size_t worker,
                               bool dealing) {
    const np_build *build = pass->build;
    size_t dimension = pass->dimension;
    uint32_t *places = pass->places + begin / pass->chunk_points * build->bucket_count;
    double *buffer = pass->buffers + worker * pass->block_points * dimension;
    for (; begin < end && np_keep_going(&build->problem->call); begin += pass->block_points) {
        size_t count = np_min_size(pass->block_points, end - begin);
        const double *rows = np_read_members(build->problem, build->subset, begin, count,
                                             build->kernels->normalize, buffer);
        if (dimension == 2)
            (dealing ? deal : classify)(pass, 2, rows, begin, count, places);
        else if (dimension == 3)
            (dealing ? deal : classify)(pass, 3, rows, begin, count, places);
        else
            (dealing ? deal : classify)(pass, dimension, rows, begin, count, places);
    }
}

static void classify_chunk(void *context, size_t begin, size_t end, size_t worker) {
    const bucket_pass *pass = context;
    const np_build *build = pass->build;
    size_t columns = build->problem->space.columns;
    np_call *call = &pass->build->problem->call;

    np_touch_pages(call, build->values + begin * columns,
                   (end - begin) * columns * sizeof *build->values);
    np_touch_pages(call, build->indices + begin, (end - begin) * sizeof *build->indices);
    pass_over_chunk(pass, begin, end, worker, false);
}

static void deal_chunk(void *context, size_t begin, size_t end, size_t worker) {
    pass_over_chunk(context, begin, end, worker, true);
}

/* Within a bucket the points keep their order, so the tree does not depend on the chunks. */
static void assign_places(const bucket_pass *pass) {
    const np_build *build = pass->build;
    uint32_t total = 0;
    for (size_t bucket = 0; bucket < build->bucket_count; bucket++) {
        for (size_t chunk = 0; chunk < pass->chunk_count; chunk++) {
            uint32_t *place = &pass->places[chunk * build->bucket_count + bucket], size = *place;
            *place = total;
            total += size;
        }
        build->starts[bucket + 1] = total;
    }
}

static bool deal_into_buckets(np_build *build, size_t levels) {
    np_call *call = &build->problem->call;
    size_t count = build->subset.count, workers = build->workers;
    bucket_pass pass = {
        .build = build, .dimension = build->problem->space.dimension, .levels = levels};
    pass.chunk_points = np_divide_up(count, workers == 1 ? 1 : 4 * workers);
    pass.chunk_count = np_divide_up(count, pass.chunk_points);
    pass.block_points = np_divide_up(BLOCK_VALUES, pass.dimension);
    pass.cuts = np_allocate(call, build->bucket_count, sizeof *pass.cuts);
    pass.bucket_of = np_allocate(call, count, sizeof *pass.bucket_of);
    pass.places =
        np_allocate_zeroed(call, pass.chunk_count * build->bucket_count, sizeof(uint32_t));
    pass.buffers = np_allocate(call, workers * pass.block_points, pass.dimension * sizeof(double));
    if (!pass.cuts || !pass.bucket_of || !pass.places || !pass.buffers || !cut_from_sample(&pass))
        return false;

    np_progress_span(call, 0, 0.2);
    if (!np_parallel_ranges(call, workers, count, pass.chunk_points, classify_chunk, &pass))
        return false;
    assign_places(&pass);
    np_progress_span(call, 0.2, 0.4);
    np_parallel_ranges(call, workers, count, pass.chunk_points, deal_chunk, &pass);
    np_free(call, pass.cuts);
    np_free(call, pass.grid.buckets);
    np_free(call, pass.bucket_of);
    np_free(call, pass.places);
    np_free(call, pass.buffers);
    return np_ok(call);
}

bool np_fill_buckets(np_build *build) {
    size_t levels = 0;
    while (levels < MAX_LEVELS && build->subset.count >> levels >
                                      (levels < CHEAP_LEVELS ? BUCKET_POINTS : LARGE_BUCKET_POINTS))
        levels++;
    build->bucket_count = (size_t)1 << levels;
    build->starts =
        np_allocate_zeroed(&build->problem->call, build->bucket_count + 1, sizeof *build->starts);
    if (!build->starts)
        return false;
    if (levels > 0)
        return deal_into_buckets(build, levels);

    size_t count = build->subset.count, dimension = build->problem->space.dimension;
    for (size_t begin = 0, block = np_divide_up(NP_STRETCH, dimension); begin < count;
         begin += block) {
        if (begin > 0 && !np_keep_going(&build->problem->call))
            return false;
        size_t size = np_min_size(block, count - begin);
        double *room = build->values + begin * dimension;
        const double *rows =
            np_read_members(build->problem, build->subset, begin, size, np_normalize, room);
        if (rows != room)
            memcpy(room, rows, size * dimension * sizeof *rows);
    }
    for (size_t point = 0; point < count; point++)
        build->indices[point] = np_member(build->subset, point);
    build->starts[1] = (uint32_t)count;
    return true;
}
