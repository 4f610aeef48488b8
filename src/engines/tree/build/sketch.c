/* Sketches each of a tree's leaves. */
#include "engines/tree/tree.h"

#include "base/memory.h"
#include "base/threads.h"
#include "kernels/point.h"

enum { POINTS_PER_WORKER = 1 << 15 };

typedef struct {
    const np_tree *tree;
    const np_point_kernels *kernels;
    uint8_t *sketch;
} sketch_job;

static void sketch_part(void *context, size_t part, size_t worker) {
    (void)worker;
    const sketch_job *job = context;
    const np_tree *tree = job->tree;
    const np_node *top = np_part(tree, part);
    for (const np_node *leaf = np_first_leaf(tree, top); leaf; leaf = np_next_leaf(tree, top, leaf))
        job->kernels->sketch_leaf(np_leaf_values(tree, leaf), leaf->count, leaf->box,
                                  job->sketch + (size_t)leaf->begin * tree->axes);
}

bool np_add_sketch(np_call *call, const np_kernels *kernels, np_tree *tree) {
    size_t bytes = tree->count * tree->axes;
    sketch_job job = {tree, &kernels->point[NP_SHAPE_L2_3D],
                      np_allocate(call, bytes + NP_LEAF_SIZE, 1)};
    if (!job.sketch)
        return false;
    memset(job.sketch + bytes, 0, NP_LEAF_SIZE); /* the last leaf's loads get here */
    tree->sketch = job.sketch;
    return np_parallel(call, np_workers(call, (double)tree->count, POINTS_PER_WORKER),
                       tree->part_count, sketch_part, &job);
}
