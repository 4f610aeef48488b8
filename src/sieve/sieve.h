/* The sieve: drops points that surely have no partner within a distance, before any tree is built.
 *
 * Where pairs are rare, as the closest ones and near duplicates are, that is almost every point,
 * for a fraction of what the tree would spend on it. It keeps some that have no partner too. */
#ifndef NP_SIEVE_H
#define NP_SIEVE_H

#include "input/subset.h"
#include "kernels/kernels.h"

/* Whether there are enough points, in a suitable space, for the sieve to be of any use. */
bool np_can_sieve(const np_problem *problem, const np_subset subsets[2]);

/* Narrows the subsets, never to nothing, or leaves them alone where that would not pay. Points that
 * are not valid are kept, for the tree to refuse. With one set, the two subsets are the same. New
 * lists of members belong to the call. */
bool np_sieve(np_problem *problem, double distance, np_subset subsets[2]);

/* The rest is what mesh.c does for sieve.c. */

/* Sieving is worth it if at most this share of the points is left. */
#define NP_MOST_KEPT 0.6

typedef struct np_sifting {
    np_problem *problem;
    const np_kernels *kernels;
    const np_subset *subsets;
    np_mesh mesh;
} np_sifting;

/* Lays a mesh that is fine enough, in a different place for each round. False if a sample shows
 * that it would keep too many points, or the call has failed. */
bool np_lay_mesh(np_sifting *sifting, double distance, size_t round);

/* The codes and bins of members begin to begin + count - 1. */
void np_encode(const np_sifting *sifting, np_subset subset, size_t begin, size_t count,
               uint32_t *codes, uint16_t *bins);

#endif
