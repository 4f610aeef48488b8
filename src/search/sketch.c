/* Copies the leaves as floats, for the kernel that rules pairs out by dot products.
 *
 * Let u and v be two points, centred, scaled and rounded to floats, N = |u|^2 + |v|^2, D the number
 * of axes and e = 2^-24. Rounding the points changes their squared distance N - 2 u.v by at most
 * 5 e N, and summing in floats by at most 2 (D + 2) e N more. So with each half square reduced by
 * the share (2.2 D + 20) e, the kernel never rules out a pair that is within its limit. Values too
 * small for their products to be normal floats become zero, which adds at most D 2^-72. */
#include "index/tree.h"

#include "base/memory.h"
#include "base/threads.h"
#include "space/keys.h"

enum { FEWEST_AXES = 6, MOST_AXES = 100000, FEWEST_POINTS = 256, LARGEST_EXPONENT = 40 };

typedef struct {
    const np_tree *tree;
    size_t axes;
    const double *centre;
    double scale;
    float *floats;
} sketcher;

static bool place_sketches(np_call *call, sketcher *job) {
    const np_tree *tree = job->tree;
    size_t total = 0;
    for (size_t number = 0; number < tree->leaf_count; number++)
        total += np_sketch_stride(tree->leaves[number]->count);
    const float *next = job->floats = np_allocate(call, total, (job->axes + 1) * sizeof(float));
    for (size_t number = 0; next && number < tree->leaf_count; number++) {
        tree->leaves[number]->sketch = next;
        next += (job->axes + 1) * np_sketch_stride(tree->leaves[number]->count);
    }
    return next != NULL;
}

static void draw_sketch(void *context, size_t number, size_t worker) {
    (void)worker;
    const sketcher *job = context;
    const np_node *leaf = job->tree->leaves[number];
    const double *values = np_leaf_values(job->tree, leaf);
    size_t count = leaf->count, stride = np_sketch_stride(count);
    float *column = job->floats + (leaf->sketch - job->floats);
    double squares[NP_LEAF_SIZE] = {0};
    memset(column, 0, (job->axes + 1) * stride * sizeof *column);
    for (size_t axis = 0; axis < job->axes; axis++, column += stride, values += count)
        for (size_t point = 0; point < count; point++) {
            double value = (values[point] - job->centre[axis]) * job->scale;
            column[point] = fabs(value) < 0x1p-50 ? 0 : (float)value;
            squares[point] += (double)column[point] * column[point];
        }
    double kept = 1 - (2.2 * (double)job->axes + 20) * 0x1p-24;
    for (size_t point = 0; point < count; point++)
        column[point] = (float)(squares[point] / 2 * kept);
}

/* The error grows with the distance from the centre, so far outliers must not drag it: it is the
 * mean of a point from each part in the middle half of the tree. */
static void find_centre(const np_tree *tree, size_t axes, double *centre) {
    size_t first = tree->part_count / 4, end = tree->part_count - first;
    for (size_t part = first; part < end; part++) {
        const np_node *node = tree->parts[part];
        while (!np_is_leaf(node))
            node = node->left->count > node->right->count ? node->left : node->right;
        for (size_t axis = 0; axis < axes; axis++)
            centre[axis] += np_leaf_values(tree, node)[axis * node->count] / (double)(end - first);
    }
}

bool np_sketch_trees(np_problem *problem, np_tree *trees, size_t workers, double *scale,
                     double *floor) {
    const np_space *space = &problem->space;
    np_tree *last = trees + problem->two_sets;
    size_t axes = space->axes;
    if (space->geometry != NP_OPEN || space->key_norm != NP_L2 || axes < FEWEST_AXES ||
        axes > MOST_AXES || np_min_size(trees->count, last->count) < FEWEST_POINTS)
        return true;
    double *centre = np_allocate_zeroed(&problem->call, axes, sizeof *centre);
    if (!centre)
        return false;
    find_centre(last, axes, centre);

    double farthest = NP_TINY_COORDINATE;
    for (const np_tree *tree = trees; tree <= last; tree++)
        for (size_t bound = 0; bound < 2 * axes; bound++)
            farthest = np_max(farthest, fabs(tree->root->box[bound] - centre[bound % axes]));
    if (farthest > NP_HUGE_COORDINATE)
        return true;
    double factor = ldexp(1, LARGEST_EXPONENT - ilogb(farthest));
    *scale = factor * factor * (1 + 1e-6);
    *floor = (double)axes * 0x1p-72 + 0x1p-870 * *scale; /* keys may have underflowed */

    for (np_tree *tree = trees; tree <= last; tree++) {
        sketcher job = {.tree = tree, .axes = axes, .centre = centre, .scale = factor};
        if (!place_sketches(&problem->call, &job) ||
            !np_parallel(&problem->call, workers, tree->leaf_count, draw_sketch, &job))
            return false;
    }
    return true;
}
