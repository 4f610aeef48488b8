/* What the steps of building a tree share: buckets.c deals the points into buckets that fit a
 * cache, split.c makes each bucket a subtree, and build.c runs both and joins the subtrees. */
#ifndef NP_TREE_BUILD_BUILD_H
#define NP_TREE_BUILD_BUILD_H

#include "engines/tree/tree.h"
#include "kernels/build.h"

/* A bucket's nodes. They are numbered by their places in the array of the splitter that made them,
 * until they are copied to the tree's. */
typedef struct np_subtree {
    const struct np_splitter *splitter;
    size_t first, count;
    size_t number; /* of its root in the tree */
} np_subtree;

typedef struct np_build {
    np_problem *problem;
    np_subset subset;
    const np_kernels *kernels;
    size_t workers;
    size_t leaf_size; /* the most points in a leaf that is not a site */

    /* The tree's arrays, while they may still be written. */
    double *values;
    uint32_t *indices;
    char *nodes;
    size_t node_bytes;

    /* Bucket b has positions starts[b] to starts[b + 1] - 1. Until it is split, its part of
     * `values` holds packed points in normal form. */
    size_t bucket_count; /* a power of two */
    uint32_t *starts;
    np_subtree *subtrees;
    atomic_uint found; /* NP_FOUND_ flags */
    atomic_bool has_sites;
} np_build;

/* One worker's nodes and scratch memory. */
typedef struct np_splitter {
    _Alignas(NP_CACHE_LINE) np_build *build;
    char *nodes;
    size_t node_count, node_capacity;
    np_columns buffers[2]; /* points go back and forth between these, one level at a time */
    size_t buffer_capacity;
    uint32_t bucket_start;
    struct np_item *items;
    size_t item_capacity;
} np_splitter;

bool np_fill_buckets(np_build *build);

/* Leaves the grid without a table where it would not serve. `cuts` is a complete tree with a leaf
 * for each bucket: the children of cut c are 2c and 2c + 1, from c = 1. They put at most `fullest`
 * of the sample in one bucket. */
bool np_grid_from_cuts(np_build *build, const np_cut *cuts, const double **sample, size_t count,
                       size_t fullest, np_bucket_grid *grid);

void np_split_bucket(np_splitter *splitter, size_t bucket);

/* Frees all but the nodes. */
void np_free_scratch(np_splitter *splitter);

/* In an array of nodes, makes `parent` the parent of the node after it and of `right`. */
void np_join(const np_build *build, char *nodes, size_t parent, size_t right);

static inline np_node *np_node_in(const np_build *build, char *nodes, size_t number) {
    return (np_node *)(nodes + number * build->node_bytes);
}

/* The cut at the median of some values, moved to the other side of that value's ties if that is
 * nearer the middle. The items' keys are np_signed_key of the values, and get reordered. */
double np_median_pivot(np_call *call, struct np_item *items, size_t count);

#endif
