/* Lays the sieve's grid over the points, and judges from a sample whether sieving would pay. */
#include "engines/tree/filters/voxels.h"

#include "base/memory.h"
#include "base/sort.h"

enum { CENTRE_SAMPLES = 15, FEWEST_VOXELS = 100, ROWS_AT_A_TIME = 256 };

/* A step is this much longer than the radius, which covers all rounding within 2^44 steps. */
#define STEP_MARGIN (1 + 0x1p-6)

/* No step is a smaller share of the points' spread, so that nearly all are within 2^44 steps. */
#define FINEST_STEP 0x1p-30

static const double *read_coordinates(const np_sieve *sieve, np_subset subset, size_t begin,
                                      size_t count, double *buffer) {
    np_normalizer *convert =
        np_to_sieve_coordinates(&sieve->problem->space, sieve->kernels->normalize);
    return np_read_members(sieve->problem, subset, begin, count, convert, buffer);
}

void np_hash_voxels(const np_sieve *sieve, np_subset subset, size_t begin, size_t count,
                    uint32_t *hashes, uint16_t *bins) {
    double buffer[3 * ROWS_AT_A_TIME];
    for (size_t at = 0; at < count; at += ROWS_AT_A_TIME) {
        size_t size = np_min_size(ROWS_AT_A_TIME, count - at);
        const double *rows = read_coordinates(sieve, subset, begin + at, size, buffer);
        if (size % NP_MAX_LANES) { /* the kernel reads on to a whole vector */
            size_t values = size * sieve->grid.coordinates.dimension;
            rows = memmove(buffer, rows, values * sizeof *rows);
            memset(buffer + values, 0, sizeof buffer - values * sizeof *rows);
        }
        sieve->kernels->sieve->encode(&sieve->grid, rows, size, hashes + at, bins + at);
    }
}

/* Puts the origin at the median of a few points, and returns their widest interquartile range. */
static double centre_grid(np_sieve *sieve) {
    size_t dimension = sieve->grid.coordinates.dimension;
    np_subset larger = sieve->subsets[sieve->subsets[1].count > sieve->subsets[0].count];
    np_item values[3][CENTRE_SAMPLES], spare[CENTRE_SAMPLES];
    for (size_t at = 0; at < CENTRE_SAMPLES; at++) {
        double buffer[3];
        const double *point = read_coordinates(sieve, larger, np_draw(at, larger.count), 1, buffer);
        for (size_t axis = 0; axis < dimension; axis++)
            values[axis][at] = (np_item){np_signed_key(point[axis]), np_bits(point[axis])};
    }
    double spread = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        np_item *sorted = values[axis];
        np_sort_serial(&sieve->problem->call, sorted, spare, CENTRE_SAMPLES);
        sieve->grid.origin[axis] = np_from_bits(sorted[CENTRE_SAMPLES / 2].tie);
        spread = np_max(np_from_bits(sorted[3 * CENTRE_SAMPLES / 4].tie) -
                            np_from_bits(sorted[CENTRE_SAMPLES / 4].tie),
                        spread);
    }
    return spread;
}

/* A sample's points as items of (voxel, set). Returns the share of them that are kept outright. */
static double list_voxels(const np_sieve *sieve, np_subset sample, np_item *voxels) {
    size_t kept = 0;
    for (size_t at = 0; at < sample.count; at += ROWS_AT_A_TIME) {
        uint32_t hashes[ROWS_AT_A_TIME];
        uint16_t bins[ROWS_AT_A_TIME];
        size_t size = np_min_size(ROWS_AT_A_TIME, sample.count - at);
        np_hash_voxels(sieve, sample, at, size, hashes, bins);
        for (size_t row = 0; row < size; row++) {
            uint64_t voxel = np_pack(bins[row], hashes[row] >> NP_VOXEL_SHIFT);
            /* The product spreads the keys, which the sort is quicker for. */
            voxels[at + row] = (np_item){voxel * 0x9e3779b97f4a7c15u, sample.set};
            kept += (hashes[row] & NP_KEEP) != 0;
        }
    }
    return (double)kept / (double)sample.count;
}

/* Counts the sorted samples' pairs that share a voxel, but no more than one for each point, so that
 * one clump does not outweigh the rest. Infinite if there are too few voxels to go by. */
static double count_sharing(const np_item *voxels, size_t count, bool two_sets) {
    size_t pairs = 0, voxel_count = 0;
    for (size_t at = 0; at < count; voxel_count++) {
        size_t in_set[2] = {0, 0};
        for (uint64_t voxel = voxels[at].key; at < count && voxels[at].key == voxel; at++)
            in_set[voxels[at].tie]++;
        if (!two_sets || (in_set[0] && in_set[1]))
            pairs += in_set[0] + in_set[1] - 1;
    }
    return voxel_count < np_min_size(FEWEST_VOXELS, count / 2) ? INFINITY : (double)pairs;
}

/* A voxel of a grid twice as coarse is as large as a point's surroundings, so each pair that shares
 * one means two points kept. The samples hold a few dozen such pairs when most points are kept. */
static bool would_pay(np_sieve coarse) {
    np_problem *problem = coarse.problem;
    np_call *call = &problem->call;
    for (size_t axis = 0; axis < coarse.grid.coordinates.dimension; axis++)
        coarse.grid.scale[axis] /= 2;
    coarse.grid.bin_bits = 16;
    np_subset samples[2];
    size_t room = 0;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        size_t step = 1 + (size_t)(sqrt((double)coarse.subsets[set].count) / 8);
        if (!np_sample(call, coarse.subsets[set], step, &samples[set]))
            return false;
        room += samples[set].count;
    }
    np_item *voxels = np_allocate(call, 2 * room, sizeof *voxels);
    if (!voxels)
        return false;

    double total = 0, kept = 0, pair_weight = 1;
    for (size_t set = 0, first = 0; set <= problem->two_sets; first += samples[set++].count) {
        double count = (double)coarse.subsets[set].count;
        total += count;
        kept += count * list_voxels(&coarse, samples[set], voxels + first);
        pair_weight *= pow(count / (double)samples[set].count, problem->two_sets ? 1 : 2);
        np_free(call, samples[set].members);
    }
    np_sort_serial(call, voxels, voxels + room, room);
    kept += 2 * pair_weight * count_sharing(voxels, room, problem->two_sets);
    np_free(call, voxels);
    return kept < NP_MOST_KEPT * total;
}

bool np_lay_voxel_grid(np_sieve *sieve, double distance, size_t round) {
    np_voxel_grid *grid = &sieve->grid;
    /* The origin lies well inside a block, or points that all share a coordinate would be at a
     * wall. Each round moves the walls, and the voxels by part of a step. */
    *grid =
        (np_voxel_grid){.coordinates = np_sieve_coordinates_for(&sieve->problem->space, distance),
                        .shift = 40 + 20.7 * (double)round};
    double finest = centre_grid(sieve) * FINEST_STEP;
    for (size_t axis = 0; axis < grid->coordinates.dimension; axis++) {
        double step = np_max(grid->coordinates.radius[axis], finest) * STEP_MARGIN;
        if (!(step > 0x1p-1000 && step < 0x1p960)) /* differences could under- or overflow */
            return false;
        grid->scale[axis] = 1 / step;
    }
    return would_pay(*sieve);
}
