/* The kernels of the sieve and the scan. src/sieve/ has the methods. */
#ifndef NP_KERNELS_SIEVE_H
#define NP_KERNELS_SIEVE_H

#include "kernels/lanes.h"
#include "space/sieve_coordinates.h"

/* Divides each axis into steps of at least the radius. A voxel is two steps along each axis, so a
 * point's partners lie in its surroundings: along each axis, its own voxel and the nearer of the
 * two beside it. Voxels are grouped into blocks, and the blocks of one bin share a table of bits.
 */
typedef struct np_voxel_grid {
    np_sieve_coordinates coordinates;
    double origin[3], scale[3], shift; /* a value's step is (value - origin) * scale + shift */
    unsigned bin_bits; /* from 1 to 16: blocks are shared out among 2^bin_bits bins */
} np_voxel_grid;

/* A point's hash has a bit for each axis, set if the nearer voxel is the one above, then NP_KEEP,
 * then its voxel. NP_KEEP marks a point in the margins or at a wall of its block, which is kept
 * whatever the table says. */
enum { NP_KEEP = 1 << 3, NP_VOXEL_SHIFT = 4 };

typedef struct np_hashed_points {
    const uint32_t *hashes;
    const uint16_t *offsets; /* each point's place in its batch */
    size_t count;
} np_hashed_points;

/* A bit for each voxel, wrapping round. To be read, it needs a copy of its first byte after its
 * last. */
typedef struct np_voxel_table {
    uint8_t *bytes;
    uint32_t mask; /* one less than the bits, a power of two */
} np_voxel_table;

/* A few Euclidean balls in 2-D or 3-D, as floats: a value's is (value - origin) * scale. */
typedef struct np_balls {
    size_t dimension, count;
    double origin[3], scale;
    float (*balls)[4]; /* the centre, and last of all minus the squared radius */
} np_balls;

typedef struct np_sieve_kernels {
    /* The hashes and bins of packed points in sieve coordinates. Reads whole vectors of points. */
    void (*encode)(const np_voxel_grid *, const double *rows, size_t count, uint32_t *hashes,
                   uint16_t *bins);

    /* Marks the points' voxels. */
    void (*occupy)(np_voxel_table, const uint32_t *hashes, size_t count);

    /* Sets kept[offset] for the points that may have a partner in the table. */
    void (*pick)(np_voxel_table, size_t dimension, bool own_set, np_hashed_points, uint8_t *kept);

    /* Which of 64 packed points are in any of the balls, as floats tell it, or are not finite. */
    uint64_t (*in_any_ball)(const np_balls *, const double *rows);
} np_sieve_kernels;

#endif
