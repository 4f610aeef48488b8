/* The paper's two ways to place a cut plane. They are all that tells `divide-and-conquer` from
 * `bentley-shamos`. Any cut gives the right answer: the choice only bounds the work. */
#ifndef NP_PUBLISHED_BENTLEY_SHAMOS_CUTS_H
#define NP_PUBLISHED_BENTLEY_SHAMOS_CUTS_H

#include "engines/published/bentley_shamos/collection.h"

typedef np_bs_cut np_bs_cut_rule(const np_point_set *set, const np_bs_collection *collection);

/* Theorems 1, 2, 3 and 7: across the x-axis, with N/2 points on either side. All N may then lie in
 * the slab around the plane. */
np_bs_cut_rule np_bs_median_cut;

/* Theorems 4, 5, 6 and 8: across any axis, where the points are sparsest, so that few lie in the
 * slab. */
np_bs_cut_rule np_bs_sparse_cut;

#endif
