/* Step 5 of section 4.1's covering: the integer sort of the points' vectors of slab numbers. */
#ifndef NP_PUBLISHED_LENHOF_SMID_SLAB_VECTORS_H
#define NP_PUBLISHED_LENHOF_SMID_SLAB_VECTORS_H

#include "engines/published/lenhof_smid/slabs.h"

/* Room for the sort, which reads the slabs anew each time. */
typedef struct np_ls_vectors np_ls_vectors;
np_ls_vectors *np_ls_vectors_open(const np_ls_slabs *slabs);

/* Writes the covering's points, breaks and Sigma. */
bool np_ls_sort_vectors(np_ls_vectors *vectors, np_ls_covering *covering);

#endif
