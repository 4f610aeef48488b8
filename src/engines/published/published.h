/* The published algorithms, for one set in open space. */
#ifndef NP_PUBLISHED_PUBLISHED_H
#define NP_PUBLISHED_PUBLISHED_H

#include "input/query.h"

/* Only Lenhof and Smid's take a k over 1. */
np_method np_sweep_closest, np_sweep_adjacent_closest, np_signature_closest, np_lenhof_smid_closest;
np_method np_divide_and_conquer_closest, np_divide_and_conquer_within;
np_method np_bentley_shamos_closest, np_bentley_shamos_within, np_bentley_shamos_neighbors;

#endif
