/* What the steps of building a tree share: buckets.c deals the points into buckets that fit a
 * cache, split.c makes each bucket a subtree, and build.c runs both and joins the subtrees. */
#ifndef NP_BUILD_H
#define NP_BUILD_H

#include "index/tree.h"

typedef struct np_build {
    np_problem *problem;
    np_subset subset;
    const np_kernels *kernels;
    np_tree *tree;
    size_t workers;

    /* Bucket b has positions starts[b] to starts[b + 1] - 1. Until it is split, its part of
     * tree->values holds packed points in normal form. */
    size_t bucket_count; /* a power of two */
    uint32_t *starts;
    np_node **subtrees; /* NULL where a bucket is empty */

    size_t node_bytes;
    char *node_pool;
    size_t pool_nodes;
    atomic_size_t pool_used;
    atomic_uint found; /* NP_FOUND_ flags */
} np_build;

/* One worker's nodes and scratch memory. */
typedef struct np_splitter {
    _Alignas(NP_CACHE_LINE) np_build *build;
    char *spare_nodes;
    size_t spare_count, leaf_count;
    np_run runs[2]; /* points go back and forth between these, one level at a time */
    size_t run_capacity;
    uint32_t bucket_start;
    struct np_item *items;
    size_t item_capacity;
} np_splitter;

bool np_fill_buckets(np_build *build);

/* Leaves the grid without a table where it would not serve. `cuts` is a complete tree with a leaf
 * for each bucket: the children of cut c are 2c and 2c + 1, from c = 1. They put at most `fullest`
 * of the sample in one bucket. */
bool np_grid_from_cuts(np_build *build, const np_cut *cuts, const double **sample, size_t count,
                       size_t fullest, np_grid *grid);

void np_split_bucket(np_splitter *splitter, size_t bucket);
void np_splitter_release(np_splitter *splitter);

/* The parent of two neighbouring nodes. NULL if either is, or if memory runs out. */
np_node *np_join(np_splitter *splitter, np_node *left, np_node *right);

/* The cut at the median of some values, moved to the other side of that value's ties if that is
 * nearer the middle. The items' keys are np_signed_key of the values, and get reordered. */
double np_median_pivot(np_call *call, struct np_item *items, size_t count);

#endif
