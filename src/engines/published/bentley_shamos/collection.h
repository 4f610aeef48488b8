/* Bentley and Shamos's presorted collections of points, which planes divide and project. */
#ifndef NP_PUBLISHED_BENTLEY_SHAMOS_COLLECTION_H
#define NP_PUBLISHED_BENTLEY_SHAMOS_COLLECTION_H

#include "engines/published/point_set.h"

/* A plane leaves at least 1/16 of the points on either side, and a point is projected at most 32
 * times. These bound the depth of the recursion: (16/15)^344 is past any count of points. */
enum {
    NP_BS_LEAST_SHARE = 16,
    NP_BS_MAX_PROJECTIONS = 32,
    NP_BS_MAX_DEPTH = 344 + NP_BS_MAX_PROJECTIONS
};

typedef struct np_bs_list {
    const uint32_t *points; /* in order along the axis */
    size_t axis;
} np_bs_list;

/* N points in k dimensions: the same points in each of k lists. */
typedef struct np_bs_collection {
    size_t count, k;
    size_t depth; /* its children's lists live in the scratch of this depth */
    const np_bs_list *lists;
} np_bs_collection;

/* A plane across one list, with `rank` points below it. */
typedef struct np_bs_cut {
    size_t list, rank;
} np_bs_cut;

typedef struct np_bs_workspace {
    np_point_set set;
    uint8_t *marks; /* one for each point, zero between uses */
    size_t tally;   /* for np_pace */
    struct {
        void *memory;
        size_t bytes;
    } scratch[NP_BS_MAX_DEPTH + 1];
} np_bs_workspace;

static inline double np_bs_coordinate(const np_point_set *set, np_bs_list list, size_t rank) {
    return np_row(set, list.points[rank])[list.axis];
}

/* The length of the interval onto which the points from one rank to another project. */
static inline double np_bs_interval(const np_point_set *set, np_bs_list list, size_t from,
                                    size_t to) {
    return fabs(np_bs_coordinate(set, list, to) - np_bs_coordinate(set, list, from));
}

/* Loads the points and sorts them on each coordinate. The workspace must start as zeros. */
bool np_bs_presort(np_problem *problem, np_bs_workspace *work, np_bs_collection *all);

/* The subcollections A and B, valid until the collection is next divided or projected. */
bool np_bs_divide(np_bs_workspace *work, const np_bs_collection *collection, np_bs_cut cut,
                  np_bs_collection *a, np_bs_collection *b);

/* Projects the `marked` points that have marks onto the cut plane, and clears the marks. */
bool np_bs_project(np_bs_workspace *work, const np_bs_collection *collection, np_bs_cut cut,
                   size_t marked, np_bs_collection *projection);

/* Memory that only this collection uses, in place of its children. */
void *np_bs_scratch(np_bs_workspace *work, const np_bs_collection *collection, size_t bytes);

#endif
