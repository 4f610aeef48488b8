/* The grid of voxels that a round of the sieve uses. */
#ifndef NP_TREE_FILTERS_VOXELS_H
#define NP_TREE_FILTERS_VOXELS_H

#include "input/subset.h"
#include "kernels/kernels.h"
#include "kernels/sieve.h"

/* Sieving is worth it if at most this share of the points is left. */
#define NP_MOST_KEPT 0.6

typedef struct np_sieve {
    np_problem *problem;
    const np_kernels *kernels;
    const np_subset *subsets;
    np_voxel_grid grid;
} np_sieve;

/* Lays a grid that is fine enough, in a different place for each round. False if a sample shows
 * that it would keep too many points, or the call has failed. */
bool np_lay_voxel_grid(np_sieve *sieve, double distance, size_t round);

/* The hashes and bins of members begin to begin + count - 1. */
void np_hash_voxels(const np_sieve *sieve, np_subset subset, size_t begin, size_t count,
                    uint32_t *hashes, uint16_t *bins);

#endif
