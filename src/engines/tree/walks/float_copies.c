/* Copies the leaves as floats, for the kernel that rules pairs out by dot products.
 *
 * Let u and v be two points, centred, scaled and rounded to floats, N = |u|^2 + |v|^2, D the number
 * of axes and e = 2^-24. Rounding the points changes their squared distance N - 2 u.v by at most
 * 5 e N, and summing in floats by at most 2 (D + 2) e N more. So with each half square reduced by
 * the share (2.2 D + 20) e, the kernel never rules out a pair that is within its limit. Values too
 * small for their products to be normal floats become zero, which adds at most D 2^-72. */
#include "engines/tree/walks/float_copies.h"

#include "base/memory.h"
#include "base/threads.h"

enum { LARGEST_EXPONENT = 40 };

typedef struct {
    const np_tree *tree;
    size_t axes;
    const double *centre;
    double scale;
    float **floats;
} copy_job;

static size_t floats_for(const copy_job *job, size_t number) {
    const np_node *node = np_node_at(job->tree, number);
    return np_is_leaf(node) ? (job->axes + 1) * np_float_stride(node->count) : 0;
}

static bool allocate_copies(np_call *call, copy_job *job) {
    size_t total = 0, node_count = job->tree->node_count;
    for (size_t number = 0; number < node_count; number++)
        total += floats_for(job, number);
    job->floats = np_allocate(call, node_count, sizeof *job->floats);
    float *next = np_allocate(call, total, sizeof *next);
    if (!job->floats || !next)
        return false;
    for (size_t number = 0; number < node_count; next += floats_for(job, number++))
        job->floats[number] = next;
    return true;
}

static void copy_leaf(void *context, size_t number, size_t worker) {
    (void)worker;
    const copy_job *job = context;
    const np_node *leaf = np_node_at(job->tree, number);
    if (!np_is_leaf(leaf))
        return;
    const double *values = np_leaf_values(job->tree, leaf);
    size_t count = leaf->count, stride = np_float_stride(count);
    float *column = job->floats[number];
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
        const np_node *node = np_part(tree, part);
        while (!np_is_leaf(node)) {
            const np_node *left = np_left(tree, node), *right = np_right(tree, node);
            node = left->count > right->count ? left : right;
        }
        for (size_t axis = 0; axis < axes; axis++)
            centre[axis] += np_leaf_values(tree, node)[axis * node->count] / (double)(end - first);
    }
}

bool np_copy_as_floats(np_problem *problem, const np_tree *trees, size_t workers,
                       np_float_copies *copies) {
    const np_tree *last = trees + problem->two_sets;
    size_t axes = trees->axes;
    double *centre = np_allocate_zeroed(&problem->call, axes, sizeof *centre);
    if (!centre)
        return false;
    find_centre(last, axes, centre);

    double farthest = NP_LEAST_ORDINARY;
    for (const np_tree *tree = trees; tree <= last; tree++)
        for (size_t bound = 0; bound < 2 * axes; bound++)
            farthest = np_max(farthest, fabs(tree->root->box[bound] - centre[bound % axes]));
    if (farthest > NP_MOST_ORDINARY)
        return true;
    double factor = ldexp(1, LARGEST_EXPONENT - ilogb(farthest));
    copies->scale = factor * factor * (1 + 1e-6);
    copies->floor =
        (double)axes * 0x1p-72 + 0x1p-870 * copies->scale; /* keys may have underflowed */

    for (size_t set = 0; set <= problem->two_sets; set++) {
        copy_job job = {.tree = &trees[set], .axes = axes, .centre = centre, .scale = factor};
        if (!allocate_copies(&problem->call, &job) ||
            !np_parallel(&problem->call, workers, trees[set].node_count, copy_leaf, &job))
            return false;
        copies->leaves[set] = copies->leaves[1] = (const float **)job.floats;
    }
    return true;
}
