/* Kernel body: the loops of the sieve and the scan. */
#include "kernels/sieve.h"

/* A block's side, in bits of voxels. */
INLINE unsigned side_bits(size_t dimension) {
    return dimension == 2 ? 9 : 7;
}

enum { ENCODED_AT_A_TIME = 128 };

typedef struct {
    _Alignas(NP_CACHE_LINE) uint32_t steps[3][ENCODED_AT_A_TIME], flags[ENCODED_AT_A_TIME];
} stepped_points;

/* A point that is not finite is in the margins too. */
INLINE unsigned clear_of_margins(const np_sieve_coordinates *coordinates, size_t dimension,
                                 const vec *points) {
    unsigned clear = ALL_LANES;
    for (size_t row = 0; row < dimension; row++) {
        vec height = points[row];
        if (coordinates->skewed) {
            height = points[0] * coordinates->normals[row][0];
            for (size_t axis = 1; axis < dimension; axis++)
                height += points[axis] * coordinates->normals[row][axis];
        }
        clear &= v_less(v_abs(height), v_all(coordinates->depths[row]));
    }
    return clear;
}

/* Only a step's low bits are kept. Clamping brings values closer, which loses no pair. */
INLINE void find_steps(np_voxel_grid grid, size_t dimension, const double *rows, size_t count,
                       stepped_points *out) {
    for (size_t at = 0; at < count; at += LANES, rows += LANES * dimension) {
        vec points[3];
        for (size_t axis = 0; axis < dimension; axis++) {
            __builtin_prefetch(rows + axis * LANES + 384);
            points[axis] = v_coordinates(rows, dimension, axis);
            vec place = (points[axis] - grid.origin[axis]) * grid.scale[axis] + grid.shift;
            place = v_min(v_max(place, v_all(-0x1p44)), v_all(0x1p44));
            tags_store(out->steps[axis] + at, v_low_bits(place + NP_ROUNDER));
        }
        unsigned clear = clear_of_margins(&grid.coordinates, dimension, points);
        tags_store(out->flags + at, v_truncate(v_choose(clear, v_all(0), v_all(NP_KEEP))));
    }
}

/* The compiler vectorises this loop. */
INLINE void steps_to_codes(const stepped_points *points, size_t dimension, size_t count,
                           unsigned bin_bits, uint32_t *restrict hashes, uint16_t *restrict bins) {
    /* Multiples of these spread evenly, so that blocks side by side share out well. */
    const uint32_t spreaders[3] = {0xd1b54a33, 0xabc98389, 0x8cb92ba7};
    unsigned side = side_bits(dimension);
    for (size_t at = 0; at < count; at++) {
        uint32_t block = 0, voxel = 0, flags = points->flags[at];
        for (size_t axis = 0; axis < dimension; axis++) {
            uint32_t step = points->steps[axis][at];
            flags |=
                (step + 1) & ((2u << side) - 2) ? 0 : NP_KEEP; /* a block's first or last step */
            flags |= (step & 1) << axis;
            block += (step >> (side + 1)) * spreaders[axis];
            voxel += step >> 1 << side * axis;
        }
        voxel += (block ^ block >> 15) * 0x9e3779b1 >> 8; /* each block starts at its own bit */
        hashes[at] = voxel << NP_VOXEL_SHIFT | flags;
        bins[at] = (uint16_t)(block >> (32 - bin_bits));
    }
}

INLINE void encode_rows(const np_voxel_grid *grid, size_t dimension, const double *rows,
                        size_t count, uint32_t *hashes, uint16_t *bins) {
    for (size_t at = 0; at < count; at += ENCODED_AT_A_TIME) {
        stepped_points points;
        size_t size = np_min_size(ENCODED_AT_A_TIME, count - at);
        find_steps(*grid, dimension, rows + at * dimension, size, &points);
        steps_to_codes(&points, dimension, size, grid->bin_bits, hashes + at, bins + at);
    }
}

KERNEL void encode(const np_voxel_grid *grid, const double *rows, size_t count, uint32_t *hashes,
                   uint16_t *bins) {
    if (grid->coordinates.dimension == 2)
        encode_rows(grid, 2, rows, count, hashes, bins);
    else
        encode_rows(grid, 3, rows, count, hashes, bins);
}

/* A second point in a voxel marks those on either side too, where both points will look. */
KERNEL void occupy(np_voxel_table table, const uint32_t *hashes, size_t count) {
#pragma GCC unroll 4
    for (size_t at = 0; at < count; at++) {
        uint32_t voxel = hashes[at] >> NP_VOXEL_SHIFT & table.mask;
        unsigned byte = table.bytes[voxel / 8], bit = 1u << voxel % 8;
        table.bytes[voxel / 8] = (uint8_t)(byte | bit);
        if (__builtin_expect(byte & bit, 0))
            for (uint32_t next = voxel - 1; next != voxel + 3; next += 2)
                table.bytes[(next & table.mask) / 8] |= (uint8_t)(1u << next % 8);
    }
}

/* A bit for each point that has a mark in its surroundings, or is kept in any case. */
INLINE uint64_t find_marks(np_voxel_table table, size_t dimension, uint32_t own_voxel_counts,
                           vec_words hashes) {
    vec_words lower = ~hashes & 1, first = (hashes >> NP_VOXEL_SHIFT) - lower;
    vec_words rows[4] = {first};
    for (size_t axis = 1; axis < dimension; axis++) {
        unsigned shift = side_bits(dimension) * (unsigned)axis;
        vec_words step = ((hashes >> (axis - 1) & 2) - 1) << shift;
        for (size_t row = 0; row < axis; row++)
            rows[axis + row] = rows[row] + step;
    }
    vec_words own = w_gather(table.bytes, (first & table.mask) / 8), others = {0};
    for (size_t row = 1; row < 2 * (dimension - 1); row++)
        others |= w_gather(table.bytes, (rows[row] & table.mask) / 8);
    vec_words marks = (own >> (first & 7) & ((2 - lower) | own_voxel_counts * 3)) |
                      (others >> (first & 7) & 3) | (hashes & NP_KEEP);
    return w_nonzero(marks);
}

/* The look-ups come first, so that no mispredicted branch stops them from overlapping. */
INLINE void pick_points(np_voxel_table table, size_t dimension, bool own_set,
                        np_hashed_points points, uint8_t *kept) {
    enum { BATCH = 1024 };
    for (size_t first = 0; first < points.count; first += BATCH) {
        size_t count = np_min_size(BATCH, points.count - first);
        uint64_t picked[BATCH / 64] = {0};
        for (size_t at = 0; at < count; at += FLOAT_LANES)
            picked[at / 64] |=
                find_marks(table, dimension, !own_set, w_load(points.hashes + first + at))
                << at % 64;
        for (size_t at = 0; at < count; at += 64)
            for (uint64_t rows = picked[at / 64] & np_first_rows(count - at); rows;)
                kept[points.offsets[first + at + np_take_row(&rows)]] = 1;
    }
}

KERNEL void pick(np_voxel_table table, size_t dimension, bool own_set, np_hashed_points points,
                 uint8_t *kept) {
    if (dimension == 2)
        pick_points(table, 2, own_set, points, kept);
    else
        pick_points(table, 3, own_set, points, kept);
}

/* A sum starts from minus the squared radius, so that one comparison serves all the balls. */
INLINE uint64_t in_any_ball_in(const np_balls *few, size_t dimension, const double *rows) {
    enum { VECTORS = 4, STEP = VECTORS * FLOAT_LANES };
    _Alignas(NP_CACHE_LINE) float rounded[3][NP_LEAF_SIZE];
    vec zero_if_finite = v_all(0);
    for (size_t at = 0; at < NP_LEAF_SIZE; at += LANES)
        for (size_t axis = 0; axis < dimension; axis++) {
            __builtin_prefetch(rows + at * dimension + axis * LANES + 384);
            vec values = v_coordinates(rows + at * dimension, dimension, axis);
            zero_if_finite = (vec)((vec_bits)zero_if_finite | (vec_bits)(values * 0));
            f_store_rounded(rounded[axis] + at, (values - few->origin[axis]) * few->scale);
        }
    if (v_at_most(zero_if_finite, v_all(0)) != ALL_LANES)
        return UINT64_MAX;
    uint64_t found = 0;
    for (size_t at = 0; at < NP_LEAF_SIZE; at += STEP) {
        vec_floats least[VECTORS];
        for (size_t which = 0; which < VECTORS; which++)
            least[which] = f_all(1);
        for (size_t ball = 0; ball < few->count; ball++)
            for (size_t which = 0; which < VECTORS; which++) {
                vec_floats excess = f_all(few->balls[ball][3]);
                for (size_t axis = 0; axis < dimension; axis++) {
                    vec_floats size =
                        f_load(rounded[axis] + at + which * FLOAT_LANES) - few->balls[ball][axis];
                    excess = f_multiply_add(size, size, excess);
                }
                least[which] = f_min(least[which], excess);
            }
        for (size_t which = 0; which < VECTORS; which++)
            found |= (uint64_t)f_at_most(least[which], f_all(0)) << (at + which * FLOAT_LANES);
    }
    return found;
}

KERNEL uint64_t in_any_ball(const np_balls *few, const double *rows) {
    return few->dimension == 2 ? in_any_ball_in(few, 2, rows) : in_any_ball_in(few, 3, rows);
}

static const np_sieve_kernels sieve_kernels = {encode, occupy, pick, in_any_ball};
