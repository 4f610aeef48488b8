/* In 2-D and 3-D, rounds the top cuts to the lines of a grid, so that one look-up in a table takes
 * the place of a descent. */
#include "index/build.h"

#include "base/memory.h"

enum { POINTS_PER_CELL = 16, MOST_CELLS = 1 << 18, OVERFULL = 12 };

typedef struct {
    size_t from[3], to[3];
} region;

static void paint(const np_grid *grid, const np_cut *cuts, size_t bucket_count, size_t node,
                  region cells) {
    if (node >= bucket_count) {
        for (size_t z = cells.from[2]; z < cells.to[2]; z++)
            for (size_t y = cells.from[1]; y < cells.to[1]; y++)
                for (size_t x = cells.from[0]; x < cells.to[0]; x++)
                    grid->buckets[x + grid->side * (y + grid->side * z)] =
                        (uint16_t)(node - bucket_count);
        return;
    }
    size_t axis = cuts[node].axis;
    double line = (cuts[node].pivot - grid->origin[axis]) * grid->scale[axis] + 0.5;
    region front = cells, back = cells;
    front.to[axis] = back.from[axis] =
        (size_t)np_min(np_max(line, (double)cells.from[axis]), (double)cells.to[axis]);
    paint(grid, cuts, bucket_count, 2 * node, front);
    paint(grid, cuts, bucket_count, 2 * node + 1, back);
}

/* The most samples that the grid puts in one bucket. */
static size_t greatest_load(np_build *build, const np_grid *grid, const double **sample,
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
        build->kernels->look_up(grid, rows, BATCH, buckets);
        for (size_t at = 0; at < BATCH; at++)
            fullest = np_max_size(fullest, ++loads[buckets[at]]);
    }
    memset(loads, 0, build->bucket_count * sizeof *loads);
    return fullest;
}

bool np_grid_from_cuts(np_build *build, const np_cut *cuts, const double **sample, size_t count,
                       size_t fullest, np_grid *grid) {
    size_t dimension = build->problem->space.dimension;
    *grid = (np_grid){.dimension = dimension};
    if (dimension != 2 && dimension != 3)
        return true;
    double cells = (double)np_min_size(build->tree->count / POINTS_PER_CELL, MOST_CELLS);
    size_t side = grid->side = (size_t)pow(cells, 1 / (double)dimension);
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
    paint(grid, cuts, build->bucket_count, 1, all);
    /* The cells may be too coarse for the points, as they are around a far outlier. */
    size_t tolerable = np_max_size(OVERFULL * count / build->bucket_count, fullest + fullest / 2);
    if (greatest_load(build, grid, sample, count) > tolerable) {
        np_free(&build->problem->call, grid->buckets);
        grid->buckets = NULL;
    }
    return true;
}
