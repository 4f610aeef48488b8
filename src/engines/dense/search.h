/* A search that compares all pairs as codes, for when a tree would not prune. */
#ifndef NP_DENSE_SEARCH_H
#define NP_DENSE_SEARCH_H

#include "engines/dense/order.h"
#include "engines/dense/packing.h"
#include "engines/dense/survey.h"
#include "input/query.h"

/* Its two sides are the columns, which each task packs a block of, and the rows, which stream past
 * them. One set is both. */
typedef struct np_dense_search {
    np_problem *problem;
    np_call *call;
    np_coder coder;
    size_t sets[2], counts[2]; /* of each side */
    np_codes codes[2];         /* the rows have no values if they are to be coded as they stream */
    np_codes screened[2];      /* what the tiles multiply: the same, or a projection */
    np_narrow_codes narrow[2]; /* of those, and multiplied in their place if they have values */
    const np_narrow_kernels *narrow_kernels;
    double narrow_share;
    bool few_columns;
    /* If set, there are no codes: these are the columns in normal form, and then the origin. */
    const double *direct;
    /* If set, there are none either: the problem's sets are rows of packed bits. */
    const struct np_bit_kernels *bits;
    np_order order;
    np_axes axes;
    np_survey survey;
    void *mark;               /* its first allocation */
    nearpair_points given[2]; /* the problem's sets, as they were */
} np_dense_search;

/* Whether the tiles multiply anything but the whole codes. A pair that passes then gets their
 * product. */
static inline bool np_screens_roughly(const np_dense_search *search) {
    return search->screened->axes < search->codes->axes || search->narrow->values;
}

/* Codes the points, if that would be quicker than a tree, and but for the closest pairs projects
 * them. Otherwise, or if the call fails, returns false and leaves nothing behind. If the points of
 * the first set have limits of their own, they are the columns. */
bool np_dense_begin(np_problem *problem, const np_query *query, np_dense_search *search);

/* Frees the search, and all that was allocated since it began, to make way for a tree. */
void np_dense_abandon(const np_dense_search *search);

/* Screens with whichever projection pays best, if any. `distance` is the limit of every pair, or
 * NaN if the survey's estimates for each point should stand. It may be called again. */
bool np_dense_project(np_dense_search *search, double distance);

/* Goes back to screening with the whole codes. */
void np_dense_drop_projection(np_dense_search *search);

/* For a new index of the problem's one set. NULL if a tree would serve better, or the call fails.
 */
const np_packing *np_dense_pack(np_problem *problem);

#endif
