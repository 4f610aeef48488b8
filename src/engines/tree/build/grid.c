/* In 2-D and 3-D, rounds the top cuts to the lines of a grid, so that one look-up in a table takes
 * the place of a descent. */
#include "engines/tree/build/build.h"

#include "base/memory.h"

enum { POINTS_PER_SQUARE = 16, MOST_SQUARES = 1 << 18, OVERFULL = 12 };

typedef struct {
    size_t from[3], to[3];
} region;

static void fill_table(const np_bucket_grid *grid, const np_cut *cuts, size_t bucket_count,
                       size_t node, region squares) {
    if (node >= bucket_count) {
        for (size_t z = squares.from[2]; z < squares.to[2]; z++)
            for (size_t y = squares.from[1]; y < squares.to[1]; y++)
                for (size_t x = squares.from[0]; x < squares.to[0]; x++)
                    grid->buckets[x + grid->side * (y + grid->side * z)] =
                        (uint16_t)(node - bucket_count);
        return;
    }
    size_t axis = cuts[node].axis;
    double line = (cuts[node].pivot - grid->origin[axis]) * grid->scale[axis] + 0.5;
    region front = squares, back = squares;
    front.to[axis] = back.from[axis] =
        (size_t)np_min(np_max(line, (double)squares.from[axis]), (double)squares.to[axis]);
    fill_table(grid, cuts, bucket_count, 2 * node, front);
    fill_table(grid, cuts, bucket_count, 2 * node + 1, back);
}

/* The most samples that the grid puts in one bucket. */
static size_t greatest_load(np_build *build, const np_bucket_grid *grid, const double **sample,
                            size_t count) {
    enum { BATCH = 64 };
    uint32_t *loads = build->starts; /* zero, and not needed yet */
    size_t fullest = 0;
    for (size_t first = 0; first + BATCH <= count; first += BATCH) {
        double rows[3 * BATCH];
        uint16_t buckets[BATCH];
        for (size_t at = 0; at < BATCH; at++)
            for (size_t axis = 0; axis < grid->dimension; axis++)
                rows[at * grid->dimension + axis] = sample[first + at][axis];
        build->kernels->build->look_up(grid, rows, BATCH, buckets);
        for (size_t at = 0; at < BATCH; at++)
            fullest = np_max_size(fullest, ++loads[buckets[at]]);
    }
    memset(loads, 0, build->bucket_count * sizeof *loads);
    return fullest;
}

bool np_grid_from_cuts(np_build *build, const np_cut *cuts, const double **sample, size_t count,
                       size_t fullest, np_bucket_grid *grid) {
    size_t dimension = build->problem->space.dimension;
    *grid = (np_bucket_grid){.dimension = dimension};
    if (dimension != 2 && dimension != 3)
        return true;
    double squares = (double)np_min_size(build->subset.count / POINTS_PER_SQUARE, MOST_SQUARES);
    size_t side = grid->side = (size_t)pow(squares, 1 / (double)dimension);
    for (size_t axis = 0; axis < dimension; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t at = 0; at < count; at++) {
            low = np_min(sample[at][axis], low);
            high = np_max(sample[at][axis], high);
        }
        grid->origin[axis] = low;
        grid->scale[axis] = high > low ? (double)side / (high - low) : 0;
    }

    region all = {{0, 0, 0}, {side, side, dimension == 3 ? side : 1}};
    grid->buckets =
        np_allocate(&build->problem->call, side * side * all.to[2], sizeof *grid->buckets);
    if (!grid->buckets)
        return false;
    fill_table(grid, cuts, build->bucket_count, 1, all);
    /* The squares may be too coarse for the points, as they are around a far outlier. */
    size_t tolerable = np_max_size(OVERFULL * count / build->bucket_count, fullest + fullest / 2);
    if (greatest_load(build, grid, sample, count) > tolerable) {
        np_free(&build->problem->call, grid->buckets);
        grid->buckets = NULL;
    }
    return true;
}
