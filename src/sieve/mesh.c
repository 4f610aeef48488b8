/* Lays the sieve's mesh over the points, and judges from a sample whether sieving would pay. */
#include "sieve/sieve.h"

#include "base/memory.h"
#include "base/sort.h"

enum { LANDMARKS = 15, FEWEST_CELLS = 100, ROWS_AT_A_TIME = 256 };

/* A step is this much longer than the reach, which covers all rounding within 2^44 steps. */
#define STEP_MARGIN (1 + 0x1p-6)

/* No step is a smaller share of the points' spread, so that nearly all are within 2^44 steps. */
#define FINEST_STEP 0x1p-30

static const double *read_charted(const np_sifting *sifting, np_subset subset, size_t begin,
                                  size_t count, double *buffer) {
    np_normalizer *charter = np_charter(&sifting->problem->space, sifting->kernels->normalize);
    return np_read_members(sifting->problem, subset, begin, count, charter, buffer);
}

void np_encode(const np_sifting *sifting, np_subset subset, size_t begin, size_t count,
               uint32_t *codes, uint16_t *bins) {
    double buffer[3 * ROWS_AT_A_TIME];
    for (size_t at = 0; at < count; at += ROWS_AT_A_TIME) {
        size_t size = np_min_size(ROWS_AT_A_TIME, count - at);
        const double *rows = read_charted(sifting, subset, begin + at, size, buffer);
        if (size % NP_MAX_LANES) { /* the kernel reads on to a whole vector */
            size_t values = size * sifting->mesh.chart.dimension;
            rows = memmove(buffer, rows, values * sizeof *rows);
            memset(buffer + values, 0, sizeof buffer - values * sizeof *rows);
        }
        sifting->kernels->encode(&sifting->mesh, rows, size, codes + at, bins + at);
    }
}

/* Puts the origin at the median of a few points, and returns their widest interquartile range. */
static double centre_mesh(np_sifting *sifting) {
    size_t dimension = sifting->mesh.chart.dimension;
    np_subset larger = sifting->subsets[sifting->subsets[1].count > sifting->subsets[0].count];
    np_item values[3][LANDMARKS], spare[LANDMARKS];
    for (size_t at = 0; at < LANDMARKS; at++) {
        double buffer[3];
        const double *point = read_charted(sifting, larger, np_draw(at, larger.count), 1, buffer);
        for (size_t axis = 0; axis < dimension; axis++)
            values[axis][at] = (np_item){np_signed_key(point[axis]), np_bits(point[axis])};
    }
    double spread = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        np_item *sorted = values[axis];
        np_sort_serial(&sifting->problem->call, sorted, spare, LANDMARKS);
        sifting->mesh.origin[axis] = np_from_bits(sorted[LANDMARKS / 2].tie);
        spread = np_max(np_from_bits(sorted[3 * LANDMARKS / 4].tie) -
                            np_from_bits(sorted[LANDMARKS / 4].tie),
                        spread);
    }
    return spread;
}

/* A sample's points as items of (cell, set). Returns the share of them that are kept outright. */
static double list_cells(const np_sifting *sifting, np_subset sample, np_item *cells) {
    size_t kept = 0;
    for (size_t at = 0; at < sample.count; at += ROWS_AT_A_TIME) {
        uint32_t codes[ROWS_AT_A_TIME];
        uint16_t bins[ROWS_AT_A_TIME];
        size_t size = np_min_size(ROWS_AT_A_TIME, sample.count - at);
        np_encode(sifting, sample, at, size, codes, bins);
        for (size_t row = 0; row < size; row++) {
            uint64_t cell = np_pack(bins[row], codes[row] >> NP_CELL_SHIFT);
            /* The product spreads the keys, which the sort is quicker for. */
            cells[at + row] = (np_item){cell * 0x9e3779b97f4a7c15u, sample.set};
            kept += (codes[row] & NP_KEEP) != 0;
        }
    }
    return (double)kept / (double)sample.count;
}

/* Counts the sorted samples' pairs that share a cell, but no more than one for each point, so that
 * one clump does not outweigh the rest. Infinite if there are too few cells to go by. */
static double count_sharing(const np_item *cells, size_t count, bool two_sets) {
    size_t pairs = 0, cell_count = 0;
    for (size_t at = 0; at < count; cell_count++) {
        size_t in_set[2] = {0, 0};
        for (uint64_t cell = cells[at].key; at < count && cells[at].key == cell; at++)
            in_set[cells[at].tie]++;
        if (!two_sets || (in_set[0] && in_set[1]))
            pairs += in_set[0] + in_set[1] - 1;
    }
    return cell_count < np_min_size(FEWEST_CELLS, count / 2) ? INFINITY : (double)pairs;
}

/* A cell of a mesh twice as coarse is as large as a point's surroundings, so each pair that shares
 * one means two points kept. The samples hold a few dozen such pairs when most points are kept. */
static bool would_pay(np_sifting coarse) {
    np_problem *problem = coarse.problem;
    np_call *call = &problem->call;
    for (size_t axis = 0; axis < coarse.mesh.chart.dimension; axis++)
        coarse.mesh.scale[axis] /= 2;
    coarse.mesh.bin_bits = 16;
    np_subset samples[2];
    size_t room = 0;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        size_t step = 1 + (size_t)(sqrt((double)coarse.subsets[set].count) / 8);
        if (!np_sample(call, coarse.subsets[set], step, &samples[set]))
            return false;
        room += samples[set].count;
    }
    np_item *cells = np_allocate(call, 2 * room, sizeof *cells);
    if (!cells)
        return false;

    double total = 0, kept = 0, pair_weight = 1;
    for (size_t set = 0, first = 0; set <= problem->two_sets; first += samples[set++].count) {
        double count = (double)coarse.subsets[set].count;
        total += count;
        kept += count * list_cells(&coarse, samples[set], cells + first);
        pair_weight *= pow(count / (double)samples[set].count, problem->two_sets ? 1 : 2);
        np_free(call, samples[set].members);
    }
    np_sort_serial(call, cells, cells + room, room);
    kept += 2 * pair_weight * count_sharing(cells, room, problem->two_sets);
    np_free(call, cells);
    return kept < NP_MOST_KEPT * total;
}

bool np_lay_mesh(np_sifting *sifting, double distance, size_t round) {
    np_mesh *mesh = &sifting->mesh;
    /* The origin lies well inside a block, or points that all share a coordinate would be at a
     * wall. Each round moves the walls, and the cells by part of a step. */
    *mesh = (np_mesh){.chart = np_chart_for(&sifting->problem->space, distance),
                      .shift = 40 + 20.7 * (double)round};
    double finest = centre_mesh(sifting) * FINEST_STEP;
    for (size_t axis = 0; axis < mesh->chart.dimension; axis++) {
        double step = np_max(mesh->chart.reach[axis], finest) * STEP_MARGIN;
        if (!(step > 0x1p-1000 && step < 0x1p960)) /* differences could under- or overflow */
            return false;
        mesh->scale[axis] = 1 / step;
    }
    return would_pay(*sifting);
}
